package netfile

import (
	"fmt"
	"testing"

	"epish/engine/graph"
)

func TestSeparatorsAndNames(t *testing.T) {
	longTabs := rowsOf(2000, func(i int) string { return fmt.Sprintf("%d\t%d", i%50, 50+i/50) })
	checkReadings(t, []reading{
		{name: "one edge", text: "a b", want: "a-b"},
		{name: "aligned", text: "  1    2\n 10\t\t3\n", want: "1-2 10-3"},
		{name: "pipes", text: "a|b\nb|c\n", want: "a-b b-c"},
		{name: "tags under a header", text: "from,to,tags\na,b,x;y\nb,c,y;z\n", want: "a-b b-c"},
		{name: "tags in most rows", text: "a,b,x|y\nb,c,y|z\nc,d,z\n", want: "a-b b-c c-d"},
		{name: "tags in every row", text: "a,b,x;y\nb,c,y;z\n", says: `"a,b,x" on line 1 is one name`},
		{name: "a comma in the title", text: "Contacts, week 3\n1;2;0,5\n2;3;1,5\n", want: "1-2 2-3"},
		{name: "tabs and spaces", text: "1\t2\n2 3\n3\t4\n", want: "1-2 2-3 3-4"},
		{name: "a late space for a tab", text: longTabs + "7 900\n", says: "2001 undirected edges"},
		{name: "a late lone name with a space", text: longTabs + "Ann Lee\n", fails: "net:2001:"},
		{name: "names with spaces between tabs", text: "Ann Lee\tBo Li\nBo Li\tcy\n", want: "Ann Lee-Bo Li Bo Li-cy"},
		{name: "names with commas between tabs", text: "Lee, Ann\tLi, Bo\nLi, Bo\tcy\n", want: "Lee, Ann-Li, Bo Li, Bo-cy"},
		{name: "names with commas in quotes", text: "\"Lee, Ann\" \"Li, Bo\"\n\"Li, Bo\" cy\n", want: "Lee, Ann-Li, Bo Li, Bo-cy"},
		{name: "unquoted spaces", text: "Ann Lee bo\nbo cy\n", fails: "quote a name"},
		{name: "doubled quotes", text: "\"a \"\"x\"\"\",b\nb,c\n", want: `a "x"-b b-c`},
		{name: "R's escaped quotes", text: `"a \"x\" y" "b"` + "\n\"b\" \"c\"\n", want: `a "x" y-b b-c`},
		{name: "single quotes", text: "'a b','c'\n'c',O'Neil\n", want: "O'Neil-c a b-c"},
		{name: "open quote", text: "a,b\n\"b,c\nc,d\n", fails: "net:2: a quotation mark is never closed"},
		{name: "a note over two lines", text: "from,to,note\na,b,\"x\ny\"\nb,c,z\n", want: "a-b b-c"},
		{name: "grid nodes", text: "(0, 0) (0, 1) {}\n(0, 1) (1, 1) {}\n", want: "(0, 0)-(0, 1) (0, 1)-(1, 1)"},
		{name: "floats for integers", text: "1.0 2.0\n2 3.000000\n3.000000000000000000e+00 1e+05\n", want: "1-2 100000-3 2-3"},
		{name: "leading zeros", text: "007 8\n7 8\n", want: "007-8 7-8", says: `"007" and "7" are different nodes`},
		{name: "no-break spaces", text: "Ann\u00a0Lee,bo\nAnn Lee,cy\n", want: "Ann Lee-bo Ann Lee-cy"},
		{name: "a broken formula", text: "a,b\n#REF!,b\n", fails: "net:2: \"#REF!\" is a spreadsheet's error"},
		{name: "letter case", text: "Ann bo\nann bo\n", says: `"Ann" and "ann" are different nodes`},
		{name: "rounded by a spreadsheet", text: "1.23457E+11,2\n", fails: "rounded"},
		{name: "long numbers", text: "12345678901234567890 12345678901234567891\n", want: "12345678901234567890-12345678901234567891"},
		{name: "NA", text: "a,b\nb,NA\n", fails: `missing = {} or missing = "NA"`},
		{name: "NA as a name", text: "a,b\nb,NA\n", options: Options{Missing: []string{}}, want: "NA-b a-b"},
		{name: "NA as no node", text: "a,b\nc,NA\nb,a\n", options: Options{Missing: []string{"NA"}}, want: "a-b c", says: "skipped 1 row"},
		{name: "an empty end", text: "from,to\na,b\nc,\n", fails: "net:3: an edge needs two nodes"},
		{name: "comments", text: "# a\n1 2 # b\n% c\n2 3\n", want: "1-2 2-3"},
		{name: "names like comments", text: "a,b\n#x,b\n", want: "a-b", says: "such as line 2"},
		{name: "first names like comments", text: "#x,b\na,b\n", want: "a-b", says: "such as line 1"},
		{name: "a cut last line", text: "1 2\n2 3\n3", fails: "net:3:"},
		{name: "one column", text: "1\n2\n", fails: "needs two nodes"},
		{name: "nothing", text: "# only this\n", fails: "no nodes or edges"},
		{name: "adjacency", text: "a b c\nb c\nd\n", file: "x.adjlist", want: "a-b a-c b-c d"},
		{name: "adjacency unannounced", text: "a;b\nb;c;d\n", fails: `format = "adjacency"`},
		{name: "DOT", text: "graph G {\n a -- b\n}\n", fails: "DOT"},
	})
}

func TestHeaders(t *testing.T) {
	chain := rowsOf(12, func(i int) string { return fmt.Sprintf("n%d;n%d", i, i+1) })
	checkReadings(t, []reading{
		{name: "by name, not place", text: "Target,Source\na,b\n", options: Options{Directed: Yes}, want: "b>a"},
		{name: "words above numbers", text: "Quelle;Ziel\n1;2\n2;3\n", want: "1-2 2-3"},
		{name: "a pair", text: "node1,node2\na,b\nb,c\n", want: "a-b b-c", says: "read as a header"},
		{name: "names that look paired", text: "v1,v2\nv3,v4\n", want: "v1-v2 v3-v4"},
		{name: "ends after an id", text: "id,person_a,person_b\n1,5,6\n2,6,7\n", want: "5-6 6-7"},
		{name: "in a comment", text: "# w i j\n5 1 2\n6 2 3\n", want: "1-2 2-3"},
		{name: "doubtful", text: "person,friend\na,b\n", fails: "header = true or header = false"},
		{name: "doubtful and settled", text: "person,friend\na,b\n", options: Options{Header: Yes}, want: "a-b"},
		{name: "unknown words", text: "Quelle;Ziel\n" + chain, fails: "header = true or header = false"},
		{name: "unknown words in a short file", text: "Quelle;Ziel\na;b\n", says: "header = true"},
		{name: "none", text: "from,to\na,b\n", options: Options{Header: No}, want: "a-b from-to"},
		{name: "one end", text: "Target,Type,Weight\na,Directed,1\n", fails: "only one column of nodes"},
		{name: "repeated", text: "from,to\na,b\nfrom,to\nb,c\n", want: "a-b b-c", says: "repeats of the header"},
		{name: "R's rows of a subset", text: "\"\",\"V1\",\"V2\"\n\"3\",\"a\",\"b\"\n\"7\",\"b\",\"c\"\n", want: "a-b b-c"},
		{name: "pandas without names", text: ",0,1\n0,5,6\n1,6,7\n2,7,8\n", want: "5-6 6-7 7-8"},
		{name: "row numbers without a header", text: "1 5 6\n2 6 7\n3 7 8\n4 8 5\n", fails: "may number the rows"},
		{name: "skipped by request", text: "3 2\n1 2\n2 3\n", options: Options{Skip: 1}, want: "1-2 2-3"},
		{name: "sizes", text: "13 12\n" + rowsOf(12, func(i int) string { return fmt.Sprint(i, i+1) }), fails: "skip = 1"},
		{name: "a total below", text: "from,to,w\n1,2,1\n2,3,1\nTotal,,2\n", fails: "net:4:"},
	})
}

func TestTablesThatAreNotPlainEdges(t *testing.T) {
	groups := rowsOf(30, func(i int) string { return fmt.Sprint(i, i%3) })
	checkReadings(t, []reading{
		{name: "groups", text: groups, fails: "table of nodes"},
		{name: "groups that are edges", text: groups, options: fromTo, says: "31 nodes"},
		{name: "a late repeat", text: rowsOf(3000, func(i int) string { return fmt.Sprint(10+i%2000, i%3) }), says: "2003 nodes"},
		{name: "Gephi's nodes", text: "Id,Label\na,Ann\nb,Bo\n", fails: "table of nodes"},
		{name: "a short header above names", text: "from,to\nann,bo,3\nbo,cy,1\ncy,dee,3\n", fails: "one name fewer"},
		{name: "sensor times", text: "20 1 2\n40 1 2\n60 3 4\n80 1 2\n", fails: "looks like times"},
		{name: "times with points", text: "20.0 1.0 2.0\n40.0 1.0 2.0\n60.0 3.0 4.0\n80.0 1.0 2.0\n", fails: "looks like times"},
		{name: "times, with weights asked for", text: "28820 1 2\n28860 2 3\n29300 1 3\n29320 3 4\n", options: weighted, fails: "looks like times"},
		{name: "Unix times", text: "1700000001 1 2\n1700000007 3 4\n", fails: "looks like times"},
		{name: "dates", text: "2024-01-01,a,b\n2024-01-02,c,d\n", fails: "looks like times"},
		{name: "headed times", text: "day,p,q\n1,1,2\n2,2,3\n", fails: "looks like times"},
		{name: "a lower triangle", text: "5 1 1\n31 1 1\n36 2 1\n7 2 1\n", want: "1-31 1-5 2-36 2-7"},
		{name: "many columns", text: "a,b,c,d,e,f\nb,c,d,e,f,g\n", fails: "which of 6 columns"},
	})
}

func TestDirections(t *testing.T) {
	const snap = "# Directed graph (each unordered pair of nodes is saved once): x\n"
	checkReadings(t, []reading{
		{name: "undeclared", text: "1 2\n2 1\n2 3\n", want: "1-2 2-3", says: "directed = true"},
		{name: "asked for", text: "1 2\n2 1\n2 3\n", options: Options{Directed: Yes}, want: "1>2 2>1 2>3"},
		{name: "SNAP", text: snap + "1 2\n2 3\n", want: "1>2 2>3"},
		{name: "SNAP, both ways", text: snap + "1 2\n2 1\n", want: "1-2", says: "both ways"},
		{name: "SNAP, cut short", text: "# Nodes: 3 Edges: 5\n1 2\n2 3\n", says: "is it complete?"},
		{name: "KONECT", text: "% asym unweighted\n1 2\n2 1\n", want: "1>2 2>1"},
		{name: "KONECT overridden", text: "% asym unweighted\n1 2\n2 1\n", options: Options{Directed: No}, want: "1-2"},
		{name: "KONECT with removals", text: "% sym dynamic\n1 2 1 5\n1 2 -1 9\n", says: "remove an edge"},
		{
			name: "KONECT's two sides", text: "% bip unweighted\n% 2 2 1\n1 1\n2 1\n",
			want: "left:1-right:1 left:2-right:1 left:1.side=1 left:2.side=1 right:1.side=2",
		},
		{name: "Gephi, mixed", text: "Source,Target,Type\na,b,Directed\nb,c,Undirected\n", want: "a>b b>c c>b"},
		{name: "Gephi overridden", text: "Source,Target,Type\na,b,Undirected\n", options: Options{Directed: Yes}, want: "a>b"},
		{name: "Gephi, misspelt", text: "Source,Target,Type\na,b,Directed\nb,c,Direct\n", fails: `net:3: the type is "Direct"`},
		{name: "another kind of type", text: "from,to,type\na,b,mention\n", want: "a-b", says: `column "type"`},
	})
}

func TestWeightsAndLayers(t *testing.T) {
	third := Options{Weight: Column{Position: 3}}
	checkReadings(t, []reading{
		{name: "never guessed", text: "from,to,weight\na,b,2\n", want: "a-b", says: `left unused: column "weight" (weights apply only with weight =)`},
		{name: "named in columns only", text: "a b 2\n", options: Options{Columns: []string{"from", "to", "weight"}}, want: "a-b", says: "left unused"},
		{name: "by a name in columns", text: "2 a b\n", options: Options{Columns: []string{"w", "from", "to"}, Weight: Column{Name: "w"}}, want: "a-b:2"},
		{name: "misspelt", text: "from,to,minutes\na,b,2\n", options: Options{Weight: Column{Name: "minuts"}}, fails: `did you mean "minutes"`},
		{name: "named without a header", text: "a b 2\n", options: Options{Weight: Column{Name: "w"}}, fails: "weight = 3"},
		{name: "one of several", text: "a b 2 3\n", options: weighted, fails: "several columns"},
		{name: "absent", text: "a b\n", options: weighted, fails: "no column for the weights"},
		{name: "negative", text: "a b 1\nb c -1\n", options: third, fails: "net:2: the weight is -1"},
		{name: "infinite", text: "a b 1\nb c inf\n", options: third, fails: `net:2: the weight is "inf"`},
		{name: "empty", text: "a,b,2\nb,c,\n", options: third, fails: "default_weight"},
		{name: "defaulted", text: "a,b,2\nb,c,NA\n", options: Options{Weight: third.Weight, DefaultWeight: new(3.0)}, want: "a-b:2 b-c:3"},
		{name: "repeats add up", text: "a b 1\nb a 2\n", options: third, want: "a-b:3", says: "adding up"},
		{name: "mirrored count once", text: "a b 2\nb a 2\n", options: third, want: "a-b:2"},
		{name: "largest", text: "a b 1\nb a 2\n", options: Options{Weight: third.Weight, Repeats: graph.Max}, want: "a-b:2"},
		{name: "loops and repeats", text: "a b\na b\nc c\n", want: "a-b c", says: "dropped 1 self loop and 1 repeated edge"},
		{name: "decimal commas among spaces", text: "1 2 0,5\n2 3 1,25\n", options: third, want: "1-2:0.5 2-3:1.25"},
		{name: "a doubtful comma", text: "a;b;1,234\nb;c;2\n", options: third, fails: `decimal = ","`},
		{name: "a doubtful point", text: "a;b;1.234\nb;c;2\n", options: third, fails: `decimal = ","`},
		{name: "a comma settled by the column", text: "a;b;1,234\nb;c;2,5\n", options: third, want: "a-b:1.234 b-c:2.5"},
		{name: "a comma settled by the user", text: "a;b;1,234\n", options: Options{Weight: third.Weight, Decimal: '.'}, want: "a-b:1234"},
		{name: "thousands", text: "a;b;1.234,5\nb;c;1 000\n", options: third, want: "a-b:1234.5 b-c:1000"},
		{name: "a point in plain CSV", text: "a,b,1.234\n", options: third, want: "a-b:1.234"},
		{name: "NumPy's numbers", text: "a b {'w': np.float64(2.5)}\n", options: Options{Weight: Column{Name: "w"}}, want: "a-b:2.5"},
		{name: "an unused dictionary", text: "a b {'weight': 2}\n", want: "a-b", says: `the edges' "weight"`},
		{name: "layers", text: "from,to,where\na,b,home\na,b,work\n", options: Options{Layer: Column{Name: "where"}}, want: "a-b@home a-b@work"},
		{name: "a missing layer", text: "from,to,layer\na,b,home\nb,c,\n", options: Options{Layer: Column{Usual: true}}, fails: "net:3: this edge has no layer"},
	})
}
