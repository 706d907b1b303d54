package netfile

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"epish/engine/graph"
	"epish/internal/formats/textfile"
	"epish/internal/testkit/testenv"
)

// eachEdge joins what a function makes of each edge, whose ends are given by name.
func eachEdge(g *graph.Graph, text func(from, to string, e graph.Edge) string) (texts []string) {
	for e := range g.All() {
		texts = append(texts, text(g.Name(e.From), g.Name(e.To), e))
	}
	return texts
}

func eachNode(g *graph.Graph, text func(name string) string) (texts []string) {
	for node := range g.Nodes() {
		texts = append(texts, text(g.Name(node)))
	}
	return texts
}

func jsonString(text string) string {
	encoded, _ := json.Marshal(text) // a string always can be
	return string(encoded)
}

// formatWriter writes a graph as another program would, or returns "" if the format cannot hold it.
type formatWriter func(g *graph.Graph, options *Options) string

var formatWriters = map[string]formatWriter{
	"GEXF": func(g *graph.Graph, options *Options) string {
		_, timed := g.Recording()
		options.Roles = nil
		nodes := eachNode(g, func(name string) string { return `<node id="` + escaped(name) + `"/>` })
		edges := eachEdge(g, func(from, to string, e graph.Edge) string {
			times := ""
			if timed {
				times = fmt.Sprintf(`<spells><spell start="%v" end="%v"/></spells>`, e.Start, e.End)
			}
			return fmt.Sprintf(`<edge source="%s" target="%s" weight="%v"><attvalues><attvalue for="0" value="%s"/></attvalues>%s</edge>`,
				escaped(from), escaped(to), e.Weight, e.Layer, times)
		})
		return gexfOf(`defaultedgetype="`+map[bool]string{true: "directed", false: "undirected"}[g.Directed()]+`"`,
			`<attributes class="edge"><attribute id="0" title="layer"/></attributes>`, strings.Join(nodes, "\n"), strings.Join(edges, "\n"))
	},
	"JSON": func(g *graph.Graph, _ *Options) string {
		nodes := eachNode(g, func(name string) string { return `{"id": ` + jsonString(name) + `}` })
		links := eachEdge(g, func(from, to string, e graph.Edge) string {
			return fmt.Sprintf(`{"source": %s, "target": %s, "weight": %v, "layer": %q, "start": %v, "end": %v}`,
				jsonString(from), jsonString(to), e.Weight, e.Layer, e.Start, e.End)
		})
		return fmt.Sprintf(`{"links": [%s], "nodes": [%s], "directed": %v}`, strings.Join(links, ",\n"), strings.Join(nodes, ",\n"), g.Directed())
	},
	"DL": func(g *graph.Graph, options *Options) string {
		labels := eachNode(g, quoted)
		if _, timed := g.Recording(); timed || g.Layers() != nil || strings.Contains(strings.Join(labels, " "), `""`) {
			return ""
		}
		options.Directed = map[bool]Choice{true: Yes, false: No}[g.Directed()]
		edges := eachEdge(g, func(from, to string, e graph.Edge) string { return fmt.Sprintf(`"%s" "%s" %v`, from, to, e.Weight) })
		return fmt.Sprintf("dl n=%d format=edgelist1\nlabels embedded\nlabels:\n%s\ndata:\n%s", g.Nodes(), strings.Join(labels, ","), strings.Join(edges, "\n"))
	},
	"xlsx": func(g *graph.Graph, options *Options) string {
		if out := (&output{g: g}); out.isolated() != nil || out.checkCells() != nil {
			return ""
		}
		options.Directed, options.Raw = map[bool]Choice{true: Yes, false: No}[g.Directed()], true
		text := func(cell string) string {
			return `<c_t="inlineStr"><is><t>` + strings.ReplaceAll(escaped(cell), " ", "_") + "</t></is></c>"
		}
		rows := eachEdge(g, func(from, to string, e graph.Edge) string {
			return fmt.Sprintf("%s %s %s %s %s %s", text(from), text(to), text(e.Layer), text(fmt.Sprint(e.Weight)), text(fmt.Sprint(e.Start)), text(fmt.Sprint(e.End)))
		})
		return book(`name="Edges"`, cells(append([]string{"from to layer weight start end"}, rows...)...))
	},
}

func drawFile(t *rapid.T, writer formatWriter) (g *graph.Graph, text string, options Options) {
	for text == "" {
		g = drawGraph(t)
		options = optionsFor(g)
		text = writer(g, &options)
	}
	if rapid.Bool().Draw(t, "zipped") {
		text = zipped("README", "x", "data/net", text)
	}
	return g, text, options
}

func loadText(t *rapid.T, path, text string, options Options) (*graph.Graph, error) {
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	g, _, err := Load(t.Context(), path, options)
	return g, err
}

func TestEveryFormatGivesTheGraphThatWasWritten(t *testing.T) {
	path := filepath.Join(t.TempDir(), "net")
	for name, writer := range formatWriters {
		t.Run(name, rapid.MakeCheck(func(t *rapid.T) {
			g, text, options := drawFile(t, writer)
			back, err := loadText(t, path, text, options)
			if err != nil {
				t.Fatalf("wrote %s: %v", show(g), err)
			}
			if show(back) != show(g) {
				t.Fatalf("wrote %s\nread  %s", show(g), show(back))
			}
		}))
	}
}

// A DL list of edges has no mark at its end, and so is left out.
func TestAFileThatIsCutShortIsRefused(t *testing.T) {
	path := filepath.Join(t.TempDir(), "net")
	for name, format := range map[string]Format{"GEXF": GEXF, "JSON": NodeLink, "xlsx": ""} {
		t.Run(name, rapid.MakeCheck(func(t *rapid.T) {
			_, text, options := drawFile(t, formatWriters[name])
			options.Format = format
			if g, err := loadText(t, path, text[:rapid.IntRange(4, len(text)-1).Draw(t, "length")], options); err == nil {
				t.Fatalf("read %s", show(g))
			}
		}))
	}
}

func TestADamagedWorkbookGivesAnErrorOrASoundGraph(t *testing.T) {
	path := filepath.Join(t.TempDir(), "net")
	whole := bookParts(`name="Edges"`, cells("from to weight", `<c_r="A2"_t="s"><v>0</v></c> b 1:2`, "b c 2:3")+`<mergeCells><mergeCell ref="D1:D2"/></mergeCells>`)
	changeable := textfile.LazyPattern(`"[^"]*"|>\d+<|<\w+ [^>]*/>`)()
	rapid.Check(t, func(r *rapid.T) {
		parts := append([]string{}, whole...)
		i := 1 + 2*rapid.IntRange(0, len(parts)/2-1).Draw(r, "part")
		place := rapid.SampledFrom(changeable.FindAllStringIndex(parts[i], -1)).Draw(r, "place")
		value := rapid.SampledFrom([]string{"", "-1", "0", "99999999999", "1e999", "XFD1048576", "[h]", "../x"}).Draw(r, "value")
		if parts[i][place[0]] == '<' {
			parts[i] = parts[i][:place[0]] + parts[i][place[1]:]
		} else {
			parts[i] = parts[i][:place[0]+1] + value + parts[i][place[1]-1:]
		}
		if g, err := loadText(r, path, zipped(parts...), Options{}); err == nil {
			checkSound(t, g)
		}
	})
}

func TestPythonsFilesInTheOtherFormats(t *testing.T) {
	testenv.Python(t, "openpyxl")
	folder := t.TempDir()
	runPython(t, folder, `
import datetime, json, networkx as nx, pandas as pd
g = nx.Graph()
g.add_weighted_edges_from([("Ann Lee", "Zoë", 0.125), ("Zoë", "bo", 1)])
nx.write_gexf(g, "a.gexf")
json.dump(nx.node_link_data(g), open("a.json", "w"))
table = nx.to_pandas_edgelist(g)
table.to_excel("a.xlsx")
table.to_csv("a.zip", index=False)
nx.to_pandas_adjacency(g).to_excel("matrix.xlsx")
nx.set_edge_attributes(g, [(0, 30), (60, 90)], "spells")
nx.write_gexf(g, "timed.gexf")
day = datetime.datetime(2024, 3, 31, 23, 59, 30)
pd.concat([table.assign(start=day + datetime.timedelta(seconds=s), end=day + datetime.timedelta(seconds=s + 30)) for s in (0, 60)]).to_excel("timed.xlsx")
`)
	const plain, timed = "Ann Lee-Zoë:0.125 Zoë-bo", "Ann Lee-Zoë:0.125[0,30] Ann Lee-Zoë:0.125[60,90] Zoë-bo[0,30] Zoë-bo[60,90]"
	const labels = " Ann Lee.label='Ann Lee' Zoë.label='Zoë' bo.label='bo'"
	for name, want := range map[string]string{
		"a.gexf": plain + labels, "a.json": plain, "a.xlsx": plain, "a.zip": plain, "matrix.xlsx": plain, "timed.gexf": timed + labels, "timed.xlsx": timed,
	} {
		options := weighted
		if name == "timed.xlsx" {
			options.Roles = map[string]Column{"start": {Name: "start"}, "end": {Name: "end"}}
		}
		if g, _, err := Load(t.Context(), filepath.Join(folder, name), options); err != nil {
			t.Errorf("%s: %v", name, err)
		} else if show(g) != want {
			t.Errorf("%s gave %s, want %s", name, show(g), want)
		}
	}
}
