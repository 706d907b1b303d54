package ownlocks

// int epish_own_locks(void);
import "C"

import _ "github.com/mattn/go-sqlite3" // has the SQLite that the C code calls

func init() {
	if C.epish_own_locks() != 0 {
		panic("this build's SQLite does not let its system calls be replaced")
	}
}
