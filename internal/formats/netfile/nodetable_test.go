package netfile

import "testing"

func TestNodeTables(t *testing.T) {
	const edges = "1 2\n2 3\n"
	checkReadings(t, []reading{
		{name: "no header", text: edges, nodes: "1\tA\n2\tB\n3\tA\n", want: "1-2 2-3 1.group='A' 2.group='B' 3.group='A'", says: "node_columns"},
		{
			name: "columns named", text: edges, nodes: "x 1 30\ny 2 40\n", options: Options{NodeColumns: []string{"_", "id", "age"}},
			want: "1-2 2-3 1.age=30 2.age=40", says: "has no row for 1 node",
		},
		{name: "a header in a comment", text: edges, nodes: "# id age\n1 30\n", want: "1-2 2-3 1.age=30"},
		{name: "a value like its header", text: edges, nodes: "id,smoker\n1,smoker\n2,no\n", want: "1-2 2-3 1.smoker='smoker' 2.smoker='no'"},
		{name: "years in the header", text: edges, nodes: "id,2020\n1,5\n", want: "1-2 2-3 1.2020=5"},
		{name: "an unknown header", text: "a b\n", nodes: "wer,was\na,x\n", want: "a-b a.was='x'", says: "read as a header"},
		{name: "rows without nodes", text: edges, nodes: "id,a\n1,5\n9,6\n", want: "1-2 2-3 1.a=5", says: `with no matching node, such as "9"`},
		{name: "rows added", text: edges, nodes: "id,a\n1,5\n0,6\n", options: Options{AddNodes: true}, want: "1-2 2-3 0 0.a=6 1.a=5", says: "added 1 isolated node"},
		{name: "only names", text: edges, nodes: "Id\n1\n4\n", options: Options{AddNodes: true}, want: "1-2 2-3 4"},
		{name: "matched by label", text: "a b\n", nodes: "Id,Label,n\n1,a,5\n2,b,6\n", want: "a-b a.Id=1 a.n=5 b.Id=2 b.n=6", says: "matched by column 2"},
		{name: "nothing matches", text: edges, nodes: "id,a\nx,5\ny,6\n", fails: "no row matches"},
		{name: "missing values", text: edges, nodes: "id,a\n1,NA\n2,\n3,4\n", want: "1-2 2-3 3.a=4"},
		{name: "a word among numbers", text: edges, nodes: "id,a\n1,5\n2,?\n3,4\n", says: `"a" is text because of "?" on line 3`},
		{name: "codes stay text", text: edges, nodes: "id,zip\n1,01234\n2,99999\n", want: "1-2 2-3 1.zip='01234' 2.zip='99999'"},
		{name: "two rows that differ", text: edges, nodes: "id,a\n1,5\n1,6\n", fails: "nodes:3: the a of node \"1\""},
		{name: "overlapping communities", text: edges, nodes: "1 1\n2 1 2\n3 2\n", fails: "one value in each column"},
		{name: "two columns of one name", text: edges, nodes: "id,a,a\n1,5,6\n", fails: "two columns"},
		{name: "for GraphML", text: graphMLOf("", "directed", `<node id="1e+05"/>`), nodes: "id,a\n1e+05,5\n", want: "1e+05 1e+05.a=5"},
		{
			name: "inside the edges", text: "1 2 MED PAT\n2 3 PAT NUR\n", options: Options{Columns: []string{"from", "to", "from.role", "to.role"}},
			want: "1-2 2-3 1.role='MED' 2.role='PAT' 3.role='NUR'",
		},
	})
}

func TestLFRPairHasCommunities(t *testing.T) {
	nodes := write(t, "community.dat", "1\t1 \n2\t1 \n3\t2 \n")
	reading{
		text: "1\t2\n2\t1\n2\t3\n3\t2\n", options: Options{Nodes: nodes},
		want: "1-2 2-3 1.community=1 2.community=1 3.community=2",
	}.check(t)
}
