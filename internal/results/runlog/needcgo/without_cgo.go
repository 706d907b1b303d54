//go:build !cgo

package needcgo

const _ int = "epish needs a C compiler for SQLite. Install one (Debian or Ubuntu: apt install gcc; Fedora: dnf install gcc; macOS: xcode-select --install) and build with CGO_ENABLED=1."
