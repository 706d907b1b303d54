package netfile

import (
	"bufio"
	"strings"
	"testing"

	"epish/engine/graph"
	"epish/internal/formats/delimited"
	"epish/internal/formats/source"
	"epish/internal/formats/textfile"
)

// fuzzedOptions are tried in turn, so that the fuzzer reaches what they switch on.
var fuzzedOptions = []Options{
	{}, weighted, timeFirst, fromTo,
	{Directed: Yes, Weight: Column{Position: 3}, DefaultWeight: new(2.0), Missing: []string{"NA", ""}},
	{Directed: No, Layer: Column{Usual: true}},
	{Roles: map[string]Column{"start": {Name: "start"}, "end": {Name: "end"}}, TimeUnit: 60, Repeat: true},
	{Columns: []string{"from", "to", "start", "duration", "to.role"}, Origin: "first", Decimal: ','},
	{Header: Yes, Skip: 1, Separator: ';'},
	{Header: No, Window: 1},
	{Names: "label"},
}

func lowerLimits(f *testing.F) {
	nodes, values := maxUnlistedNodes, maxEmptyValues
	maxUnlistedNodes, maxEmptyValues = 1000, 10_000
	f.Cleanup(func() { maxUnlistedNodes, maxEmptyValues = nodes, values })
}

// fuzzFormat checks that any text gives an error or a sound graph.
func fuzzFormat(f *testing.F, format Format, seeds ...string) {
	lowerLimits(f)
	for _, seed := range seeds {
		for choice := range fuzzedOptions {
			f.Add(seed, uint8(choice))
		}
	}
	f.Fuzz(func(t *testing.T, text string, choice uint8) {
		reader, err := textfile.NewReader(strings.NewReader(text), "")
		if err != nil {
			return
		}
		options := fuzzedOptions[int(choice)%len(fuzzedOptions)]
		options.Format = format
		if g, _, err := read(t.Context(), &source.Source{Name: "net", Text: bufio.NewReaderSize(reader, 16<<10)}, options); err == nil {
			checkSound(t, g)
		}
	})
}

func checkSound(t *testing.T, g *graph.Graph) {
	for node := range g.Nodes() {
		if found, ok := g.Lookup(g.Name(node)); !ok || found != node {
			t.Fatalf("node %d is called %q, which finds %d, %v", node, g.Name(node), found, ok)
		}
	}
	for e := range g.All() {
		if e.From == e.To || !(e.Weight >= 0) || !(e.Start <= e.End) {
			t.Fatalf("the edge %+v is not sound", e)
		}
	}
}

func FuzzAnyFormat(f *testing.F) {
	var seeds []string
	for _, sample := range samples {
		seeds = append(seeds, sampleText(f, sample.file))
	}
	fuzzFormat(f, "", seeds...)
}

func FuzzEdgeList(f *testing.F) {
	fuzzFormat(f, EdgeList, sampleText(f, "gephi.csv"), sampleText(f, "visits.csv"), sampleText(f, "networkx.edgelist"),
		sampleText(f, "out.konect"), "Title\n\"\";\"a\";\"b\"\n\"1\";\"x \"\"y\";1e+05;1.234,5;7\n", "% bip\n% 1 2 2\n1 1\n")
}

func FuzzAdjacencyList(f *testing.F) { fuzzFormat(f, AdjacencyList, "a: b c\nb c\nd\n") }

func FuzzMatrix(f *testing.F) {
	fuzzFormat(f, Matrix, sampleText(f, "matrix.csv"), "0 1\n1 0\n", "a b\na 0\nb 1 0\n")
}

func FuzzMatrixMarket(f *testing.F) {
	fuzzFormat(f, MatrixMarket, sampleText(f, "market.mtx"), "%%MatrixMarket matrix array real general\n1 2\n0\n3\n")
}

func FuzzGraphML(f *testing.F) { fuzzFormat(f, GraphML, sampleText(f, "friends.graphml")) }

func FuzzGML(f *testing.F) { fuzzFormat(f, GML, sampleText(f, "friends.gml")) }

func FuzzPajek(f *testing.F) {
	fuzzFormat(f, Pajek, sampleText(f, "friends.net"),
		"*Vertices 3 1\n1 a 0.1 0.2 box k v\n*Matrix :1 \"x\"\n0 1\n*Arcslist\n1 2 3\n*Partition p\n*Vertices 3\n1\n1\n2\n")
}

func FuzzGEXF(f *testing.F) {
	fuzzFormat(f, GEXF, sampleText(f, "friends.gexf"), gexfOf(`end="9"`, "", `<node id="a" start="1"/><node id="b"/>`,
		`<edge source="a" target="b" intervals="[0,2];[3,4]"><attvalues><attvalue for="weight" value="2" start="1"/></attvalues></edge>`))
}

func FuzzNodeLink(f *testing.F) {
	fuzzFormat(f, NodeLink, sampleText(f, "friends.json"), `{"nodes": [{"name": "a"}, {"x": NaN}], "links": [{"source": 0, "target": {"id": 1}}]}`)
}

func FuzzDL(f *testing.F) {
	fuzzFormat(f, DL, sampleText(f, "friends.dl"), "dl nr=1 nc=2 nm=2\nlabels embedded\ndata:\na b\nc 0 1\n!\nb a\nc 1 1", "dl n=2 format=lh diagonal absent\ndata: 1")
}

func FuzzNodeTable(f *testing.F) {
	lowerLimits(f)
	f.Add(sampleText(f, "people.csv"), uint8(0))
	f.Add("# id a\n1 2\n3 4\n", uint8(1))
	f.Add("x\t1\t0,5\ny\tbo\tNA\n", uint8(2))
	f.Fuzz(func(t *testing.T, text string, choice uint8) {
		c := newCollector([]Options{{}, {AddNodes: true}, {NodeColumns: []string{"_", "id", "a"}}}[choice%3])
		if err := c.readNetwork("net", bufio.NewReader(strings.NewReader("1,bo\nbo,cy\n"))); err != nil {
			t.Fatal(err)
		}
		if c.readNodeTable(delimited.NewLines(strings.NewReader(text), 0), 0) != nil {
			return
		}
		if g, err := c.build(); err == nil {
			checkSound(t, g)
		}
	})
}
