package sims_test

import (
	"fmt"
	"math/rand/v2"
	"sync"
	"testing"

	lua "github.com/yuin/gopher-lua"

	"epish/internal/base/rng"
	"epish/internal/jobs/experiment"
	"epish/luabind/internal/api"
	"epish/luabind/internal/graphs"
	"epish/luabind/internal/lua51"
	"epish/luabind/internal/scenario"
	"epish/luabind/internal/sims"
	"epish/stdlib"
)

// planLibrary has plan(scenario) in place of epi.run, to leave the log out.
var planLibrary = sync.OnceValues(func() (*api.Library, error) {
	plan := api.Function{Name: "plan", Params: []api.Field{{Name: "scenario", Type: scenario.Type}}, Run: func(c api.Call) (lua.LValue, error) {
		plan, err := scenario.Plan(c, c.Arg(0).Table())
		return &lua.LUserData{Value: plan}, err
	}}
	modules := []api.Module{scenario.Module(), scenario.Dists(), sims.Module(), graphs.Module(), {Functions: []api.Function{plan}}}
	return api.NewLibrary(modules, stdlib.Files, scenario.AnnotationTypes())
})

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func hostFor(b *testing.B) *api.Host {
	host := must(planLibrary()).NewHost(lua51.Options{}, experiment.NewJob(experiment.Options{}))
	b.Cleanup(host.Close)
	stream := rng.New(1)
	random := rand.New(&stream)
	host.Rand = func() *rand.Rand { return random }
	host.SetContext(b.Context())
	return host
}

func evaluate(host *api.Host, source string) lua.LValue {
	return must(host.Call1(host.Function(must(lua51.Compile([]byte(source), "benchmark.lua")))))
}

func planOf(b *testing.B, source string) *experiment.Plan {
	return evaluate(hostFor(b), source).(*lua.LUserData).Value.(*experiment.Plan)
}

// timeReplicates makes each iteration one replicate.
func timeReplicates(b *testing.B, name, source string) {
	b.Run(name, func(b *testing.B) {
		worker := must(planOf(b, source).NewWorker(1))
		defer worker.Close()
		b.ReportAllocs()
		for replicate := 1; b.Loop(); replicate++ {
			must(worker.Run(b.Context(), replicate))
		}
	})
}

func sir(nodes int, infection, policies string) string {
	return fmt.Sprintf(`
local args = { beta = 0.3, late = 1e6 }
return plan {
  model = epi.model {
    states = { "S", "I", "R" }, params = { beta = args.beta, gamma = 1 },
    rules = { { "S -> I", %s }, { "I -> R", rate = "gamma" } },
  },
  space = epi.graph.erdos_renyi { n = %d, mean_degree = 10 }, init = { I = "1%%" }, record = false,
  policies = { %s },
}`, infection, nodes, policies)
}

const (
	byContact  = `by = "I", rate = "beta"`
	byFunction = `rate = function(a, p) return p.beta * a.near.I end`
)

func BenchmarkRateFunction(b *testing.B) {
	timeReplicates(b, "by", sir(100_000, byContact, ""))
	timeReplicates(b, "function", sir(100_000, byFunction, ""))
}

func BenchmarkIsolation(b *testing.B) {
	timeReplicates(b, "no functions", sir(1000, byContact, ""))
	timeReplicates(b, "policy", sir(1000, byContact, `{ at = 2, action = function(sim) sim:record("x", math.min(args.beta, sim.time)) end }`))
	timeReplicates(b, "rate function", sir(1000, byFunction, ""))
	timeReplicates(b, "large table", "local large = {} for i = 1, 10000 do large[i] = i end"+
		sir(1000, `rate = function(a, p) return p.beta * a.near.I * large[1] end`, `{ on = "S -> I", action = function() return large[2] end }`))
}

const emptyCallbacks = `return plan {
  model = epi.model { states = { "S" }, rules = { { "*", rate = 1, action = function() end } } },
  space = epi.graph.complete { n = 100 }, tmax = 1000, record = false,
}`

// BenchmarkCallbacks runs 100,000 callbacks in each iteration.
func BenchmarkCallbacks(b *testing.B) {
	timeReplicates(b, "empty", emptyCallbacks)
	for _, body := range [][2]string{
		{"state", "return a.state"}, {"near", "return a.near.S"}, {"count", `sim:count("S")`},
		{"count_in_ring", `a:count_in_ring(1, "S")`}, {"wander", "a:wander()"},
	} {
		timeReplicates(b, body[0], `return plan {
  model = epi.model { states = { "S" }, rules = { { "*", rate = 1, action = function(a, sim) `+body[1]+` end } } },
  space = epi.space.grid { width = 21, height = 21, wrap = true, agents = 100 }, tmax = 1000, record = false,
}`)
	}
}

// BenchmarkWorkers shares its iterations, each of 100,000 callbacks, between the
// cores. Run it with -cpu 1,2.
func BenchmarkWorkers(b *testing.B) {
	plan := planOf(b, `return plan {
  model = epi.model { states = { "S", "I" }, rules = {
    { "*", rate = 1, action = function(a) a:set_state(math.random() * (1 + a.near.I) < 0.7 and "I" or "S") end },
  } },
  space = epi.graph.ring { n = 100 }, tmax = 1000, record = false,
}`)
	b.ResetTimer()
	b.RunParallel(func(pb *testing.PB) {
		worker := must(plan.NewWorker(1))
		defer worker.Close()
		for replicate := 1; pb.Next(); replicate++ {
			must(worker.Run(b.Context(), replicate))
		}
	})
}

// BenchmarkFork forks an epidemic on 1,000 nodes at about its peak.
func BenchmarkFork(b *testing.B) {
	const variables = "local cases, limit, factor, levels = 0, 100, 1, { low = 1, high = 0.8 } "
	for _, c := range [][3]string{
		{"no functions", byContact, ""},
		{"functions", `rate = function(a, p) return factor * p.beta * a.near.I end`, `
			{ on = "S -> I", action = function() cases = cases + 1 end },
			{ every = 1, action = function() factor, cases = cases > limit and levels.high or levels.low, 0 end }`},
		{"lockdown", byContact, `epi.lockdown.policy { when = "I > 50", duration = 5, scale = { beta = 0.8 } }`},
		{"vaccination", byContact, `epi.vaccination.campaign { every = 1, doses = 20, state = "R" }`},
	} {
		start := variables + "local plan = epi.start local function start()" + sir(1000, c[1], c[2]) + " end local sim = start():advance(2.5) "
		for _, work := range [][2]string{{"fork", "sim:fork()"}, {"fork and advance", "sim:fork():advance(0.01)"}} {
			b.Run(c[0]+"/"+work[0], func(b *testing.B) {
				host := hostFor(b)
				fork := evaluate(host, start+"return function() "+work[1]+" end")
				b.ReportAllocs()
				for b.Loop() {
					must(host.Call1(fork))
				}
			})
		}
	}
}
