package main

import (
	"fmt"
	"runtime"
	"strings"
	"testing"
)

func TestExportTakesAnyNumberOfRuns(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.write("wide.lua", `local points = {} for i = 1, 1100 do points[i] = { i = i } end
		epi.sweep { points = points, scenario = function()
			return { model = epi.models.si { beta = 1 }, space = epi.graph.complete { n = 2 }, init = { I = 1 } }
		end }`)
	f.epish("run", "wide.lua")
	args := []string{"export", "--table", "replicates", "--params"}
	for run := 1; run <= 1050; run++ {
		args = append(args, fmt.Sprint(run))
	}
	if lines := strings.Count(f.epish(args...), "\n"); lines != 1+1050 {
		t.Errorf("there are %d lines", lines)
	}
}

func TestEndlessQueriesAreRefusedWithinAMemoryLimit(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux tells its limits")
	}
	t.Parallel()
	f := newFolder(t)
	f.write("small.lua", smallRun)
	f.epish("run", "small.lua")
	f.env = append(f.env, "EPISH_RECURSION_SECONDS=inf")
	endless := func(first, next, result string) string {
		return fmt.Sprintf("with recursive n(i) as (select %s union all select %s from n) select %s from n", first, next, result)
	}
	f.write("ask.lua", fmt.Sprintf("epi.sql(%q)", endless("1", "i + 1", "i")))
	for want, args := range map[string][]string{
		"the limit of 20 MB for Lua's data": {"run", "ask.lua", "--max-memory", "20MB"},
		"would pass the memory limit of":    {"sql", endless("1", "i + 1", "zeroblob(1e4)")},
		"would pass the limit of":           {"sql", endless("'a'", "i || i", "length(i)")},
	} {
		p := f.start("sh", append([]string{"-c", `ulimit -v 4000000 && exec epish "$@"`, "sh"}, args...)...)
		if code := p.exitCode(); code != exitError || !strings.Contains(p.stderr.String(), want) {
			t.Errorf("%v exited with %d: %.500s", args, code, p.stderr.String())
		}
	}
}
