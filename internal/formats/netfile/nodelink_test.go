package netfile

import "testing"

func TestNodeLinkJSON(t *testing.T) {
	file := func(nodes, links string) string { return `{"nodes": [` + nodes + "],\n" + `"links": [` + links + `]}` }
	const ab, first = `{"id": "a"}, {"id": "b"}`, `{"source": 0, "target": 1}`
	checkReadings(t, []reading{
		{
			name: "NetworkX", options: weighted, want: "a>b:2 c a.age=3 a.ill='true' b.code='07' c.age=5", says: "read node-link JSON",
			text: `{"multigraph": false, "graph": {"nodes": 3}, "edges": [{"weight": 2, "source": "a", "target": "b"}], "directed": true,
				"nodes": [{"age": 3, "ill": true, "id": "a"}, {"age": NaN, "code": "07", "id": "b"}, {"age": "5", "ill": null, "id": "c"}]}`,
		},
		{name: "ids before positions", text: file(`{"id": 2}, {"id": 1}, {"id": 0}`, first), want: "0-1 2"},
		{name: "ids as text", text: file(`{"id": "2"}, {"id": "1"}, {"id": "0"}`, first), want: "0-1 2"},
		{name: "positions", text: file(ab, first), want: "a-b", says: "positions"},
		{name: "positions with names", text: file(`{"name": "1"}, {"name": "2"}, {"name": "0"}`, first), want: "1-2 0 0.id=2 1.id=0 2.id=1"},
		{name: "names that repeat", text: file(`{"name": "a"}, {"name": "a"}`, first), want: "0-1 0.name='a' 1.name='a'", says: "named by their ids"},
		{name: "no names", text: file(`{}, {}, {}`, first), want: "0-1 2"},
		{name: "names as ids", text: file(`{"name": "a"}, {"name": "b"}`, `{"source": "b", "target": "a"}`), want: "a-b"},
		{name: "ids or positions", text: file(`{"id": 1}, {"id": 2}`, first), fails: `net:2: this edge leads to node "0"`},
		{name: "past the last position", text: file(ab, `{"source": 1, "target": 2}`), fails: "net:2: the target is \"2\", which is neither"},
		{name: "nodes as ends", text: file(ab, `{"source": {"x": 1, "id": "a"}, "target": {"id": "b"}}`), want: "a-b"},
		{name: "a grid", text: file(`{"id": [0, 0]}, {"id": [0, 1]}`, `{"source": [0, 0], "target": [0, 1]}`), want: "(0, 0)-(0, 1)"},
		{name: "from and to", text: file(`"a", "b"`, `{"from": "a", "to": "b", "source": "survey"}`), want: "a-b", says: `the edges' "source"`},
		{name: "only links", text: `[{"Source": 1.0, "Target": 9007199254740993}]`, want: "1-9007199254740993"},
		{name: "lists are no attributes", text: file(`{"id": "a", "pos": [1, 2]}`, ""), want: "a", says: `the nodes' "pos"`},
		{
			name: "timed", text: file(ab, `{"source": "a", "target": "b", "t": 20}`), want: "a-b[0,20]",
			options: Options{Roles: map[string]Column{"time": {Name: "t"}}, Window: 20},
		},
		{name: "an id twice", text: file(ab+`, {"id": "a"}`, ""), fails: "an id of its own"},
		{name: "no id", text: file(ab+`, {"x": 1}`, ""), fails: "no id"},
		{name: "one end", text: file(ab, `{"source": "a"}`), fails: "both a source and a target"},
		{name: "a key twice", text: file(ab, `{"source": "a", "target": "b", "target": "a"}`), fails: `net:2: the key "target" appears twice`},
		{name: "another JSON", text: `{"nodes": [{"id": 1}], "adjacency": [[]]}`, fails: `no "links" or "edges"`},
		{name: "pairs", text: `[[1, 2]]`, fails: "not an object"},
		{name: "a comma too many", text: file(ab, first+","), fails: "net:2: not valid JSON"},
		{name: "cut short", text: `{"nodes": [` + ab, fails: "not valid JSON"},
	})
}
