package netfile

import "testing"

func gexfOf(settings, attributes, nodes, edges string) string {
	return `<?xml version="1.0"?><gexf xmlns="http://gexf.net/1.3"><meta><creator>x</creator></meta><graph ` + settings + `>` +
		attributes + "<nodes>" + nodes + "</nodes>\n<edges>" + edges + "</edges></graph></gexf>"
}

const abc = `<node id="a"/><node id="b"/><node id="c"/>`

func TestGEXF(t *testing.T) {
	const ab, bc = `<edge source="a" target="b"/>`, `<edge source="b" target="c" weight="2.5" kind="work"/>`
	checkReadings(t, []reading{
		{name: "undirected by default", text: gexfOf("", "", abc, ab), want: "a-b c", says: "read GEXF"},
		{name: "directed", text: gexfOf(`defaultedgetype="directed"`, "", abc, ab), want: "a>b c"},
		{name: "mixed", text: gexfOf(`defaultedgetype="directed"`, "", abc, ab+`<edge source="b" target="c" type="mutual"/>`), want: "a>b b>c c>b"},
		{name: "a weight of 1 is left out", text: gexfOf("", "", abc, ab+bc), options: weighted, want: "a-b b-c:2.5"},
		{name: "no weights at all", text: gexfOf("", "", abc, ab), options: weighted, fails: `unknown attribute of edges "weight"`},
		{name: "weights unused", text: gexfOf("", "", abc, bc), want: "b-c a", says: `the edges' "weight"`},
		{name: "kinds as layers", text: gexfOf("", "", abc, bc), options: Options{Layer: Column{Name: "kind"}}, want: "b-c@work a"},
		{name: "labels", text: gexfOf("", "", `<node id="0" label="Ann"><viz:size value="3"/></node>`, ""), want: "0 0.label='Ann'"},
		{name: "labels as names", text: gexfOf("", "", `<node id="0" label="Ann"/>`, ""), options: Options{Names: "label"}, want: "Ann Ann.id=0"},
		{
			name: "nodes and edges share ids of attributes", options: Options{Weight: Column{Name: "minutes"}},
			text: gexfOf("", `<attributes class="node"><attribute id="0" title="age" type="integer"><default>30</default></attribute>`+
				`<attribute id="1" title="ward" type="string"/></attributes><attributes class="edge"><attribute id="0" title="minutes"/></attributes>`,
				`<node id="a"><attvalues><attvalue for="0" value="8"/><attvalue for="1" value="7"/></attvalues></node><node id="b"/>`,
				`<edge source="a" target="b"><attvalues><attvalue for="0" value="5"/></attvalues></edge>`),
			want: "a-b:5 a.age=8 a.ward='7' b.age=30",
		},
		{name: "dynamic in name only", text: gexfOf(`mode="dynamic"`, "", abc, ab), want: "a-b c"},
		{name: "an undeclared node", text: gexfOf("", "", abc, `<edge source="a" target="z"/>`), fails: `net:2: this edge leads to node "z"`},
		{name: "an undeclared attribute", text: gexfOf("", "", `<node id="a"><attvalues><attvalue for="9" value="1"/></attvalues></node>`, ""), fails: `"9" is not declared`},
		{name: "nested", text: gexfOf("", "", `<node id="a"><nodes><node id="b"/></nodes></node>`, ""), fails: "one flat graph"},
		{name: "an unknown type", text: gexfOf(`defaultedgetype="both"`, "", abc, ab), fails: `"both"`},
		{name: "a window without times", text: gexfOf("", "", abc, ab), options: Options{Window: 1}, fails: "need a column of times"},
	})
}

func TestDynamicGEXF(t *testing.T) {
	const declared = `<attributes class="edge" mode="dynamic"><attribute id="weight" title="Weight"/><attribute id="p" title="place"/></attributes>` +
		`<attributes class="node" mode="dynamic"><attribute id="0" title="mood"/></attributes>`
	edge := func(times, inside string) string {
		return `<edge source="a" target="b" ` + times + `>` + inside + `</edge>`
	}
	file := func(edges string) string { return gexfOf(`mode="dynamic"`, declared, abc, edges) }
	const other = `<edge source="b" target="c" start="0" end="9"/>`
	changing := file(edge(`start="0" end="6"`, `<attvalues><attvalue for="weight" value="2" start="0" end="2"/><attvalue for="weight" value="5" start="3" end="9"/>`+
		`<attvalue for="p" value="home" start="0"/><attvalue for="p" value="work" start="4"/></attvalues>`))
	checkReadings(t, []reading{
		{name: "start and end", text: file(edge(`start="1" end="2.5"`, "")), want: "a-b[1,2.5] c"},
		{name: "open ends", text: file(edge(`startopen="1" endopen="2"`, "")), want: "a-b[1,2] c"},
		{name: "spells", text: file(edge("", `<spells><spell start="1" end="2"/><spell start="4" end="5"/></spells>`)), want: "a-b[1,2] a-b[4,5] c"},
		{name: "slices", text: file(edge(`start="0" end="9"`, `<slices><slice start="1" end="2"/></slices>`)), want: "a-b[1,2] c"},
		{name: "intervals", text: file(edge(`intervals="&lt;[1.0, 2.0]; [4, 5)&gt;"`, "")), want: "a-b[1,2] a-b[4,5] c"},
		{name: "timestamps", text: file(edge(`timestamps="&lt;[0.3, 0.4]&gt;"`, "")), options: Options{Window: 0.1}, want: "a-b[0.2,0.4] c"},
		{name: "timestamps need a window", text: file(edge("", `<spells><spell timestamp="3"/></spells>`) + other), fails: "give window ="},
		{name: "so do instants", text: file(edge(`start="3" end="3"`, "")), fails: "give window ="},
		{name: "some instants", text: file(edge(`start="3" end="3"`, "") + other), want: "b-c[0,9] a", says: "window ="},
		{name: "intervals need none", text: file(other), options: Options{Window: 1}, fails: "only intervals"},
		{name: "no end", text: file(edge(`start="4"`, "") + other), want: "a-b[4,9] b-c[0,9]", says: "stands in for a missing one in 1 contact"},
		{name: "no times", text: file(edge("", "") + other), want: "a-b[0,9] b-c[0,9]"},
		{name: "infinity", text: file(edge(`start="-Infinity" end="4"`, "") + other), want: "a-b[0,4] b-c[0,9]"},
		{name: "the graph's end", text: gexfOf(`mode="dynamic" end="20"`, "", abc, edge(`start="4"`, "")), want: "a-b[4,20] c"},
		{name: "only a start", text: file(edge(`start="4"`, "")), fails: "give the <graph> a start and an end"},
		{name: "dates", text: file(edge(`start="2020-02-28" end="2020-03-01"`, "")), options: Options{TimeUnit: 86400}, want: "a-b[0,2] c"},
		{name: "zones", text: file(edge(`start="2020-01-01T10:00:00.000+01:00" end="2020-01-01T09:00:30Z"`, "")), want: "a-b[0,30] c"},
		{
			name: "nodes come and go", want: "a-b[1,2] a-b[4,5] b-c[0,9]", says: "kept 1 contact at times",
			text: gexfOf("", "", `<node id="a"><spells><spell start="1" end="2"/><spell start="4"/></spells></node><node id="b" end="5"/><node id="c"/>`, edge("", "")+other),
		},
		{name: "changing values unused", text: changing, want: "a-b[0,6] c", says: `the edges' "weight"`},
		{name: "changing weights", text: changing, options: weighted, want: "a-b:2[0,2] a-b:5[3,6] c"},
		{name: "changing layers", text: changing, options: Options{Layer: Column{Name: "place"}}, want: "a-b@home[0,4] a-b@work[4,6] c"},
		{name: "where they change", text: changing, options: matching("place", Text("work")), want: "a-b[4,6] c"},
		{
			name: "a node's changing value", want: "a b", says: `the nodes' changing "mood"`,
			text: gexfOf("", declared, `<node id="a"><attvalues><attvalue for="0" value="1" start="1"/></attvalues></node><node id="b"/>`, ""),
		},
		{name: "backwards", text: file(edge(`start="2" end="1"`, "")), fails: `net:2: this starts at "2" and ends at "1"`},
		{name: "no time", text: file(edge(`start="soon"`, "")), fails: `net:2: the time is "soon"`},
	})
}
