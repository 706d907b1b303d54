package datafile_test

import (
	"crypto/sha256"
	"fmt"
	"testing"

	"epish/luabind/internal/luatest"
)

func TestMatrixHasNamesOnlyFromLabels(t *testing.T) {
	given(t, ",5,0\n0,2,1\n5,4,3\n")
	luatest.Prints(t, `local m = epi.matrix.load("f") print(#m, m[1][2], m[2][1], type(m.names[1]), m.names[2])`, "2\t2\t3\tstring\t5")
	given(t, "1,2\n3,4\n")
	luatest.Prints(t, `local m = epi.matrix.load("f") print(#m, m[1][2], m.names)`, "2\t2\tnil")
}

func TestMatrixOptions(t *testing.T) {
	given(t, "1 2 3\nyear;close;x;y;n\n2020;TRUE;a;b;1.500\n2020;TRUE;b;a;NA\n2020;FALSE;a;b;7\n2021;TRUE;a;b;8\n")
	luatest.Prints(t, `local m = epi.matrix.load("f", { skip = 1, separator = ";", decimal = ",", fill = 0.5, header = true,
		where = { year = 2020, [2] = true }, columns = { from = "y", to = 3, value = "n" } })
		print(m.names[1], m[1][2], m[2][1])`, "b\t1500\t0.5")
	luatest.Fails(t, `epi.matrix.load("f", { skip = 1 })`, "test.lua:1:", "f: several columns")
	luatest.Fails(t, `epi.matrix.load("f", { sheet = 1 })`, "sheet applies to")
	luatest.Fails(t, `epi.matrix.load("absent.csv")`, "cannot open absent.csv")
}

func TestMatrixNotesAreGivenOnce(t *testing.T) {
	given(t, "Contacts\n1,2\n3,4\n")
	const want = "f: skipped line 1, \"Contacts\", as a title\n"
	if _, notes, err := luatest.Try(t, `epi.matrix.load("f") epi.matrix.load("f")`); err != nil || notes != want {
		t.Errorf("got %q and %v, want %q", notes, err, want)
	}
}

func TestMatrixIsAnInputOfTheRun(t *testing.T) {
	const text = "1,2\n3,4\n"
	given(t, text)
	luatest.Prints(t, `epi.matrix.load("f")
		epi.run { model = epi.model { states = { "R", "I" }, rules = { { "I -> R", rate = 1 } } }, space = epi.graph.complete { n = 2 }, init = { I = 1 } }
		print(epi.sql("SELECT sha256 FROM sources WHERE kind = 'input'")[1].sha256)`, fmt.Sprintf("%x", sha256.Sum256([]byte(text))))
}
