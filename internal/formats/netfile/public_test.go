package netfile

import (
	"encoding/csv"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"epish/internal/base/lists"
	"epish/internal/formats/textfile"
	"epish/internal/testkit/testenv"
)

var timeFirst = Options{Columns: []string{"time", "from", "to"}, Window: 20}

// timedFiles gives the options of the public files that hold timed contacts.
var timedFiles = map[string]Options{
	"sp_hospital.dat":              timeFirst,
	"sp_workplace.dat":             timeFirst,
	"copenhagen_calls.csv":         {Window: 1},
	"out.sociopatterns-infectious": {Window: 20},
}

// nodeTables gives the network that each public table of nodes describes.
var nodeTables = map[string]struct {
	network, attr string
	values        int
}{
	"snap_email-Eu-core-department-labels.txt": {"snap_email-Eu-core.txt", "group", 42},
	"sp_workplace_metadata.txt":                {"sp_workplace.dat", "group", 5},
	"gephi_asoiaf_book1_nodes.csv":             {"gephi_asoiaf_book1_edges.csv", "Label", 187},
	"lfr_community.dat":                        {"lfr_network.dat", "community", 5},
	"modular_community.dat":                    {"modular_network.dat", "community", 30},
}

func TestPublicFilesGiveTheCountsOfTheirIndex(t *testing.T) {
	text, err := os.ReadFile(testenv.Shared(t, "networks", "index.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	index := csv.NewReader(strings.NewReader(string(text)))
	index.Comma, index.LazyQuotes = '\t', true
	rows, err := index.ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, cells := range rows[1:] {
		t.Run(cells[0], func(t *testing.T) {
			got := countPublicFile(t, cells[0])
			for i, name := range rows[0] {
				if want, err := strconv.Atoi(cells[i]); err == nil && got[name] != want {
					t.Errorf("%s is %d, want %d", name, got[name], want)
				}
			}
		})
	}
}

func countPublicFile(t *testing.T, name string) map[string]int {
	table, isTable := nodeTables[name]
	options := timedFiles[name]
	if isTable {
		options = timedFiles[table.network]
		options.Nodes, name = testenv.Shared(t, "networks", name), table.network
	}
	options.Directed = No
	g, summary, err := Load(t.Context(), testenv.Shared(t, "networks", name), options)
	if err != nil {
		t.Fatal(err)
	}
	counts := map[string]int{"nodes": g.Nodes(), "edges": g.Edges()}
	for node := range g.Nodes() {
		counts["max_degree"] = max(counts["max_degree"], g.Degree(node))
	}
	if loops := textfile.LazyPattern(`(\d+) self loop`)().FindStringSubmatch(summary); loops != nil {
		counts["self_loops"], _ = strconv.Atoi(loops[1])
	}
	if r, timed := g.Recording(); timed {
		counts["contacts"], counts["first_time"], counts["last_time"] = r.Records, int(r.Start+options.Window), int(r.End)
	}
	if isTable {
		if values := attrValues(g, table.attr); slices.Contains(values, "") || len(lists.Set(values)) != table.values {
			t.Errorf("%s has %d values, want %d and one for every node: %s", table.attr, len(lists.Set(values)), table.values, summary)
		}
	}
	return counts
}

func TestPublicFilesKeepTheDirectionThatTheyDeclare(t *testing.T) {
	for name, want := range map[string]string{
		"netrepo_inf-openflights.edges": "30501 directed edges",
		"snap_ca-GrQc.txt":              "14484 undirected edges",
		"pajek_USAir97.net":             "2126 undirected edges",
		"r_adjacency_lopho.csv":         "52 undirected edges",
	} {
		_, summary, err := Load(t.Context(), testenv.Shared(t, "networks", name), Options{})
		if err != nil || !strings.Contains(summary, want) {
			t.Errorf("got %q, %v; want %q", summary, err, want)
		}
	}
}

func TestPublicFilesInOtherFormats(t *testing.T) {
	for _, file := range []struct {
		name    string
		options Options
		want    string
	}{
		{"sp_school_day1.gexf.gz", Options{Weight: Column{Name: "duration"}}, "236 nodes, 5899 undirected weighted edges"},
		{"sp_ht2009_15min.gexf.gz", Options{}, "113 nodes, 2163 undirected edges"},
		{"sp_ht2009_15min.gexf.gz", weighted, "113 nodes, 2163 undirected weighted edges"},
		{"sp_workplace.dat.zip", timeFirst, "92 nodes, 755 undirected edges, 9827 contacts from time 28800 to 1016440"},
	} {
		_, summary, err := Load(t.Context(), testenv.Shared(t, "formats", file.name), file.options)
		if err != nil || !strings.Contains(summary, file.want) {
			t.Errorf("got %q, %v; want %q", summary, err, file.want)
		}
	}
}

// The sums are over the file's <spell> and <attvalue> elements, by Python's ElementTree.
func TestAPublicDynamicGEXFKeepsAllItsTime(t *testing.T) {
	for want, options := range map[float64]Options{5_215_500: {}, 21_454_200: weighted} {
		g, _, err := Load(t.Context(), testenv.Shared(t, "formats", "sp_ht2009_15min.gexf.gz"), options)
		if err != nil {
			t.Fatal(err)
		}
		var sum float64
		for e := range g.All() {
			sum += e.Weight * (e.End - e.Start)
		}
		if sum != want {
			t.Errorf("the contacts add up to %.0f, want %.0f", sum, want)
		}
	}
}
