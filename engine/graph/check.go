package graph

import (
	"fmt"

	"epish/internal/base/memory"
)

func checkNodes(what string, n, least int) error {
	if n < least || n > MaxNodes {
		return fmt.Errorf("%s is %d; it must be from %d to %d", what, n, least, MaxNodes)
	}
	return nil
}

func checkEdges(edges float64) error {
	if edges > MaxEdges {
		return fmt.Errorf("the graph would have about %.3g edges, and the limit is %d; make it smaller or sparser", edges, MaxEdges)
	}
	return memory.Require(8*edges, "the graph", "make it smaller or sparser")
}

func checkRange(what string, x, low, high float64) error {
	if x >= low && x <= high {
		return nil
	}
	return fmt.Errorf("%s is %.10g; it must be from %.10g to %.10g", what, x, low, high)
}

// checkSizes returns the number of nodes in groups of the given sizes.
func checkSizes(sizes []int) (int, error) {
	n := 0
	for i, size := range sizes {
		if size < 1 || size > MaxNodes {
			return 0, checkNodes(fmt.Sprintf("size %d", i+1), size, 1)
		}
		n += size
	}
	return n, checkNodes("the sum of the sizes", n, 1)
}
