package netfile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"epish/internal/base/phrase"
	"epish/internal/formats/textfile"
)

// preamble is what SNAP, KONECT and Network Repository say in a file's first comments.
type preamble struct {
	konect, bipartite bool
	// nodes and edges are 0 unless they are given. right counts a second side.
	nodes, right, edges int
}

var (
	snapSizes   = textfile.LazyPattern(`(?i)^nodes:\s*(\d+)[\s,;]+edges:\s*(\d+)`)
	konectSizes = textfile.LazyPattern(`^(\d+) (\d+) (\d+)$`)
)

func (c *collector) readPreamble(comments []string) (preamble, error) {
	var p preamble
	size := func(digits string) int {
		n, _ := strconv.Atoi(digits) // the largest int if it overflows
		return n
	}
	for i, comment := range comments {
		words := strings.FieldsFunc(strings.ToLower(comment), func(r rune) bool { return strings.ContainsRune(" \t,;:", r) })
		if len(words) == 0 {
			continue
		}
		saysDirection := len(words) == 1 || slices.Contains([]string{"graph", "network", "edges"}, words[1])
		switch {
		case i == 0 && len(words) <= 2 && slices.Contains([]string{"sym", "asym", "bip"}, words[0]):
			p.konect, p.bipartite, c.kind, c.declared = true, words[0] == "bip", "a KONECT edge list", undirected
			if words[0] == "asym" {
				c.declared = directed
			}
			if slices.Contains(words, "dynamic") {
				c.note("its rows that remove an edge count as edges too")
			}
		case words[0] == "directed" && saysDirection && strings.Contains(comment, "pair of nodes"):
			c.declared = directedUnlessMirrored
		case words[0] == "directed" && saysDirection:
			c.declared = directed
		case words[0] == "undirected" && saysDirection:
			c.declared = undirected
		}
		if sizes := snapSizes().FindStringSubmatch(comment); sizes != nil {
			p.nodes, p.edges = size(sizes[1]), size(sizes[2])
		}
		if sizes := konectSizes().FindStringSubmatch(strings.Join(words, " ")); sizes != nil && p.konect && i == 1 {
			p.edges, p.nodes, p.right = size(sizes[1]), size(sizes[2]), size(sizes[3])
		}
	}
	return p, claim(max(p.nodes, p.right))
}

// complete adds the isolated nodes that a KONECT header counts, and says where
// the file differs from its header.
func (c *collector) complete(p preamble) error {
	if p.edges > 0 && p.edges != c.records && 2*p.edges != c.records {
		c.note("the header counts %s, but the file has %d (is it complete?)", phrase.Count(p.edges, "edge"), c.records)
	}
	switch nodes := c.builder.Nodes(); {
	case p.bipartite:
		return c.addSides(p.nodes, p.right)
	case p.nodes == 0 || p.nodes == nodes:
	case p.konect && p.nodes-nodes > maxUnlistedNodes:
		return tooManyUnlisted(p.nodes)
	case p.konect && c.namedUpTo(p.nodes):
		for name := range p.nodes {
			if _, err := c.builder.Node(strconv.Itoa(name + 1)); err != nil {
				return err
			}
		}
	default:
		c.note("the header counts %s, but the edges name %d (nodes = with add_nodes = true adds isolated ones)", phrase.Count(p.nodes, "node"), nodes)
	}
	return nil
}

// namedUpTo reports whether every node's name lies between 1 and n.
func (c *collector) namedUpTo(n int) bool {
	found := 0
	for name := range n {
		if _, ok := c.builder.Lookup(strconv.Itoa(name + 1)); ok {
			found++
		}
	}
	return found == c.builder.Nodes()
}

// addSides adds the nodes of both sides of a bipartite graph.
func (c *collector) addSides(left, right int) error {
	// These nodes have names and an attribute, so each costs far more than a number.
	if most := maxUnlistedNodes / 5; left+right-c.builder.Nodes() > most {
		return fmt.Errorf("the header claims %d and %d nodes on two sides, and the limit is %d in all", left, right, most)
	}
	c.note(`its two sides are named "left:1", "right:1" and so on`)
	for side, size := range []int{left, right} {
		for name := range size {
			if _, err := c.sideNode(side, strconv.Itoa(name+1)); err != nil {
				return err
			}
		}
	}
	return nil
}
