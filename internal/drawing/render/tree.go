package render

import (
	"math"
	"slices"
)

// Infection is an agent's catching something from a source, which is empty for
// a first case or one from outside.
type Infection struct {
	Time          float64
	Agent, Source string
}

type treeNode struct {
	time     float64
	children []int
	row      float64
}

// Tree draws who infected whom against time, from infections in order of time.
// An agent who is infected again appears again.
func Tree(infections []Infection) Panel {
	var nodes []treeNode
	var roots []int
	latest := map[string]int{}
	add := func(agent string, time float64) int {
		nodes = append(nodes, treeNode{time: time})
		latest[agent] = len(nodes) - 1
		return len(nodes) - 1
	}
	for _, infection := range infections {
		if infection.Source == "" {
			roots = append(roots, add(infection.Agent, infection.Time))
			continue
		}
		parent, known := latest[infection.Source]
		if !known {
			parent = add(infection.Source, 0)
			roots = append(roots, parent)
		}
		child := add(infection.Agent, infection.Time)
		nodes[parent].children = append(nodes[parent].children, child)
	}
	assignRows(nodes, roots)

	links := Series{Colour: new(Grey), Faint: true}
	cases := Series{Style: Points, Label: "infection", Colour: new(usualStates["I"]), Faint: len(nodes) > 100}
	firsts := Series{Style: Points, Label: "first case", Colour: new(Ink)}
	for _, root := range roots {
		firsts.add(nodes[root].time, nodes[root].row)
	}
	for _, node := range nodes {
		for _, i := range node.children {
			links.add(nodes[i].time, node.row)
			links.add(nodes[i].time, nodes[i].row)
			links.add(math.NaN(), math.NaN())
			cases.add(nodes[i].time, nodes[i].row)
		}
		if n := len(node.children); n > 0 {
			links.add(node.time, node.row)
			links.add(nodes[node.children[n-1]].time, node.row)
			links.add(math.NaN(), math.NaN())
		}
	}
	return Panel{
		X:      Axis{Label: "time"},
		Y:      Axis{Label: "cases, each below its source", Hidden: true},
		Series: []Series{links, cases, firsts},
	}
}

// assignRows gives each case a row of its own, with a source's later cases
// nearer to it, so that no lines cross.
func assignRows(nodes []treeNode, roots []int) {
	stack := slices.Clone(roots)
	slices.Reverse(stack)
	for row := 0.0; len(stack) > 0; row-- {
		node := &nodes[stack[len(stack)-1]]
		node.row = row
		stack = append(stack[:len(stack)-1], node.children...)
	}
}

func (s *Series) add(x, y float64) { s.X, s.Y = append(s.X, x), append(s.Y, y) }
