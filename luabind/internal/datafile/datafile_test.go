package datafile_test

import (
	"os"
	"strings"
	"testing"

	"epish/luabind/internal/luatest"
)

// given makes an empty working directory with one file in it, called "f".
func given(t *testing.T, text string) {
	t.Helper()
	t.Chdir(t.TempDir())
	if err := os.WriteFile("f", []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

func TestJSON(t *testing.T) {
	given(t, "\ufeff{\"z\": 1e-5, \"a\": [1, null, {\"b\": true}],\r\n \"gone\": null, \"m\": \"\\u00e9\"}")
	luatest.Prints(t, `local v = epi.json.read("f")
		for key in pairs(v) do io.write(key) end
		print("", v.z, #v.a, v.a[2], v.a[3].b, v.m, epi.json.decode("null"), epi.json.decode("[10,50]")[2])`,
		"zam\t1e-05\t3\tfalse\ttrue\té\tnil\t50")
}

func TestBadJSON(t *testing.T) {
	for text, want := range map[string]string{
		"{\n\"a\": 1,\n}":            "f:3: not valid JSON: invalid character '}' looking for beginning of object key string; remove the comma",
		"{\n// note\n}":              "f:2: not valid JSON",
		`{"path": "C:\data"}`:        "in a path",
		"{\"a\": 1,\n\"a\": 2}":      `f:2: the key "a" appears twice`,
		"[1e999]":                    "too large",
		"":                           "f:1: not valid JSON",
		"{} {}":                      "after top-level value",
		strings.Repeat("[", 100_000): "max depth",
	} {
		given(t, text)
		luatest.Fails(t, `epi.json.read("f")`, "test.lua:1:", want)
	}
	luatest.Fails(t, `epi.json.read("absent.json")`, "absent.json", "no such file")
}

const showRows = `for _, row in ipairs(rows) do
	for key, value in pairs(row) do io.write(key, "=", type(value) == "string" and "'" .. value .. "'" or value, " ") end
	io.write("| ")
end`

func TestCSVAsPeopleSaveIt(t *testing.T) {
	for text, options := range map[string]string{
		"id,name,x\n007,\"é, b\",1.5\n8,NA,NA\n":                      "",
		"\ufeff#id, name, x\r\n\r\n007, \"é, b\", 1.5\r\n8,NA,\r\n,,": "",
		"id\tname\tx\n007\t\xe9, b\t15e-1\n8\tNA\t\n":                 "",
		"id;name;x;\n007;é, b;1,5;\n8;NA;;\n":                         `decimal = ","`,
		"sep=|\nid|name|x\n007|é, b|1.5\n8|NA|\n":                     "",
		"A title\nid,name,x\n007,\"é, b\",1.5\n8,NA,\n":               "skip = 1",
	} {
		given(t, text)
		luatest.Prints(t, `local rows = epi.csv.read("f", {`+options+`}) `+showRows,
			"id='007' name='é, b' x=1.5 | id='8' name='NA' |")
	}
	given(t, "1,2\n3,4\n")
	luatest.Prints(t, `local rows = epi.csv.read("f", {header = false, text = {"2"}}) `+showRows, "1=1 2='2' | 1=3 2='4' |")
}

func TestDoubtsAreNoted(t *testing.T) {
	for text, want := range map[string]string{
		"a\n1\nabout 2\n3\n":       `f:3: column "a" is read as strings, since "about 2" is not a number`,
		"a\n1 200\n":               `f:2: column "a" is read as numbers, such as "1 200"`,
		"a,b\nx,1\ny,2\nTotal,3\n": `f:4: the row "Total" is read as data`,
		"0.5,2\n1,3\n":             "give header = false",
		"a\n\xe9\n":                "read as Windows-1252",
		"a,b\n1,x\nn/a,y\n2,3\n":   "",
	} {
		given(t, text)
		_, notes, err := luatest.Try(t, `epi.csv.read("f")`)
		if err != nil || !strings.Contains(notes, want) || want == "" && notes != "" {
			t.Errorf("%q gave %q and %v, want %q", text, notes, err, want)
		}
	}
}

func TestBadCSV(t *testing.T) {
	for text, want := range map[string]string{
		"a,b\n1,2\n3\n":         "f:3: this row has 1 cells and the first has 2",
		"Title\na,b\n1,2\n":     "give skip",
		"a;b\n1;2\n3;4,5\n":     `f:3: cannot tell what number "4,5" is in column "b"`,
		"a;b\n1;7\n2;1.200\n":   `f:3: in column "b", 1.200 may have decimals or be in the thousands`,
		"a\n1.200\n1.200.000\n": "may have decimals",
		"a\n\"1,200\"\n":        "name the decimal mark",
		"a,a\n1,2\n":            `two columns are called "a"`,
		"a,b\n\"1,2\n":          "f:2:",
		"\n":                    "f is empty",
	} {
		given(t, text)
		luatest.Fails(t, `epi.csv.read("f")`, "test.lua:1:", want)
	}
}

func TestCSVRoundTrip(t *testing.T) {
	given(t, "")
	luatest.Prints(t, `epi.mkdir("a/b")
		local rows = { { t = 1 / 3, note = 'say "hi",\nthen go' }, { t = 1e20, big = -1 / 0 }, { t = 2e6 } }
		epi.csv.write("a/b/f.csv", rows, { header_prefix = "#" })
		local back, columns = epi.csv.read("a/b/f.csv")
		for i, row in ipairs(rows) do
			for _, name in ipairs(columns) do assert(back[i][name] == row[name], name) end
		end
		epi.csv.write("f", { { 1, "x" }, { 2 } }, { columns = { "n", "s" }, separator = ";" })
		io.write(table.concat(columns, " "), "\n", io.open("f"):read("*a"))`, "t note big\nn;s\n1;x\n2;")
	luatest.Fails(t, `epi.csv.write("f", { { time = 1 } }, { columns = { "tmie" } })`, "tmie", "time")
	luatest.Fails(t, `epi.csv.write("f", { { a = {} } })`, "rows[1] holds")
	luatest.Fails(t, `epi.csv.write("absent/f", { { a = 1 } })`, "cannot write absent/f")
	luatest.Fails(t, `epi.mkdir("f/g")`, "cannot make the folder f/g")
}

func TestAnEmptyRowComesBack(t *testing.T) {
	given(t, "")
	for _, c := range []struct{ rows, write, read, want string }{
		{rows: `{ { x = 1 }, {}, { x = 3 } }`, want: "x=1 | | x=3 |"},
		{rows: `{ {}, { x = 1, y = 2 }, { x = "" }, {} }`, want: "| x=1 y=2 | | |"},
		{rows: `{ { x = 1, y = 2 }, {}, { y = 3 } }`, write: `separator = " "`, read: `separator = " "`, want: "x=1 y=2 | | y=3 |"},
		{rows: `{ { x = 1, y = 2 }, {} }`, write: `separator = "\t"`, want: "x=1 y=2 | |"},
		{rows: `{ {}, { 1, 2 }, {} }`, read: "header = false", want: "| 1=1 2=2 | |"},
		{rows: `{ { ["a;b"] = "c;d" } }`, want: "a;b='c;d' |"},
	} {
		luatest.Prints(t, `epi.csv.write("f", `+c.rows+`, {`+c.write+`}) local rows = epi.csv.read("f", {`+c.read+`}) `+showRows, c.want)
	}
	given(t, "\"x\",\"y\"\n\"\",\"\"\n,\n\n\"1\",\"2\"\n")
	luatest.Prints(t, `print(#epi.csv.read("f"))`, "1")
}

func TestCSVHoldsNoFormulaUnlessAsked(t *testing.T) {
	given(t, "")
	const rows = `{ { ["=a"] = "=1+1", n = -2.5 }, { ["=a"] = "'@x", n = 1 / 0 }, { ["=a"] = "\t-b", n = -1e-9 } }`
	luatest.Prints(t, `local rows = `+rows+`
		for _, raw in ipairs { false, true } do
			epi.csv.write("f", rows, { raw = raw, header_prefix = "#" })
			io.write(io.open("f"):read("*a"))
			for i, row in ipairs(epi.csv.read("f", { raw = raw })) do
				assert(row.n == rows[i].n and (row["=a"] == rows[i]["=a"] or raw and i == 3), i)
			end
		end`, "#'=a,n\n'=1+1,-2.5\n''@x,Inf\n\"'\t-b\",-1e-09\n"+"#=a,n\n=1+1,-2.5\n'@x,Inf\n\"\t-b\",-1e-09")
}

func TestCSVErrorsCarryNoEscapes(t *testing.T) {
	given(t, "\x1b[2J\n1\n")
	luatest.Fails(t, `epi.csv.read("f", { text = { "name" } })`, `choose from \x1b[2J`)
}

func TestCSVWithMarksBetweenThousands(t *testing.T) {
	for text, options := range map[string]string{
		"d;a;b\n31.01.2024;1.200;1.234,5\n":      `decimal = ","`,
		"d;a;b\n31.01.2024;1\u00a0200;1 234,5\n": `decimal = ","`,
		"d;a;b\n31.01.2024;1,200;1,234.5\n":      `decimal = "."`,
		"d;a;b\n31.01.2024;1'200;1,234.5\n":      "",
	} {
		given(t, text)
		luatest.Prints(t, `local rows = epi.csv.read("f", {`+options+`}) `+showRows, "d='31.01.2024' a=1200 b=1234.5 |")
	}
	given(t, "a;b\n1.200;0.5\n")
	luatest.Prints(t, `epi.csv.write("g", { { a = 1.234 }, { a = 2, b = 3 } }, { separator = ";" })
		print(epi.csv.read("f")[1].a, epi.csv.read("g")[1].a)`, "1.2\t1.234")
}
