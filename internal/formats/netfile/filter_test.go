package netfile

import "testing"

func matching(name string, values ...Value) Options {
	return Options{Matches: []Match{{Column{Name: name}, values}}}
}

func atMost(column Column, most Number) func(*Row) (bool, error) {
	return func(row *Row) (bool, error) {
		value, err := row.Get(column)
		x, isNumber := value.(Number)
		return isNumber && x <= most, err
	}
}

func TestWhere(t *testing.T) {
	const visits = "from;to;metres;setting;masked\na;b;1,5;home;TRUE\nb;c;12;work;false\nc;d;NA;Home;true\n"
	metres := Options{Where: atMost(Column{Name: "metres"}, 10)}
	light := Options{Where: atMost(Column{Name: "weight"}, 1)}
	checkReadings(t, []reading{
		{
			name: "by position", text: steps, want: "1-4[1,4] 2 3", says: "where dropped 5 of 8 rows, which leaves 2 nodes isolated",
			options: Options{Columns: timeFirst.Columns, Window: 1, Where: atMost(Column{Position: 4}, 10)},
		},
		{name: "by header", text: visits, options: metres, want: "a-b c d"},
		{name: "a text", text: visits, options: matching("setting", Text("home")), want: "a-b c d", says: `"Home", not "home"`},
		{name: "one of several", text: visits, options: matching("metres", Number(12), Number(1.5)), want: "a-b b-c d"},
		{name: "a truth", text: visits, options: matching("masked", Truth(true)), want: "a-b c-d"},
		{name: "an end", text: "a b\nb c\n", options: matching("from", Text("b")), want: "b-c a"},
		{name: "a dropped row may be bad", text: "from,to,weight,k\na,b,2,y\nb,,x,n\n", options: Options{Weight: weighted.Weight, Matches: matching("k", Text("y")).Matches}, want: "a-b:2"},
		{name: "GML", text: "graph [ node [ id 1 ] node [ id 2 ] node [ id 3 ] edge [ source 1 target 2 metres 3 ] edge [ source 2 target 3 ] ]", options: metres, want: "1-2 3"},
		{name: "a matrix", text: "0 1 0\n1 0 5\n0 5 0\n", options: light, want: "1-2 3"},
		{name: "Pajek", text: "*Vertices 3\n*Edges\n1 2 1\n2 3 4\n", options: light, want: "1-2 3"},
		{name: "a misspelt column", text: visits, options: matching("seting", Text("home")), fails: `did you mean "setting"`},
		{name: "a misspelt attribute", text: `[{"source": 1, "target": 2, "meters": 3}]`, options: metres, fails: `did you mean "meters"`},
		{name: "a misspelt value", text: visits, options: matching("setting", Text("hme")), fails: `never "hme"; it is "home", "work", "Home"`},
		{name: "no header", text: "a b 3\n", options: metres, fails: "there is no header"},
		{name: "past the last column", text: "a b 3\n", options: Options{Where: atMost(Column{Position: 4}, 1)}, fails: "net:1: in where: it asks for column 4"},
		{name: "a doubtful number", text: "from;to;metres\na;b;1,234\n", options: metres, fails: `decimal = ","`},
	})
}
