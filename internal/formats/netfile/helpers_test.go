package netfile

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"epish/engine/graph"
)

var (
	weighted = Options{Weight: Column{Usual: true}}
	fromTo   = Options{Columns: []string{"from", "to"}}
)

// show writes a graph as sorted words: an edge is a-b or a>b, then :weight,
// @layer and [start,end]; an isolated node stands alone; an attribute is a.age=3.
func show(g *graph.Graph) string {
	var edges, nodes, attrs []string
	_, timed := g.Recording()
	for edge := range g.All() {
		from, to := g.Name(edge.From), g.Name(edge.To)
		word := min(from, to) + "-" + max(from, to)
		if g.Directed() {
			word = from + ">" + to
		}
		if edge.Weight != 1 {
			word += ":" + formatNumber(edge.Weight)
		}
		if edge.Layer != "" {
			word += "@" + edge.Layer
		}
		if timed {
			word += fmt.Sprintf("[%s,%s]", formatNumber(edge.Start), formatNumber(edge.End))
		}
		edges = append(edges, word)
	}
	for node := range g.Nodes() {
		if g.Degree(node)+g.InDegree(node) == 0 {
			nodes = append(nodes, g.Name(node))
		}
	}
	for _, attr := range g.Attrs() {
		for node, value := range attrValues(g, attr) {
			if value != "" {
				attrs = append(attrs, g.Name(node)+"."+attr+"="+value)
			}
		}
	}
	for _, words := range [][]string{edges, nodes, attrs} {
		slices.Sort(words)
	}
	return strings.Join(slices.Concat(edges, nodes, attrs), " ")
}

// attrValues gives numbers as they are and text in quotation marks.
func attrValues(g *graph.Graph, attr string) []string {
	values := make([]string, g.Nodes())
	for node := range values {
		if x, ok := g.Number(attr, node); ok {
			values[node] = formatNumber(x)
		} else if text, ok := g.Text(attr, node); ok {
			values[node] = "'" + text + "'"
		}
	}
	return values
}

func write(t testing.TB, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// reading is a file and what loading it must give.
type reading struct {
	name, text string
	options    Options
	// file is the file's name, if that matters, and nodes the text of a node table.
	file, nodes string
	// want is the graph as show writes it, and says a part of the summary.
	want, says string
	// fails is a part of the error, if there must be one.
	fails string
}

func checkReadings(t *testing.T, readings []reading) {
	for _, r := range readings {
		t.Run(r.name, r.check)
	}
}

func (r reading) check(t *testing.T) {
	t.Helper()
	if r.file == "" {
		r.file = "net"
	}
	if r.nodes != "" {
		r.options.Nodes = write(t, "nodes", r.nodes)
	}
	g, summary, err := Load(t.Context(), write(t, r.file, r.text), r.options)
	switch {
	case err != nil && (r.fails == "" || !strings.Contains(err.Error(), r.fails)):
		t.Errorf("failed with: %v\nwant: %s", err, r.fails+r.want)
	case err != nil:
	case r.fails != "":
		t.Errorf("read %s\n%s\nwant the error %q", show(g), summary, r.fails)
	case r.want != "" && show(g) != r.want:
		t.Errorf("read %s\nwant %s\n%s", show(g), r.want, summary)
	case !strings.Contains(summary, r.says) || strings.Contains(summary, "\n"):
		t.Errorf("the summary is %q, want one line with %q", summary, r.says)
	}
}

// rowsOf joins the lines that a function makes of 1 to n.
func rowsOf(n int, line func(i int) string) string {
	var text strings.Builder
	for i := 1; i <= n; i++ {
		text.WriteString(line(i) + "\n")
	}
	return text.String()
}
