package graphs_test

import (
	"archive/zip"
	"bytes"
	"errors"
	"os"
	"testing"

	"github.com/xuri/excelize/v2"

	"epish/luabind/internal/luatest"
)

func given(t *testing.T, text string) {
	t.Helper()
	t.Chdir(t.TempDir())
	if err := os.WriteFile("f", []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

const showEdges = `local function show(g)
	for _, edge in ipairs(g:edges()) do io.write(edge[1], "-", edge[2], " ") end
	print(g:stats().nodes)
end
`

func TestWhere(t *testing.T) {
	given(t, "step,from,to,metres,setting,masked\n1,1,4,12,home,TRUE\n1,2,3,40,work,FALSE\n2,1,4,7,home,FALSE\n2,2,4,,school,TRUE\n")
	for where, want := range map[string]string{
		`function(row) return row[4] and row[4] <= 10 end`:   "1-4 4",
		`function(row) return (row.metres or 0) > 20 end`:    "2-3 4",
		`function(row) return row.masked and #row == 6 end`:  "1-4 2-4 4",
		`function(row) return row.setting:match("^s") end`:   "2-4 4",
		`{ setting = "home" }`:                               "1-4 4",
		`{ setting = { "work", "school" }, masked = false }`: "2-3 4",
		`{ [1] = 2 }`: "1-4 2-4 4",
		`{}`:          "1-4 2-3 2-4 4",
	} {
		luatest.Prints(t, showEdges+`show(epi.graph.load("f", { where = `+where+` }))`, want)
	}
	for where, want := range map[string]string{
		`function(row) return row.meters < 10 end`:            `did you mean "metres"`,
		`function(row) return row.metres < 10 end`:            "f:5: in where:",
		`function(row) return row[0] end`:                     "0 is no column",
		`function(row) return row[4] == "7" end`:              "keeps none of the 4 rows",
		`function(row) last = last or row return last[1] end`: "a row lasts only",
		`{ setting = {} }`:                                    "an empty list",
		`{ setting = print }`:                                 `where["setting"]`,
		`"home"`:                                              "where",
	} {
		luatest.Fails(t, `epi.graph.load("f", { where = `+where+` })`, "test.lua:1:", want)
	}
}

func TestAnEdgeOfWeightZeroIsNoNeighbour(t *testing.T) {
	given(t, "1 2 1\n1 3 0\n2 3 1\n1 4 0\n")
	luatest.Prints(t, `for _, g in ipairs { epi.graph.load("f", { weight = true }), epi.graph.from_edges { { 1, 2, 1 }, { 1, 3, 0 }, { 2, 3, 1 }, { 1, 4, 0 } } } do
		print(g:stats().nodes, g:stats().edges, g:degree(1), table.concat(g:neighbours(1)))
	end`, "4\t2\t1\t2\n4\t2\t1\t2")
}

func TestEdgesAndNodesFromOneFile(t *testing.T) {
	book := excelize.NewFile()
	_, err := book.NewSheet("People")
	err = errors.Join(err, book.SetSheetRow("Sheet1", "B2", &[]string{"ann", "bo"}),
		book.SetSheetRow("People", "A1", &[]string{"id", "age"}), book.SetCellStr("People", "A2", "bo"), book.SetCellInt("People", "B2", 61))
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	member, _ := archive.Create("study.xlsx") // a Buffer never fails
	other, ages := "ages.csv", "id,age\nbo,8\n"
	if err = errors.Join(err, book.Write(member)); err == nil {
		member, _ = archive.Create(other)
		_, err = member.Write([]byte(ages))
	}
	if err = errors.Join(err, archive.Close()); err != nil {
		t.Fatal(err)
	}
	given(t, packed.String())
	luatest.Prints(t, `print(epi.graph.load("f", { member = "study.xlsx", sheet = 1, node_sheet = "People" }):attr("age", "bo"),
		epi.graph.load("f", { member = "study.xlsx", sheet = "Sheet1", node_member = "ages.csv" }):attr("age", "bo"))`, "61\t8")
}

func TestSaveWritesNoFormulaUnlessAsked(t *testing.T) {
	given(t, "")
	luatest.Prints(t, showEdges+`local g = epi.graph.from_edges { { "=1+1", -2 } }
		for _, raw in ipairs { false, true } do
			g:save("g.csv", { raw = raw })
			io.write(io.open("g.csv"):read("*a"):match("\n(.*),"), " ")
			show(epi.graph.load("g.csv"))
		end`, "\"'=1+1\",-2 =1+1--2 2\n=1+1,-2 =1+1--2 2")
}
