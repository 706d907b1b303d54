package textfile

import (
	"regexp"
	"sync"
)

// LazyPattern keeps patterns from slowing the start of the program.
func LazyPattern(pattern string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(pattern) })
}
