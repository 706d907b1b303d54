// Package phrase words the parts of messages about files.
package phrase

import (
	"fmt"
	"strconv"
	"strings"
)

// Quote shows a cell in a message.
func Quote(cell string) string {
	const longest = 60
	if len(cell) > longest {
		return strconv.Quote(strings.ToValidUTF8(cell[:longest], "")) + "..."
	}
	return strconv.Quote(cell)
}

// Count gives a number with its noun, as in "2 rows".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

// Some lists the first few items.
func Some(items []string) string {
	const most = 8
	if len(items) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(items[:most], ", "), len(items)-most)
	}
	return strings.Join(items, ", ")
}
