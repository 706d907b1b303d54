package main

import (
	"runtime"
	"strings"
	"testing"
)

func TestResultsTooLargeToReadAreRefusedWithinAMemoryLimit(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux tells its limits")
	}
	t.Parallel()
	f := newFolder(t)
	f.write("large.lua", `
		local function scenario(tmax, replicates)
			return { model = epi.models.sis { beta = 1, gamma = 1e-9 }, space = epi.graph.complete { n = 2 }, init = { I = 1 },
				tmax = tmax, replicates = replicates, record = { every = 1 } }
		end
		local long, wide = epi.run(scenario(2e6, 1)), scenario(9e4, 8000)
		wide.params = { gamma = 9 }
		wide = epi.run(wide)
		print(pcall(long.series, long, "I"))
		print(pcall(long.plot, long))
		print(pcall(wide.band, wide, "I"))
		local live = epi.start(scenario(2e6, 1)):advance()
		print(pcall(live.plot, live))`)
	p := f.start("sh", "-c", "ulimit -v 4000000 && exec epish run large.lua")
	if code := p.exitCode(); code != 0 || strings.Count(p.stdout.String(), "would pass the memory limit of") != 4 {
		t.Errorf("it exited with %d: %.2000s%.500s", code, p.stdout.String(), p.stderr.String())
	}
}
