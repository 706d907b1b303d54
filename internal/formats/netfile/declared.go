package netfile

import (
	"errors"
	"fmt"
	"strings"

	"epish/internal/base/phrase"
	"epish/internal/formats/textfile"
)

// roll checks that each node of a marked-up format is declared once. Edges may
// come before their nodes.
type roll struct {
	*collector
	// lines holds the line that declares each node or, negated, first uses it.
	lines []int
	// waiting names the nodes that are used but not yet declared.
	waiting map[int]string
}

func (r *roll) declare(id string, line int) (int, error) {
	if id == "" {
		return 0, errors.New("this node has no id")
	}
	node, err := r.builder.Node(id)
	switch {
	case err != nil:
		return 0, err
	case node == len(r.lines):
		r.lines = append(r.lines, line)
	case r.lines[node] > 0:
		return 0, fmt.Errorf("node %s is declared on line %d too; give each node an id of its own", phrase.Quote(id), r.lines[node])
	default:
		r.lines[node] = line
		delete(r.waiting, node)
	}
	return node, nil
}

// join sets an edge's ends.
func (r *roll) join(edge *namedEdge) (err error) {
	if edge.source == "" || edge.target == "" {
		return errors.New("this edge needs both a source and a target")
	}
	if edge.from, err = r.use(edge.source, edge.line); err != nil {
		return err
	}
	edge.to, err = r.use(edge.target, edge.line)
	return err
}

func (r *roll) use(id string, line int) (int, error) {
	node, err := r.builder.Node(id)
	if err == nil && node == len(r.lines) {
		if r.waiting == nil {
			r.waiting = map[int]string{}
		}
		r.lines, r.waiting[node] = append(r.lines, -line), strings.Clone(id)
	}
	return node, err
}

func (r *roll) checkAllDeclared() error {
	for node, line := range r.lines {
		if line < 0 {
			return textfile.ErrorAt(-line, "this edge leads to node %s, which is never declared; add the node, or correct the edge", phrase.Quote(r.waiting[node]))
		}
	}
	return nil
}
