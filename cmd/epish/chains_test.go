//go:build unix

package main

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"epish/internal/testkit/testenv"
)

const fitContent = `select (select group_concat(run || status || completed || data_hash) from runs),
	(select group_concat(concat_ws(' ', run, chain, draw, quote(value), quote(weight), quote(loglik)) order by run, chain, draw) from draws),
	(select group_concat(concat_ws(' ', run, replicate, t, value) order by run, replicate, t) from measures)`

func fitFolder(t *testing.T) *folder {
	f := newFolder(t)
	script, err := os.ReadFile("testdata/chains.lua")
	f.check(err)
	f.write("chains.lua", string(script))
	return f
}

func runChains(database string, more ...string) []string {
	return append([]string{"run", "chains.lua", "--seed", "7", "--db", database}, more...)
}

func TestShardsOfFitsAndForecastsMergeIntoTheWhole(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	f := fitFolder(t)
	printed := f.epish(runChains("whole.db")...)
	for shard := 1; shard <= 4; shard++ { // one more than there are chains
		f.epish(runChains(fmt.Sprintf("part%d.db", shard), "--shard", fmt.Sprint(shard, "/4"))...)
	}
	f.epish("merge", "--db", "all.db", "part4.db", "part3.db", "part1.db", "part2.db", "part1.db")
	f.wantRows("all.db", fitContent, f.query("whole.db", fitContent))
	if again := f.epish(runChains("all.db", "--resume")...); again != printed {
		t.Errorf("from the merged log the script prints\n%s\nwant\n%s", again, printed)
	}
	for _, run := range []string{"1", "4", "6", "7"} {
		f.epish("replay", run, "--db", "all.db")
	}
	f.alter("all.db", "update draw_values set value = 1 where run = 1 and chain = 2 and draw = 5")
	f.wantFailure([]string{"replay", "1", "--db", "all.db"}, "the replay failed")
	f.epish("delete", "1-8", "--db", "all.db")
	f.wantRows("all.db", "select (select count(*) from draw_values) + (select count(*) from chain_records), (select count(*) from fit_records)", "0,1")
}

func TestAnInterruptedFitKeepsItsDrawsAndResumes(t *testing.T) {
	t.Parallel()
	f := fitFolder(t)
	printed, env := f.epish(runChains("whole.db", "--workers", "1")...), f.env
	// Each hangs between its first draws and its last.
	for run, hold := range []struct {
		method string
		share  float64
	}{{"pmcmc", 0.9}, {"abc", 0.5}, {"mle", 0.995}} {
		calls, err := os.ReadFile(f.at(hold.method + ".calls"))
		f.check(err)
		f.env = append(slices.Clip(env), "HOLD="+hold.method, "ALL_CALLS="+string(calls), fmt.Sprint("HOLD_AT=", hold.share))
		p, number := f.start("epish", runChains("broken.db", "--resume", "--workers", "1")...), 1+3*run
		f.await("a draw", func() bool {
			query := f.start("epish", "sql", "--db", "broken.db", fmt.Sprintf("select 'found' as it from draws where run = %d limit 1", number))
			return query.exitCode() == 0 && strings.Contains(query.stdout.String(), "found")
		})
		_ = p.Process.Signal(os.Interrupt) // if it has ended, its exit code says so
		if code := p.exitCode(); code != exitInterrupted || !strings.Contains(p.stderr.String(), "chains finished, in run "+fmt.Sprint(number)) {
			t.Fatalf("%s exited with %d and wrote %s", hold.method, code, &p.stderr)
		}
		f.wantRows("broken.db", fmt.Sprint("select status from runs where run = ", number), "interrupted")
		f.epish("show", fmt.Sprint(number), "--db", "broken.db")
	}
	if f.env = env; f.epish(runChains("broken.db", "--resume")...) != printed {
		t.Error("the resumed script prints something else")
	}
	f.wantRows("broken.db", fitContent, f.query("whole.db", fitContent))
}
