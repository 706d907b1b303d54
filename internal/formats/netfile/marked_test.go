package netfile

import "testing"

func graphMLOf(keys, edgeDefault, body string) string {
	return `<graphml>` + keys + `<graph edgedefault="` + edgeDefault + `">` + body + `</graph></graphml>`
}

func TestGraphML(t *testing.T) {
	const (
		ab     = `<node id="a"/><node id="b"/>`
		edge   = `<edge source="a" target="b"/>`
		weight = `<key id="w" for="edge" attr.name="weight" attr.type="double"/>`
	)
	checkReadings(t, []reading{
		{name: "directed", text: graphMLOf("", "directed", ab+edge), want: "a>b"},
		{name: "overridden", text: graphMLOf("", "directed", ab+edge), options: Options{Directed: No}, want: "a-b"},
		{name: "mixed", text: graphMLOf("", "undirected", ab+`<node id="c"/>`+edge+`<edge source="b" target="c" directed="true"/>`), want: "a>b b>a b>c"},
		{name: "edges first", text: graphMLOf("", "undirected", edge+ab), want: "a-b"},
		{name: "prefixed", text: `<?xml version="1.0"?><g:graphml xmlns:g="x"><g:graph edgedefault="directed"><g:node id="a"/></g:graph></g:graphml>`, want: "a"},
		{
			name: "ports and descriptions", want: "a-b",
			text: graphMLOf("<desc>x</desc>", "undirected", `<node id="a"><port name="p"/></node><node id="b"/><edge source="a" sourceport="p" target="b"/>`),
		},
		{
			name: "types and defaults", want: "a b a.code='7' a.ill='true' a.n=3 b.ill='false' b.n=2.5",
			text: graphMLOf(`<key id="code" for="node" attr.type="string"/><key id="i" for="node" attr.name="ill" attr.type="boolean"><default>0</default></key>`+
				`<key id="n" for="all" attr.type="float"><default>2.5</default></key>`, "undirected",
				`<node id="a"><data key="code">7</data><data key="i">True</data><data key="n"> 3 </data></node><node id="b"/>`),
		},
		{
			name: "entities and CDATA", want: "a&b a&b.t='<x>'",
			text: graphMLOf(`<key id="t" for="node"/>`, "directed", `<node id="a&amp;b"><data key="t"><![CDATA[<x>]]></data></node>`),
		},
		{
			name: "drawings", want: "a",
			text: graphMLOf(`<key id="d" for="node" yfiles.type="nodegraphics"/>`, "directed", `<node id="a"><data key="d"><Shape><Label>x</Label></Shape></data></node>`),
		},
		{
			name: "named by an attribute", options: Options{Names: "name"}, want: "ann ann.id='n0'",
			text: graphMLOf(`<key id="v" for="node" attr.name="name"/>`, "directed", `<node id="n0"><data key="v">ann</data></node>`),
		},
		{name: "a declared encoding", text: `<?xml version="1.0" encoding="ISO-8859-2"?>` + graphMLOf("", "directed", "<node id=\"\xa3\"/>"), want: "Ł"},
		{name: "weights unused", text: graphMLOf(weight, "directed", ab+`<edge source="a" target="b"><data key="w">2</data></edge>`), want: "a>b", says: `"weight"`},
		{name: "a weight missing", text: graphMLOf(weight, "directed", ab+edge), options: weighted, fails: "default_weight"},
		{name: "an undeclared node", text: graphMLOf("", "directed", `<node id="a"/>`+"\n"+edge), fails: `net:2: this edge leads to node "b"`},
		{name: "an undeclared key", text: graphMLOf("", "directed", `<node id="a"><data key="k">1</data></node>`), fails: `key "k"`},
		{name: "an id twice", text: graphMLOf("", "directed", ab+ab), fails: "an id of its own"},
		{name: "nested", text: graphMLOf("", "directed", `<node id="a"><graph/></node>`), fails: "one flat graph"},
		{name: "hyperedges", text: graphMLOf("", "directed", ab+`<hyperedge/>`), fails: "<hyperedge>"},
		{name: "two graphs", text: graphMLOf("", "directed", ab+`</graph><graph>`), fails: "one flat graph"},
		{name: "cut short", text: `<graphml><graph edgedefault="directed">` + ab, fails: "cut short"},
		{name: "other XML", text: `<?xml version="1.0"?><svg/>`, fails: "<svg>"},
		{name: "options for tables", text: graphMLOf("", "directed", ab), options: fromTo, fails: "apply to lists of edges"},
	})
}

func TestGML(t *testing.T) {
	const ab = "graph [ node [ id 1 ] node [ id 2 ] "
	checkReadings(t, []reading{
		{name: "undirected by default", text: ab + "edge [ source 2 target 1 ] ]", want: "1-2"},
		{name: "directed at the end", text: ab + "edge [ source 2 target 1 ] directed 1 ]", want: "2>1"},
		{name: "with a preface", text: "# c\nCreator \"x [y]\"\nVersion 1\ngraph\n[\nnode\n[\nid 1\n]\n]", want: "1"},
		{name: "no spaces at brackets", text: "graph[node[id 1]node[id 2]edge[source 1 target 2]]", want: "1-2"},
		{name: "drawings", text: "graph [ node [ id 1 graphics [ x 1.0 center [ y 2 ] ] ] ]", want: "1", says: `"graphics"`},
		{name: "numbers and strings", text: `graph [ node [ id 1 a -1.5E+2 b "7" c "&quot;&#233;" ] ]`, want: `1 1.a=-150 1.b='7' 1.c='"é'`},
		{name: "an isolated node needs no id", text: `graph [ node [ id 1 ] node [ x 1 ] ]`, want: "1 node 2 node 2.x=1"},
		{name: "labels that repeat", text: `graph [ node [ id 1 label "a" ] node [ id 2 label "a" ] ]`, want: "1 2 1.label='a' 2.label='a'", says: "named by their ids"},
		{name: "ids asked for", text: `graph [ node [ id 1 label "a" ] ]`, options: Options{Names: "id"}, want: "1 1.label='a'"},
		{name: "values", text: ab + "edge [ source 1 target 2 value 3 ] ]", options: Options{Weight: Column{Name: "value"}}, want: "1-2:3"},
		{name: "no such weight", text: ab + "edge [ source 1 target 2 value 3 ] ]", options: weighted, fails: "value"},
		{name: "an unknown node", text: ab + "\nedge [ source 1 target 3 ] ]", fails: `net:2: this edge leads to node "3"`},
		{name: "one end", text: ab + "edge [ source 1 ] ]", fails: "both a source and a target"},
		{name: "a missing bracket", text: "graph [ node [ id 1 node [ id 2 ] ]", fails: "missing ]"},
		{name: "an early bracket", text: ab + "] edge [ source 1 target 2 ]", fails: "edge"},
		{name: "cut short", text: ab, fails: "cut short"},
		{name: "two graphs", text: ab + "] graph [ ]", fails: "second graph"},
	})
}

func TestPajek(t *testing.T) {
	const three = "*Vertices 3\n"
	checkReadings(t, []reading{
		{name: "arcs", text: three + "*Arcs\n1 2\n", want: "1>2 3"},
		{name: "no arcs before edges", text: three + "*Arcs\n*Edges\n1 2\n", want: "1-2 3"},
		{name: "arcs and edges", text: "% c\n*Network x\n*vertices 3\n*ARCS\n1 2\n*edges\n2 3\n", want: "1>2 2>3 3>2"},
		{name: "lists", text: three + "*Arcslist\n1 2 3\n*Edgeslist\n2 3\n", want: "1>2 1>3 2>3 3>2"},
		{name: "matrix", text: three + "*Matrix\n0 2 0\n2 0 0\n0 0 0\n", options: weighted, want: "1-2:2 3"},
		{name: "two modes", text: "*Vertices 3 1\n*Matrix\n0 1\n", want: "1-3 2"},
		{name: "drawing hints", text: "*Vertices 2\n1 a 0.1 0.2 box ic Red\n2 b\n*Arcs\n1 2 2 c Blue\n", options: weighted, want: "a>b:2 a.id=1 a.x=0.1 a.y=0.2 b.id=2"},
		{name: "some labels", text: three + "2 \"b\"\n", want: "1 2 3 2.label='b'", says: "named by their ids"},
		{
			name: "relations", options: Options{Layer: Column{Usual: true}}, want: "1-2@home 2-3@work",
			text: three + "*Edges :1 \"home\"\n*Edges :2 \"work\"\n*Edges\n1: 1 2\n2: 2 3\n",
		},
		{name: "relations unused", text: three + "*Edges :1 \"home\"\n1 2\n", want: "1-2 3", says: "layer = true"},
		{name: "times unused", text: three + "*Edges\n1 2 1 [5-10]\n", want: "1-2 3", says: "times"},
		{name: "a partition", text: three + "*Partition class\n*Vertices 3\n1\n1\n2\n", want: "1 2 3 1.class=1 2.class=1 3.class=2"},
		{name: "out of range", text: three + "*Edges\n1 4\n", fails: "net:3: the second vertex is \"4\""},
		{name: "a short matrix", text: three + "*Matrix\n0 1 0\n", fails: "lacks 6 values"},
		{name: "two networks", text: three + "*Edges\n*Vertices 2\n", fails: "second set"},
		{name: "no vertices", text: "*Edges\n1 2\n", options: Options{Format: Pajek}, fails: "before *Vertices"},
	})
}
