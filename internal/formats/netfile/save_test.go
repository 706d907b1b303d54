package netfile

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"epish/engine/graph"
	"epish/internal/testkit/testenv"
	_ "epish/internal/testkit/testenv/fixedseed"
)

var awkwardNames = []string{
	"1", "2", "3", "20", "100000", "007", "7.0", "-4", "a", "i", "j", "from", "id", "time", "NA", "Zoë", "Ann Lee", "a,b", "a;b",
	`"q"`, "O'Neil", "'x'", "#tag", "%", "<&>", "(0, 1)", "(", "x)", "{}", `\`, "a\tb", "=1+1", "'=x", "@ann", "-a'", "b'",
}

func drawGraph(t *rapid.T) *graph.Graph {
	b := graph.Builder{Directed: rapid.Bool().Draw(t, "directed"), Weighted: rapid.Bool().Draw(t, "weighted"), Timed: rapid.Bool().Draw(t, "timed")}
	layers := rapid.SampledFrom([][]string{{""}, {"home", "work"}}).Draw(t, "layers")
	for _, name := range rapid.SliceOfNDistinct(rapid.SampledFrom(awkwardNames), 2, 5, rapid.ID).Draw(t, "names") {
		if _, err := b.Node(name); err != nil {
			t.Fatal(err)
		}
	}
	number := rapid.SampledFrom([]float64{1, 2, 0.1, 1.234, 1e-9, 1e20})
	for range rapid.IntRange(1, 8).Draw(t, "edges") {
		from := rapid.IntRange(0, b.Nodes()-1).Draw(t, "from")
		start := rapid.SampledFrom([]float64{0, 0.5, 1e-9}).Draw(t, "start")
		if err := b.Add(graph.Edge{
			From: from, To: (from + rapid.IntRange(1, b.Nodes()-1).Draw(t, "step")) % b.Nodes(), Weight: number.Draw(t, "weight"),
			Layer: rapid.SampledFrom(layers).Draw(t, "layer"), Start: start, End: start + number.Draw(t, "length"),
		}); err != nil {
			t.Fatal(err)
		}
	}
	g, _, err := b.Build()
	if err != nil {
		t.Fatal(err)
	}
	return g
}

// optionsFor asks for every column that Save writes.
func optionsFor(g *graph.Graph) Options {
	options := Options{Missing: []string{}}
	if g.Weighted() {
		options.Weight.Name = "weight"
	}
	if g.Layers() != nil {
		options.Layer.Name = "layer"
	}
	if _, timed := g.Recording(); timed {
		options.Roles = map[string]Column{"start": {Name: "start"}, "end": {Name: "end"}}
	}
	return options
}

func TestSavedGraphsComeBackUnlessSaveSaysOtherwise(t *testing.T) {
	folder := t.TempDir()
	for _, name := range []string{"g.graphml", "g.csv", "g.txt", "g.tsv", "g.csv.gz"} {
		t.Run(name, rapid.MakeCheck(func(t *rapid.T) {
			g, path := drawGraph(t), filepath.Join(folder, name)
			notes, err := Save(t.Context(), g, path, false)
			if name != "g.graphml" && (strings.Contains(strings.Join(notes, ""), "does not hold") || err != nil && strings.Contains(err.Error(), "cannot hold the name")) {
				return
			} else if err != nil {
				t.Fatal(err)
			}
			back, _, err := Load(t.Context(), path, optionsFor(g))
			if err != nil {
				t.Fatalf("saved %s: %v", show(g), err)
			}
			if show(back) != show(g) {
				t.Fatalf("saved %s\nread  %s", show(g), show(back))
			}
		}))
	}
}

func loadSample(t *testing.T, file string) *graph.Graph {
	g, _, err := Load(t.Context(), filepath.Join("testdata", file), weighted)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func TestSaveSaysWhatAFormatLoses(t *testing.T) {
	notes, err := Save(t.Context(), loadSample(t, "friends.graphml"), filepath.Join(t.TempDir(), "g.csv"), false)
	if want := "the attributes (age) or 1 isolated node"; err != nil || len(notes) != 1 || !strings.Contains(notes[0], want) {
		t.Errorf("got %q, %v; want %q", notes, err, want)
	}
}

func TestAFailedSaveLeavesTheOldFile(t *testing.T) {
	path := write(t, "g.txt", "old")
	if _, err := Save(t.Context(), loadSample(t, "named.csv"), path, false); err == nil {
		t.Fatal("saved a name with a space in a plain list")
	}
	text, _ := os.ReadFile(path)
	if files, _ := os.ReadDir(filepath.Dir(path)); string(text) != "old" || len(files) != 1 {
		t.Errorf("the file holds %q, in a folder of %v", text, files)
	}
}

func runPython(t *testing.T, folder, source string) string {
	command := exec.CommandContext(t.Context(), testenv.Python(t, "networkx", "pandas", "scipy", "igraph"), "-X", "utf8", "-c", source)
	command.Dir = folder
	out, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return string(out)
}

func TestNetworkXReadsWhatIsSaved(t *testing.T) {
	folder := t.TempDir()
	for name, sample := range map[string]string{
		"a.graphml": "friends.graphml", "b.graphml.gz": "gephi.csv", "c.txt": "numbered.csv", "d.tsv": "named.csv", "e.csv": "named.csv",
	} {
		if _, err := Save(t.Context(), loadSample(t, sample), filepath.Join(folder, name), false); err != nil {
			t.Fatal(err)
		}
	}
	got := runPython(t, folder, `
import networkx as nx, pandas as pd
for g in (nx.read_graphml("a.graphml"), nx.read_graphml("b.graphml.gz"), nx.read_weighted_edgelist("c.txt"),
          nx.read_weighted_edgelist("d.tsv", delimiter="\t"), nx.from_pandas_edgelist(pd.read_csv("e.csv"), edge_attr="weight")):
    ends = lambda u, v: ">".join([u, v]) if g.is_directed() else "-".join(sorted([u, v]))
    words = sorted(ends(u, v) + (":%g" % w if w != 1 else "") for u, v, w in g.edges(data="weight"))
    print(*words, *nx.isolates(g), *("%s.age=%r" % pair for pair in nx.get_node_attributes(g, "age").items()))
`)
	want := []string{namedEdges + " di Ann Lee.age=34 Zoë.age=8", strings.ReplaceAll(namedEdges, "-", ">"), numberedEdges, namedEdges, namedEdges, ""}
	if !slices.Equal(strings.Split(got, "\n"), want) {
		t.Errorf("NetworkX read\n%swant\n%s", got, strings.Join(want, "\n"))
	}
}

// Other programs write a random weighted graph in each format that they know.
// The first file of each folder is the plainest, and the others must agree with it.
func TestFilesFromNetworkXIgraphPandasAndSciPyAgree(t *testing.T) {
	folder := t.TempDir()
	runPython(t, folder, `
import os, random, igraph, networkx as nx, numpy as np, pandas as pd, scipy.io
random.seed(1)
for kind in ("undirected", "directed"):
    os.mkdir(kind)
    os.chdir(kind)
    g = nx.relabel_nodes(nx.gnm_random_graph(30, 150, seed=1, directed=kind == "directed"), lambda n: n + 1)
    for u, v in g.edges:
        g[u][v]["weight"] = random.choice([0.5, 1, 2.25, 7])
    nx.write_weighted_edgelist(g, "0.list")
    nx.write_edgelist(g, "dictionary.list")
    nx.to_pandas_edgelist(g).to_csv("pandas.list")
    nx.to_pandas_edgelist(g).to_csv("german.list", sep=";", decimal=",", index=False)
    nx.write_graphml(g, "networkx.graphml")
    nx.write_gml(g, "networkx.gml")
    nx.write_pajek(g, "networkx.net")
    nx.to_pandas_adjacency(g).to_csv("matrix.csv")
    np.savetxt("matrix.txt", nx.to_numpy_array(g))
    scipy.io.mmwrite("sparse.mtx", scipy.sparse.coo_matrix(nx.to_numpy_array(g)))
    scipy.io.mmwrite("dense.mtx", nx.to_numpy_array(g))
    h = igraph.Graph.from_networkx(g)
    h.vs["label"] = [str(n) for n in g]
    h.write_pajek("igraph.net")
    h.write_gml("igraph.gml")
    h.write_graphmlz("igraph.graphmlz")
    os.chdir("..")
`)
	for kind, direction := range map[string]Choice{"undirected": No, "directed": Yes} {
		files, _ := filepath.Glob(filepath.Join(folder, kind, "*"))
		if len(files) != 14 {
			t.Fatalf("the files are %v", files)
		}
		var want []graph.Edge
		for _, file := range files {
			options := weighted
			switch filepath.Ext(file) {
			case ".list":
				options.Directed = direction
			case ".graphmlz":
				options.Names = "label"
			}
			g, summary, err := Load(t.Context(), file, options)
			if err != nil {
				t.Fatal(err)
			}
			got := slices.Collect(g.All())
			if want == nil {
				want = got
			}
			if len(got) != 150 || !slices.Equal(got, want) || !g.Numbered() {
				t.Errorf("%s, unlike %s", summary, files[0])
			}
		}
	}
}

func TestSavedTablesHoldNoFormula(t *testing.T) {
	g, err := readText(t, "from,to,layer\n=1+1,-4,@home\n", Options{Layer: Column{Usual: true}})
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{"g.csv": `"'=1+1",-4,"'@home"`, "g.tsv": "'=1+1\t-4\t'@home", "g.txt": "'=1+1 -4 '@home"} {
		for _, raw := range []bool{false, true} {
			if raw {
				want = replacing(`"`, "", "'", "")(want)
			}
			path := filepath.Join(t.TempDir(), name)
			notes, err := Save(t.Context(), g, path, raw)
			if text, _ := os.ReadFile(path); err != nil || !strings.Contains(string(text), "\n"+want) || (notes == nil) != raw {
				t.Errorf("%s holds %q, want %q (%q, %v)", name, text, want, notes, err)
			}
		}
	}
	reading{text: "'=1+1,b\n", options: Options{Raw: true}, want: "'=1+1-b"}.check(t)
}
