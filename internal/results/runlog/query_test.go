package runlog

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"testing"
	"time"
)

func TestQueriesOnlyRead(t *testing.T) {
	log := newLog(t)
	addRun(t, log, 0, ending(5))
	other := filepath.Join(t.TempDir(), "other.db")
	for _, statement := range []string{
		"delete from outcomes", "update outcomes set final = 0", "drop view runs", "create table notes (x)",
		"with x as (select 1) delete from outcomes", "pragma user_version = 9", "pragma query_only = off",
		"pragma journal_mode = delete", "attach '" + other + "' as other", "vacuum into '" + other + "'", "vacuum",
	} {
		wantError(t, log.Query(t.Context(), new(Table), statement), "read-only")
	}
	wantError(t, log.Query(t.Context(), new(Table), "select 1; delete from outcomes"), "2 statements")
	wantRows(t, log, "select final from outcomes", "[[95] [5]]")
	if _, err := os.Stat(other); err == nil {
		t.Error("a query made a file")
	}
}

func TestQueriesAsPeopleTypeThem(t *testing.T) {
	log := newLog(t)
	for query, want := range map[string]string{
		"select 1;":                     "[[1]]",
		"select 1; -- a note":           "[[1]]",
		"-- it's first\r\nselect 1;;\n": "[[1]]",
		"\ufeffselect ';' /* ; */":      "[[;]]",
		"select 'a--b', 'it''s'":        "[[a--b it's]]",
		"with recursive n(i) as (select 1 union all select i + 1 from n where i < 3) select sum(i) from n": "[[6]]",
		"select name from pragma_table_info('series')":                                                     "[[run] [replicate] [t] [state] [count]]",
	} {
		wantRows(t, log, query, want)
	}
	for query, want := range map[string]string{
		" -- nothing":                       "0 statements",
		"select * from outcome":             `did you mean "outcomes"?`,
		"select o.fnal from outcomes o":     `did you mean "final"?`,
		"select stdev(final) from outcomes": `did you mean "stddev"?`,
		"select ?":                          "expected 1 arguments",
		"selec 1":                           "syntax error",
	} {
		wantError(t, log.Query(t.Context(), new(Table), query), want)
	}
}

func TestFunctions(t *testing.T) {
	log := newLog(t)
	const from = " from (select column1 as x from (values (2), (4.0), (4), (4), (null), (5), (5), (7), (9)))"
	for query, want := range map[string]string{
		"select sqrt(9), sqrt(2.25), ln(exp(2)), pow(2, 10), log10(1000), floor(-1.5), ceil(1.2)": "[[3 1.5 2 1024 3 -2 2]]",
		"select sqrt(null), sqrt(-1), ln(0), pow(null, 0), pow(1, null)":                          "[[<nil> <nil> <nil> <nil> <nil>]]",
		"select round(pow(stddev(x), 2) * 7, 9), median(x)" + from:                                "[[32 4.5]]",
		"select quantile(x, 0), quantile(x, 0.75), quantile(x, 1)" + from:                         "[[2 5.5 9]]",
		"select stddev(x), median(x), quantile(x, 0.5)" + from + " where x > 9":                   "[[<nil> <nil> <nil>]]",
		"select stddev(x), median(x)" + from + " where x = 9":                                     "[[<nil> 9]]",
		"select x > 4, median(x)" + from + " where x not null group by 1":                         "[[0 4] [1 6]]",
	} {
		wantRows(t, log, query, want)
	}
	wantError(t, log.Query(t.Context(), new(Table), "select quantile(x, 95)"+from), "from 0 to 1")
	wantError(t, log.Query(t.Context(), new(Table), "select sqrt('four')"), "sqrt needs a number")
}

func TestAnEndlessQueryCanBeCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	time.AfterFunc(20*time.Millisecond, cancel)
	err := newLog(t).Query(ctx, new(Table), "with recursive n(i) as (select 1 union all select i + 1 from n) select max(i) from n")
	if !errors.Is(err, context.Canceled) {
		t.Errorf("the error is %v", err)
	}
}

func TestExecWrites(t *testing.T) {
	log := newLog(t)
	check(t, log.Exec(t.Context(), new(Table), "create table notes (x); insert into notes values (sqrt(4)); -- done"))
	wantError(t, log.Exec(t.Context(), new(Table), "begin; insert into notes values (3)"), "rolled back")
	wantError(t, log.Exec(t.Context(), new(Table), "insert into absent values (1); insert into notes values (4)"), "no such table")
	wantRows(t, log, "select x from notes", "[[2]]")
}

func TestDeclaredTypesChangeNoValue(t *testing.T) {
	log := newLog(t)
	var returned Table
	check(t, log.Exec(t.Context(), &returned, `create table cases (onset date, seen DATETIME, sent timestamp, ill boolean);
		insert into cases values ('03/04/2020', '2020-04-03T10:00:00Z', 1585908000, 2), ('2020-04-03', 'soon', 1.5, 0);
		select * from cases`))
	want := [][]any{{"03/04/2020", "2020-04-03T10:00:00Z", int64(1585908000), int64(2)}, {"2020-04-03", "soon", 1.5, int64(0)}}
	for _, got := range [][][]any{returned.Rows, rowsOf(t, log, "select * from cases")} {
		if !reflect.DeepEqual(got, want) {
			t.Errorf("the rows are %#v", got)
		}
	}
}

const endless = "with recursive n(i) as (select 1 union all select i + 1 from n) "

func TestEndlessQueriesAreRefused(t *testing.T) {
	t.Setenv(secondsVariable, "0.05")
	log := newLog(t)
	check(t, log.Exec(t.Context(), new(Table), "create view forever as "+endless+"select i from n"))
	for _, query := range []string{
		endless + "select * from n", endless + "select count(*) from n", endless + "select median(i) from n",
		endless + "select i from n order by -i", "select max(i) from forever",
		"with n(s) as (select '' union select s || 'x' from n) select count(*) from n",
	} {
		wantError(t, log.Query(t.Context(), new(Table), query), "its limit of 0.05 s")
	}
	wantError(t, log.Exec(t.Context(), new(Table), "select 1; create table t as select * from forever"), "its limit of 0.05 s")
	wantRows(t, log, "select count(*) from sqlite_schema where name = 't'", "[[0]]")
	wantError(t, log.Query(t.Context(), new(Table), "select zeroblob(2e9)"), "would pass the limit of")

	t.Setenv(secondsVariable, "long")
	wantError(t, log.Query(t.Context(), new(Table), "select max(i) from forever"), `is "long"`)
}

// slowSink takes longer over its header than a recursive query may.
type slowSink struct{ Table }

func (s *slowSink) Header(columns []string) error {
	time.Sleep(800 * time.Millisecond)
	return s.Table.Header(columns)
}

func TestOnlyRecursionItselfIsTimed(t *testing.T) {
	log := newLog(t)
	t.Setenv(secondsVariable, "0.5")
	check(t, log.Query(t.Context(), new(slowSink), endless+"select * from n limit 3"))

	t.Setenv(secondsVariable, "0.001")
	check(t, log.Exec(t.Context(), new(Table), "create table ten as values (0), (1), (2), (3), (4), (5), (6), (7), (8), (9)"))
	wantRows(t, log, "select sum(g.column1) from ten a, ten b, ten c, ten d, ten e, ten f, ten g", "[[45000000]]")
}
