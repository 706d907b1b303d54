// Package ownlocks, once imported, makes SQLite's locks its own on Linux.
//
// POSIX drops all of a process's locks on a file when any descriptor of it is
// closed, as by a script that only looks whether its log exists. Other processes
// then take the log for unused, and delete the side files that hold its latest
// runs. Locks on an open file description (Linux 3.15) are not dropped so, and
// other programs' POSIX locks respect them.
package ownlocks
