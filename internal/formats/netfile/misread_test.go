package netfile

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"epish/engine/graph"
	"epish/internal/formats/source"
	"epish/internal/formats/textfile"
)

// steps has a step, two people and their distance in metres.
const steps = "1,1,4,12\n1,2,3,40\n2,1,4,7\n2,2,3,31\n3,1,4,0\n3,2,4,45\n4,1,4,3\n4,2,3,22\n"

func TestAStepIsNotTakenForAPerson(t *testing.T) {
	const remedy = `columns = { "_", "from", "to" }`
	checkReadings(t, []reading{
		{name: "steps", text: steps, fails: remedy},
		{name: "with weights", text: steps, options: Options{Weight: Column{Position: 4}}, fails: remedy},
		{name: "without metres", text: textfile.LazyPattern(`,\d+\n`)().ReplaceAllString(steps, "\n"), fails: remedy},
		{name: "under a header", text: "round,p,q,m\n" + steps, fails: "name the columns"},
		{name: "under R's header", text: "V1,V2,V3,V4\n" + steps, fails: remedy},
		{name: "before names", text: "1,ann,bo\n1,cy,di\n2,ann,bo\n2,bo,cy\n", fails: "name the columns"},
		{name: "after a place", text: "home,1,2\nwork,2,3\nhome,3,4\nwork,1,4\nhome,1,3\n", fails: remedy},
		{name: "among larger ids", text: "1,412,77\n1,230,301\n2,95,388\n2,150,61\n3,333,204\n3,18,460\n", fails: remedy},
		{name: "a thousand rows to a step", text: rowsOf(3000, func(i int) string { return fmt.Sprint(1+i/1200, i*7%2003, (i*7+1+i*i%1999)%2003) }), fails: remedy},
		{
			name: "edges with a start and an end", says: "left unused: column 3, column 4",
			text: rowsOf(2000, func(i int) string { return fmt.Sprint(1+i/4, 600+i*7%401, i*i%53, i*i%53+1+i%9) }),
		},
		{name: "named", text: steps, options: Options{Columns: []string{"_", "from", "to"}}, want: "1-4 2-3 2-4"},
		{name: "the first two after all", text: steps, options: fromTo, want: "1-2 1-3 1-4 2-3 2-4"},
	})
}

func readText(t *testing.T, text string, options Options) (*graph.Graph, error) {
	reader, err := textfile.NewReader(strings.NewReader(text), "")
	if err != nil {
		t.Fatal(err)
	}
	g, _, err := read(t.Context(), &source.Source{Name: "net", Text: bufio.NewReaderSize(reader, 16<<10)}, options)
	return g, err
}

// The signs are statistical, so each kind of table gets a share that may be misjudged.
func TestRandomTablesAreToldApart(t *testing.T) {
	const tables = 300
	random := rand.New(rand.NewPCG(1, 2))
	pairs := func(people int) (all [][2]int) {
		chance := min(0.6, (2+4*random.Float64())/float64(people))
		for i := 1; i <= people; i++ {
			for j := i + 1; j <= people; j++ {
				if random.Float64() < chance {
					all = append(all, [2]int{i, j})
				}
			}
		}
		return all
	}
	missed, refused := 0, 0
	for range tables {
		var contacts, weights strings.Builder
		people, heaviest, metres := 8+random.IntN(80), []int{3, 10, 50, 1000}[random.IntN(4)], random.IntN(2) == 0
		friends := pairs(people)
		for step := range 3 + random.IntN(60) {
			for _, pair := range friends {
				if random.IntN(3) > 0 {
					continue
				}
				if fmt.Fprintf(&contacts, "%d,%d,%d", step+1, pair[0], pair[1]); metres {
					fmt.Fprintf(&contacts, ",%d", random.IntN(50))
				}
				contacts.WriteString("\n")
			}
		}
		for _, pair := range friends {
			fmt.Fprintf(&weights, "%d,%d,%d\n", pair[0], pair[1], 1+random.IntN(heaviest))
		}
		if _, err := readText(t, contacts.String(), Options{}); err == nil {
			missed++
		}
		if _, err := readText(t, weights.String(), Options{}); err != nil && strings.Contains(err.Error(), "beside steps") {
			refused++
		}
	}
	if missed > tables/100 || refused > tables/100 {
		t.Errorf("of %d each, %d tables of steps were read as edges, and %d weighted lists were doubted", tables, missed, refused)
	}
}

func TestAWeightOfZeroIsNoEdge(t *testing.T) {
	const zeros = "1 2 1\n1 3 0\n2 3 1\n1 4 0\n"
	const gml = "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 weight 0.0 ] ]"
	checkReadings(t, []reading{
		{name: "weighted", text: zeros, options: weighted, want: "1-2 2-3 4", says: "dropped 2 edges of weight 0"},
		{name: "unweighted", text: zeros, want: "1-2 1-3 1-4 2-3", says: "column 3 is 0 for 2 edges"},
		{name: "repeats merge first", text: "1 2 0\n1 2 3\n", options: weighted, want: "1-2:3"},
		{name: "the least of repeats", text: "1 2 0\n1 2 3\n", options: Options{Weight: weighted.Weight, Repeats: graph.Min}, want: "1 2"},
		{name: "one way", text: "1 2 0\n2 1 3\n", options: Options{Weight: weighted.Weight, Directed: Yes}, want: "2>1:3"},
		{name: "by default", text: "a,b,2\nb,c,\n", options: Options{Weight: weighted.Weight, DefaultWeight: new(0.0)}, want: "a-b:2 c"},
		{name: "GML", text: gml, options: weighted, want: "1 2"},
		{name: "GML unweighted", text: gml, want: "1-2", says: `"weight" is 0 for 1 edge`},
		{name: "Pajek", text: "*Vertices 3\n*Edges\n1 2 0\n2 3 2\n", options: weighted, want: "2-3:2 1"},
		{name: "NetworkX", text: "a b {'weight': 0}\nb c {'weight': 2}\n", options: weighted, want: "b-c:2 a"},
		{
			name: "timed", text: "20 1 2 0\n40 2 3 1\n", want: "2-3[20,40] 1",
			options: Options{Columns: timeFirst.Columns, Window: 20, Weight: Column{Position: 4}},
		},
	})
}

func TestFilesAsTheirProgramsWriteThem(t *testing.T) {
	const (
		banner = "%%MatrixMarket matrix coordinate pattern symmetric\n"
		yEd    = `<key id="d" for="node" yfiles.type="nodegraphics"/>`
		drawn  = `<node id="n0"><data key="d"><y:ShapeNode><y:Fill/><y:NodeLabel x="1">Ann<y:LabelModel><y:Smart/></y:LabelModel></y:NodeLabel></y:ShapeNode></data></node>`
	)
	checkReadings(t, []reading{
		{
			name: "Pajek with a description", want: "a-b b-c a.id=1 b.id=2 c.id=3",
			text: "*Network clinic\n*Description \"visits\"\n*Vertices 3\n1 \"a\"\n2 \"b\"\n3 \"c\"\n*Edges\n1 2\n2 3\n",
		},
		{name: "Pajek with two modes", text: "*vertices 4 2\n*edges\n1 3\n2 4\n", want: "1-3 2-4"},
		{name: "Pajek with spare columns", text: "*vertices 5 3\n*matrix\n1 0 0\n0 1 0\n1 1 0\n", want: "1-4 2-5 3-4 3-5", says: "left unused"},
		{name: "Pajek's entities", text: "*Vertices 1\n1 \"a &#34;b&#34; &reg\"\n", want: `a "b" &reg a "b" &reg.id=1`},
		{name: "sizes in a comment", text: banner + "%3 3 2\n2 1\n3 2\n", want: "1-2 2-3"},
		{name: "sizes in a comment, with values", text: "%MatrixMarket matrix coordinate real symmetric\n% 4 4 2\n2 1 2\n3 2 1\n", options: weighted, want: "1-2:2 2-3 4"},
		{name: "sizes twice", text: banner + "% 3 3 2\n3 3 2\n2 1\n3 2\n", want: "1-2 2-3"},
		{name: "sizes in a comment, cut short", text: banner + "%3 3 3\n2 1\n3 2\n", fails: "cut short"},
		{name: "a matrix with totals", text: ",a,b,Total\na,0,1,1\nb,1,0,1\nTotal,1,1,2\n", says: `"Total" is read as a node`},
		{name: "dates as numbers", text: "45364.375 a b\n", options: Options{Columns: timeFirst.Columns, Window: 1}, says: "their unit is a day"},
		{name: "yEd's labels", text: graphMLOf(yEd, "directed", drawn), want: "n0 n0.label='Ann'"},
		{name: "yEd's labels as names", text: graphMLOf(yEd, "directed", drawn), options: Options{Names: "label"}, want: "Ann Ann.id='n0'"},
		{name: "GML's ampersands", text: `graph [ node [ id 1 a "R&regional" b "x&regional;" c "&reg;&amp;" ] ]`, want: "1 1.a='R&regional' 1.b='x&regional;' 1.c='®&'"},
	})
}

func TestANameSpeltExactlyComesFirst(t *testing.T) {
	const keys = `<key id="w" for="edge" attr.name="weight"/><key id="W" for="edge" attr.name="Weight"/>`
	for _, order := range [][2]string{{"weight=2", "Weight=99"}, {"Weight=99", "weight=2"}} {
		each := func(format string) (text string) {
			for _, pair := range order {
				name, value, _ := strings.Cut(pair, "=")
				text += strings.NewReplacer("KEY", name[:1], "NAME", name, "VALUE", value).Replace(format)
			}
			return text
		}
		for format, text := range map[string]string{
			"GraphML":  graphMLOf(keys, "undirected", `<node id="1"/><node id="2"/><edge source="1" target="2">`+each(`<data key="KEY">VALUE</data>`)+`</edge>`),
			"GML":      "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 " + each("NAME VALUE ") + "] ]",
			"NetworkX": "1 2 {" + each("'NAME': VALUE, ") + "'x': 1}",
			"CSV":      "from,to" + each(",NAME") + "\n1,2" + each(",VALUE"),
			"JSON":     `{"links": [{` + each(`"NAME": VALUE, `) + `"source": 1, "target": 2}]}`,
			"GEXF": gexfOf("", `<attributes class="edge">`+each(`<attribute id="KEY" title="NAME"/>`)+`</attributes>`, `<node id="1"/><node id="2"/>`,
				`<edge source="1" target="2"><attvalues>`+each(`<attvalue for="KEY" value="VALUE"/>`)+`</attvalues></edge>`),
		} {
			checkReadings(t, []reading{
				{name: format, text: text, options: weighted, want: "1-2:2"},
				{name: format, text: text, options: Options{Weight: Column{Name: "Weight"}}, want: "1-2:99"},
				{name: format, text: text, options: Options{Weight: Column{Name: "WEIGHT"}}, fails: "WEIGHT"},
			})
		}
	}
}

func TestTimesAddUpAsDecimals(t *testing.T) {
	checkReadings(t, []reading{
		{name: "a duration", text: "a b 0.1 0.2\n", options: Options{Columns: []string{"from", "to", "start", "duration"}}, want: "a-b[0.1,0.3]"},
		{name: "a window", text: "0.3 a b\n0.4 a b\n", options: Options{Columns: timeFirst.Columns, Window: 0.1}, want: "a-b[0.2,0.4]"},
	})
}

func TestARecordingRepeatsAfterItsLengthInDecimals(t *testing.T) {
	g, err := readText(t, "a b 0.1 0.4\n", Options{Columns: []string{"from", "to", "start", "end"}, Repeat: true})
	if err != nil {
		t.Fatal(err)
	}
	if recording, _ := g.Recording(); recording.Period != 0.3 {
		t.Errorf("the period is %v, want 0.3", recording.Period)
	}
}

func TestMessagesCarryNoEscapes(t *testing.T) {
	const escape = "\x1b[2J"
	for _, r := range []reading{
		{text: "from,to,layer\na,b," + escape + "\n", options: Options{Layer: Column{Usual: true}}},
		{text: "from,to," + escape + "\na,b,1\n", options: Options{Weight: Column{Name: "minutes"}}},
		{text: "*Vertices 1\n1 a " + escape + " 1 " + escape + " 2\n"},
		{text: `{"nodes": [{"id": 1, "\u001b[2J": 1}], "links": []}`, options: Options{Names: "name"}},
		{text: zipped(escape+".csv", "a,b\n")},
		{text: zipped(escape+".csv", "a,b\n", "b.csv", "a,b\n")},
	} {
		_, message, err := Load(t.Context(), write(t, "net", r.text), r.options)
		if err != nil {
			message = err.Error()
		}
		if strings.Contains(message, "\x1b") || !strings.Contains(message, `\x1b`) {
			t.Errorf("the message is %q", message)
		}
	}
}
