// Package fixedseed, when imported, makes property tests draw the same cases
// in every run. The flag -rapid.seed still chooses others.
package fixedseed

import (
	"flag"

	_ "pgregory.net/rapid" // declares the flag
)

func init() {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
}
