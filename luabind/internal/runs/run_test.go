package runs_test

import (
	"fmt"
	"strings"
	"testing"

	"epish/internal/jobs/experiment"
	"epish/luabind/internal/luatest"
)

// chain is a scenario with no chance in it: the infection passes down a line of
// four, a step a day, and each case lasts two and a half days. rows prints a query.
const chain = `local function chain(more)
  local scenario = {
    name = "chain", space = epi.graph.from_edges { { "a", "b" }, { "b", 7 }, { 7, "007" } }, init = { I = { "a" } },
    model = epi.model {
      states = { "S", "I", "R" }, params = { wait = 1 },
      rules = { { "S -> I", by = "I", after = "wait" }, { "I -> R", after = 2.5 } },
    },
    replicates = 3, record = { every = 1, events = true },
  }
  for key, value in pairs(more or {}) do scenario[key] = value end
  return scenario
end
local function rows(...)
  for _, row in ipairs(epi.sql(...)) do
    local cells = {}
    for _, value in pairs(row) do cells[#cells + 1] = tostring(value) end
    print(table.concat(cells, " "))
  end
end
`

// afterChain locates the line that follows chain.
var afterChain = fmt.Sprintf("test.lua:%d: ", 1+strings.Count(chain, "\n"))

func TestAResultPrintsAsATable(t *testing.T) {
	luatest.Prints(t, chain+`print(epi.run(chain { finish = function(sim) sim:record("cost", sim.replicate) end }))`, `
Run 1, chain: 3 replicates, seed 1

state  final  peak  peak_time  entered  time_average
S          0     3          0        3       1.09091
I          0     3          2        4       1.81818
R          4     4        5.5        4       1.09091

measure  last value  replicates
cost      2.0 ± 2.5           3

End time 5.5, after 7 events; ended by absorbed (3).
Means ± half their 95% intervals.`)
}

func TestAResultsNumbersCanBeRead(t *testing.T) {
	luatest.Prints(t, chain+`
local r = epi.run(chain { finish = function(sim) sim:record("cost", sim.replicate) end })
print(r.run, r.name, r.seed, r.replicates, r.status, r.params.wait, r.ended_by.absorbed, r.ended_by.tmax, r.batch)
print(r.final.R.mean, r.peak.I.mean, r.initial.I.mean, r.end_time.mean, r.events.n)
local cost = r.measures.cost
print(cost.mean, cost.sd, ("%.3f %.3f"):format(cost.low, cost.high), "cost " .. cost)
print(unpack(r:values("measures", "cost")))
local row = r:series("I")[3]
print(#r:series("I"), row.t, row.mean)
print(epi.result(1) == r, epi.result().final.R.mean)`, `
1	chain	1	3	done	1	3	0	nil
4	3	1	5.5	3
2	1	-0.484 4.484	cost 2.0 ± 2.5
1	2	3
7	2	3
true	4`)
}

func TestEachPublicTableIsFilled(t *testing.T) {
	luatest.Prints(t, chain+`
local r = epi.run(chain { policies = { { at = 1.5, action = function(sim) sim:record("ill", sim:count("I")) end } } })
rows("select run, name, seed, replicates, status from runs")
rows("select name, value from params")
rows("select replicate, end_time, events, ended_by from replicates where run = ? and replicate = ?", r, 2)
rows("select final, peak, peak_time, entered from outcomes where state = ? and replicate = 3", "I")
rows("select group_concat(count) from series where state = 'I' and replicate = 1")
rows("select t, agent, from_state, to_state, source from events where replicate = 1 and t <= 3")
rows("select agent, state from starts where replicate = 1")
rows("select t, name, value from measures where replicate = 1")`, `
1 chain 1 3 done
wait 1
2 5.5 7 absorbed
0 3 2 4
1,2,3,3,2,1,0
1 b S I a
2 7 S I b
2.5 a I R
3 007 S I 7
a I
1.5 ill 2`)
}

func TestMovesBirthsAndDeathsAreLogged(t *testing.T) {
	luatest.Prints(t, chain+`
local r = epi.run {
  model = epi.model { states = { "S", "I" }, rules = { { "S -> I", by = "I", prob = 1 }, { "I ->", after = 50 } } },
  space = epi.space.places { graph = epi.graph.from_edges { { "home", "work" } }, agents = 2, move_rate = 1, start = { "home", "work" } },
  init = { I = { 1 } }, tmax = 60, record = { moves = true },
  policies = { { at = 59.5, action = function(sim) sim:add_agent { state = "S", place = "home" } end } },
}
rows("select agent, state, place from starts")
rows("select (select count(*) from events where from_state = to_state) = moves and moves > 50 from replicates")
rows("select agent, source, place in ('home', 'work') from events where from_state = 'S' and to_state = 'I'")
rows("select t, agent from events where to_state is null limit 1")
rows("select t, agent, place from events where from_state is null")`, `
1 I home
2 S work
1
2 1 1
50 1
59.5 3 home`)
}

func TestRecordFalseLogsOutcomesOnly(t *testing.T) {
	luatest.Prints(t, chain+`epi.run(chain { record = false })
rows("select (select count(*) from outcomes), (select count(*) from series), (select count(*) from events)")`, "9 0 0")
}

func TestALiveSimulationIsLoggedAsFarAsItHasCome(t *testing.T) {
	luatest.Prints(t, chain+`
local sim = epi.start(chain { tmax = 100 })
print(sim:advance(2.2):result().final.I.mean, sim:advance():result().final.R.mean)
rows("select run, kind, status, replicates, ended_by, end_time from runs join replicates using (run)")
rows("select max(t) from series where run = 1")`, `
3	4
1 live done 1 paused 2.2
2 live done 1 absorbed 5.5
2`)
}

func TestValuesInSQLStayValues(t *testing.T) {
	luatest.Prints(t, chain+`
local name = "x'); drop table outcomes; --"
epi.run(chain { name = name })
print(epi.sql("select name from runs where name = ?", name)[1].name == name, #epi.sql("select * from outcomes"))
local row = epi.sql("select ? as a, ? as b, 7 / ? as c", nil, true, 2)[1]
print(row.a, row.b, row.c, #epi.sql("select 1 from outcomes limit ?", 2))`, "true	9\nnil	1	3.5	2")
}

func TestArgumentsTakeTheTypesOfTheirDefaults(t *testing.T) {
	const script = chain + `
local a = epi.args { wait = 2, file = "", fast = false, sizes = { 1, 2 }, same = "as it was" }
print(a.wait * 2, a.file, a.fast, a.sizes[3] + 1, a.same)
epi.run(chain())
rows("select name, value from params order by position")`
	set := func(name, value string) func(*experiment.Options) {
		return func(o *experiment.Options) {
			o.Arguments = map[string]string{"wait": "1e-1", "file": "007", "fast": "true", "sizes": "[10, 20,30]"}
			o.Arguments[name] = value
		}
	}
	stdout, _, err := luatest.Try(t, script, set("file", "007"))
	if want := "0.2\t007\ttrue\t31\tas it was\nwait 1\nargs.wait 0.1\nfile 007\nfast 1\nsizes 10,20,30\nsame as it was\n"; err != nil || stdout != want {
		t.Errorf("printed %q, want %q; the error is %v", stdout, want, err)
	}
	for setting, want := range map[[2]string]string{
		{"wait", "0,5"}:    `--set wait=0,5: "0,5" is not a number`,
		{"wait", "nan"}:    "is not a number",
		{"fast", "maybe"}:  "true or false",
		{"sizes", "1,x,3"}: `"x" is not a number`,
		{"wiat", "1"}:      `unknown argument "wiat"; did you mean "wait"?`,
	} {
		if _, _, err := luatest.Try(t, script, set(setting[0], setting[1])); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("with %v the error is %v, want %q", setting, err, want)
		}
	}
}

func TestMistakesWithResults(t *testing.T) {
	for source, want := range map[string]string{
		`print(epi.run(chain()).fnal)`:                                          `did you mean "final"?`,
		`print(epi.run(chain()).final.X)`:                                       `unknown state "X"`,
		`print(epi.run(chain()).final.R.maen)`:                                  `did you mean "mean"?`,
		`print(epi.run(chain()).final.R / 4)`:                                   "take its mean",
		`print(epi.run(chain()).measures.cost)`:                                 `unknown measure "cost"`,
		`epi.run(chain()):values("final")`:                                      "name a state",
		`epi.run(chain { record = false }):series("I")`:                         "has no series",
		`epi.result(9)`:                                                         "there is no run 9",
		`print(epi.args { beta = 1 }.btea)`:                                     `did you mean "beta"?`,
		`epi.sql("delete from outcomes")`:                                       "read-only",
		`epi.sql("select 1 as a, 2 as a")`:                                      "rename one with AS",
		`epi.sql("select ?", 1, 2)`:                                             "arguments",
		`epi.run(chain { finish = function() epi.sql("select 1") end })`:        "cannot be called inside a replicate",
		`epi.run(chain { finish = function(s) s:record("x", s.replicat) end })`: "replicate",
	} {
		luatest.Fails(t, chain+source, afterChain, want)
	}
}

func TestAQuerysRowsPrintInColumns(t *testing.T) {
	luatest.Prints(t, chain+`
local found = epi.sql("select 'a' as name, 1 as n union all select 'bcdef', 250")
print(found)
print(epi.sql("select 1 where 0"))
local copied = epi.run(chain { finish = function(sim) sim:record("length", #tostring(found)) end })
print(copied.measures.length.mean == #tostring(found))`, `
name     n
a        1
bcdef  250
{}
true`)
}
