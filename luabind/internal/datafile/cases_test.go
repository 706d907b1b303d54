package datafile_test

import (
	"strings"
	"testing"

	"epish/luabind/internal/luatest"
)

func TestCasesAreRowsOfPlainValues(t *testing.T) {
	given(t, "date,cases,sure,place\n2021-03-14,NA,FALSE,\n2021-03-13,5,TRUE,Bath\n")
	luatest.Prints(t, `for _, r in ipairs(epi.data.load("f")) do print(r.t, r.date, r.cases and r.cases + 1, r.sure == true, r.place) end`,
		"1\t2021-03-13\t6\ttrue\tBath\n2\t2021-03-14\tnil\tfalse\tnil")
	given(t, "t,cases\n0.5,3\n")
	luatest.Prints(t, `local r = epi.data.load("f")[1] print(r.t, r.date)`, "0.5\tnil")
}

func TestCaseOptions(t *testing.T) {
	given(t, "1 2 3\nseen;sent;area;n;m\n01/02/2021;02/02/2021;1;1.000;-99\n08/02/2021;02/02/2021;1;1.500;<5\n01/03/2021;02/02/2021;1;1.600;1\n08/02/2021;02/02/2021;2;7;1\n")
	luatest.Prints(t, `local rows = epi.data.load("f", { skip = 1, separator = ";", decimal = ",", encoding = "utf-8", time = 1, dates = "dmy", weeks = "mmwr",
		start = "2021-01-30", unit = "week", where = { area = 1 }, cumulative = "n", missing = { -99, "<5" }, fill_gaps = true })
		print(#rows, rows[2].t, rows[2].date, rows[2].n, rows[1].m, rows[2].m)`, "5\t2\t2021-02-13\t500\tnil\tnil")
	luatest.Prints(t, `print(epi.data.load("f", { skip = 1, count = "sent" })[1].count)`, "4")
	luatest.Fails(t, `epi.data.load("f", { skip = 1, dates = "dmy" })`, "test.lua:1:", "f:6: 2021-02-08 is also on line 4", `where = { area = "1" }`)
	luatest.Fails(t, `epi.data.load("f", { count = "" })`, "count is empty")
	luatest.Fails(t, `epi.data.load("f", { sheet = 1 })`, "sheet applies to")
	luatest.Fails(t, `epi.data.load("absent.csv")`, "cannot open absent.csv")
}

func TestCorrectionIsReportedOnce(t *testing.T) {
	given(t, "date,cases\n2021-03-13,5\n2021-03-14,-2\n")
	const want = `f:3: warning: column "cases" is negative: -2 at 2021-03-14`
	_, notes, err := luatest.Try(t, `epi.data.load("f") assert(epi.data.load("f")[2].cases == -2)`)
	if err != nil || !strings.HasPrefix(notes, want) || strings.Count(notes, "\n") != 1 {
		t.Errorf("got %q and %v, want %q", notes, err, want)
	}
}
