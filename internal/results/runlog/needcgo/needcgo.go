// Package needcgo stops a build without cgo with one error that says what to
// install. It is a package of its own so that no other errors bury that one.
package needcgo
