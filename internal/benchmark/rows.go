package main

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// row is one figure: of its subject alone, or the ratio between two sides.
type row struct {
	name, about        string
	subject, reference side
	measure            measure
	// faster makes the figure the reference's cost over the subject's, to be at
	// least must. Otherwise it is the subject's over the reference's, to be at most must.
	faster    bool
	must, aim float64
	// sameWork checks that both sides made about as many changes of state.
	sameWork bool
}

// measure picks the cost that a row compares.
type measure struct {
	unit string
	of   func(reading) float64
}

var (
	perChange    = measure{"ns a change", func(r reading) float64 { return 1e9 * r.simulating.Seconds() / floats.Sum(r.changes) }}
	perEvent     = measure{"ns an event", func(r reading) float64 { return 1e9 * r.simulating.Seconds() / (floats.Sum(r.changes) + r.moves) }}
	perReplicate = measure{"µs a replicate", func(r reading) float64 { return 1e6 * r.simulating.Seconds() / float64(len(r.changes)) }}
	perAgentDay  = measure{"ns an agent-day", func(r reading) float64 {
		return 1e9 * r.simulating.Seconds() / float64(len(r.changes)*r.nodes*days)
	}}
	perFork      = measure{"µs a fork", func(r reading) float64 { return 1e6 * r.simulating.Seconds() / float64(r.forks) }}
	workTime     = measure{"ms", func(r reading) float64 { return 1e3 * r.simulating.Seconds() }}
	perEffective = measure{"s for 400", func(r reading) float64 { return r.simulating.Seconds() * max(400/r.effective, 1) }}
	wholeTime    = measure{"ms in all", func(r reading) float64 { return 1e3 * r.whole.Seconds() }}
	wholePerNode = measure{"ns a node", func(r reading) float64 { return 1e9 * r.whole.Seconds() / float64(r.nodes) }}
	peakMemory   = measure{"MB", func(r reading) float64 { return r.peakBytes / 1e6 }}
	peakPerNode  = measure{"bytes a node", func(r reading) float64 { return r.peakBytes / float64(r.nodes) }}
)

const (
	usualNodes = 100_000
	days       = 100 // of the work "daily"
)

// usual is the job that others are compared with.
var usual = job{work: "sir", graph: "random", nodes: usualNodes, cases: 10, replicates: 30}

func (j job) with(change func(*job)) job {
	change(&j)
	return j
}

func rows() []row {
	return slices.Concat(peerRows(), scaleRows(), cliffRows(), featureRows(), groupRows(), fitRows())
}

func peerRows() []row {
	var rows []row
	for _, c := range []struct {
		name, about, peer string
		job
		peerReplicates int
		measure        measure
		must, aim      float64
	}{
		{"sir", "SIR", "pholme", usual, 15, perChange, 1.5, 3},
		{"sir-1k", "SIR on 1,000 nodes", "pholme", job{work: "sir", nodes: 1000, cases: 1, replicates: 20_000}, 20_000, perChange, 1.5, 3},
		{"sir-1m", "SIR on a million nodes", "pholme", job{work: "sir", nodes: 1_000_000, cases: 10, replicates: 3}, 1, perChange, 1.5, 3},
		{"sis", "SIS", "spreading_cr", job{work: "sis", nodes: usualNodes, cases: 1000, replicates: 3}, 1, perChange, 6, 12},
		{"delays", "SIR with delays", "nextnet", job{work: "delays", nodes: usualNodes, cases: 10, replicates: 10}, 2, perChange, 5, 10},
		{"daily", "daily SIS", "graph-tool", job{work: "daily", nodes: usualNodes, cases: 1000, replicates: 2}, 1, perAgentDay, 3, 6},
		{"custom", "vaccination as a Lua function", "eon", job{work: "custom", nodes: 10_000, cases: 100, replicates: 200}, 2, perChange, 100, 300},
	} {
		for _, graph := range []string{"random", "barabasi"} {
			c.graph, c.fromFile = graph, true
			rows = append(rows, row{
				name: c.name + "/" + graph, about: fmt.Sprintf("%s, against %s", c.about, c.peer),
				subject: c.job, reference: peer{c.peer, c.with(func(j *job) { j.replicates = c.peerReplicates })},
				measure: c.measure, faster: true, must: c.must, aim: c.aim, sameWork: true,
			})
		}
	}
	oneCase := usual.with(func(j *job) { j.work, j.cases, j.fromFile = "slower_sir", 1, true })
	many := job{work: "sir", graph: "random", nodes: 1000, cases: 1, replicates: 20_000, workers: 2, outcomesOnly: true, fromFile: true}
	return append(rows,
		row{
			name: "igraph", about: "SIR, against igraph", measure: perChange, faster: true, must: 5, sameWork: true,
			subject: oneCase, reference: peer{"igraph", oneCase.with(func(j *job) { j.replicates = 15 })},
		},
		row{
			name: "many-replicates", about: "20,000 replicates on two cores, the whole command, against pholme",
			subject: many, reference: peer{"pholme", many}, measure: wholeTime, faster: true, must: 1, sameWork: true,
		})
}

func scaleRows() []row {
	twoWorkers := func(name, about string, j job) row {
		return row{
			name: name, about: about, subject: j.with(func(j *job) { j.workers = 2 }), reference: j,
			measure: perChange, faster: true, must: 1.8,
		}
	}
	long := usual.with(func(j *job) { j.replicates = 200 })
	once := usual.with(func(j *job) { j.replicates = 1 })
	huge := once.with(func(j *job) { j.nodes = 10_000_000 })
	fizzle := job{work: "fizzle", graph: "random", nodes: 1000, cases: 1, replicates: 30_000, outcomesOnly: true}
	few := job{work: "sir", graph: "random", nodes: 100, cases: 1, replicates: 10_000, workers: 2}
	loaded := job{work: "fizzle", graph: "random", nodes: 200_000, cases: 1, replicates: 1, fromFile: true}
	loadedMore := loaded.with(func(j *job) { j.nodes *= 10 })
	return []row{
		twoWorkers("workers/sir", "two workers against one", long),
		twoWorkers("workers/lua", "two workers against one, with a Lua hook on each infection",
			usual.with(func(j *job) { j.work, j.nodes, j.replicates = "hook", 10_000, 600 })),
		{
			name: "logging", about: "default logging against record = false", measure: perChange, must: 1.05,
			subject: long, reference: long.with(func(j *job) { j.outcomesOnly = true }),
		},
		{name: "ten-million/memory", about: "peak memory of SIR on ten million nodes, building included", subject: huge, measure: peakMemory, must: 1500},
		{name: "ten-million/memory-growth", about: "the same for each node, against 100,000 nodes", subject: huge, reference: once, measure: peakPerNode, must: 1},
		{name: "ten-million/time-growth", about: "the whole command's time for each node, likewise", subject: huge, reference: once, measure: wholePerNode, must: 1},
		{
			name: "fizzle", about: "an outbreak that dies at once, on a million nodes against 1,000", measure: perReplicate, must: 2,
			subject: fizzle.with(func(j *job) { j.nodes = 1_000_000 }), reference: fizzle,
		},
		{
			name: "million-replicates", about: "peak memory of a million replicates, against ten thousand", measure: peakMemory, must: 2,
			subject: few.with(func(j *job) { j.replicates = 1_000_000 }), reference: few,
		},
		{name: "load/time", about: "loading ten million edges against one million, for each node", subject: loadedMore, reference: loaded, measure: wholePerNode, must: 1.5},
		{name: "load/memory", about: "its peak memory, likewise", subject: loadedMore, reference: loaded, measure: peakPerNode, must: 1},
		{name: "prompt", about: "the time until the prompt appears", subject: prompt{}, measure: wholeTime, must: 50},
	}
}

func cliffRows() []row {
	var rows []row
	for _, c := range []struct{ name, about, work, graph string }{
		{"star", "SIR on a star, from its hub", "sir", "star"},
		{"power-law", "SIR on a power law with exponent 2.1", "sir", "power_law"},
		{"weights", "SIR with weights over six orders of magnitude", "sir", "weighted"},
		{"fast-contact", "SIR with a contact rate 10,000 times that of recovery", "fast_sir", "random"},
		{"fast-contact-sis", "SIS likewise", "fast_sis", "random"},
		{"50-states", "SIR with 48 stages of infection", "stages", "random"},
		{"daily-policy", "SIR with a policy that changes a parameter every day", "daily_policy", "random"},
	} {
		subject := usual.with(func(j *job) { j.work, j.graph, j.replicates = c.work, c.graph, 10 })
		if c.work == "stages" {
			subject.replicates = 2
		}
		rows = append(rows, row{
			name: "cliff/" + c.name, about: c.about + ", against plain SIR", subject: subject, reference: usual, measure: perChange, must: 5,
		})
	}
	return rows
}

func featureRows() []row {
	complete := job{work: "mass_action", graph: "complete", nodes: 1000, cases: 10, replicates: 5000, outcomesOnly: true}
	walkers := job{work: "walkers", graph: "random", nodes: 100, walkers: 1000, cases: 500, replicates: 5}
	spread := walkers.with(func(j *job) { j.nodes = 1000 })
	forks := job{work: "sir", graph: "random", nodes: 1000, cases: 10, replicates: 1, forks: 20_000}
	return []row{
		{name: "fork", about: "a fork of SIR on 1,000 nodes in mid-epidemic", subject: forks, measure: perFork, must: 30},
		{
			name: "fork/lua", about: "the same with a policy, a hook and a rate in Lua", measure: perFork, must: 30,
			subject: forks.with(func(j *job) { j.work = "lua_policy" }),
		},
		{
			name: "lua-rate", about: "SIR with infection as a Lua function, against by", measure: perChange, must: 4, sameWork: true,
			subject: usual.with(func(j *job) { j.work, j.replicates = "lua_sir", 15 }), reference: usual,
		},
		{
			name: "complete", about: "SIR on a complete graph of ten million, against 1,000", measure: perChange, must: 5,
			subject: complete.with(func(j *job) { j.nodes, j.replicates = 10_000_000, 1 }), reference: complete,
		},
		{
			name: "walkers/places", about: "1,000 walkers on 100,000 places, against 100", measure: perEvent, must: 2,
			subject: walkers.with(func(j *job) { j.nodes = usualNodes }), reference: walkers,
		},
		{
			name: "walkers/crowd", about: "100 walkers to a place, against 10", measure: perEvent, must: 1.2,
			subject: walkers.with(func(j *job) { j.walkers, j.cases, j.replicates = 10_000, 5000, 1 }), reference: walkers,
		},
		{
			name: "walkers/network", about: "an event of 1,000 walkers, against SIS on 1,000 nodes", measure: perEvent, must: 1,
			subject: spread, reference: job{work: "sis", graph: "random", nodes: 1000, cases: 500, replicates: 200},
		},
		{
			name: "grid", about: "a replicate of grid_seir.lua, against 100,000 empty Lua callbacks", measure: perReplicate, must: 1,
			subject: example{"grid_seir.lua", 50}, reference: job{work: "empty_callbacks", graph: "complete", nodes: 100, cases: 1, replicates: 50},
		},
	}
}

func groupRows() []row {
	one := job{work: "seir", graph: "mixed", nodes: 20_000_000, cases: 100, replicates: 1}
	ages := one.with(func(j *job) { j.graph, j.groups = "ages", 18 })
	towns := job{work: "seir", graph: "towns", nodes: 10_000_000, groups: 10_000, cases: 100, replicates: 1}
	herds := job{work: "herds", graph: "herds", nodes: 196_168, groups: 1600, cases: 5, replicates: 10, fromFile: true}
	leaps := ages.with(func(j *job) { j.work, j.nodes, j.replicates = "leaps", 10_000_000, 200 })
	varying := func(work string) row {
		return row{
			name: "groups/" + work, about: "SEIR among 20 million with a varying rate, against a constant one", measure: perChange, must: 1.3,
			subject: one.with(func(j *job) { j.work = work }), reference: one,
		}
	}
	return []row{
		{
			name: "groups/seir", about: "SEIR among 20 million, against siminf", subject: one, reference: peer{"siminf", one},
			measure: perChange, faster: true, must: 3, sameWork: true,
		},
		{
			name: "groups/memory", about: "its peak memory, against 20,000", measure: peakMemory, must: 1.1,
			subject: one, reference: one.with(func(j *job) { j.nodes = 20_000 }),
		},
		varying("expression"), varying("curve"),
		{name: "groups/ages", about: "18 age groups and four layers, against one group", subject: ages, reference: one, measure: perChange, must: 3},
		{
			name: "groups/towns", about: "10,000 towns of 1,000 on a sparse graph, against 100", measure: perChange, must: 2,
			subject: towns, reference: towns.with(func(j *job) { j.nodes, j.groups, j.replicates = 100_000, 100, 100 }),
		},
		{
			name: "groups/herds", about: "1,600 herds with 466,692 dated moves, against siminf", subject: herds, reference: peer{"siminf-herds", herds},
			measure: perReplicate, faster: true, must: 1,
		},
		{name: "groups/leaps", about: "a year of 18 age groups, of ten million in all, by leaps of 0.25", subject: leaps, measure: perReplicate, must: 5000},
		{
			name: "groups/leaps-billion", about: "the same for a billion", measure: perReplicate, must: 5000,
			subject: leaps.with(func(j *job) { j.nodes = 1_000_000_000 }),
		},
	}
}

func fitRows() []row {
	school := job{work: "school", graph: "mixed", nodes: 763, cases: 1, replicates: 10_000, fitting: "filter", rows: 14}
	posterior := school.with(func(j *job) { j.fitting, j.replicates, j.workers = "posterior", 0, 2 })
	network := job{work: "daily_sir", graph: "random", nodes: 1000, cases: 10, replicates: 1000, fitting: "filter", rows: 40}
	endemic := job{work: "endemic", graph: "complete", nodes: 20, cases: 10, replicates: 5000, fitting: "filter", rows: 40}
	return []row{
		{
			name: "fit/school", about: "the 1978 school's likelihood from 10,000 particles, against pomp", subject: school,
			reference: peer{"pomp", school}, measure: workTime, faster: true, must: 3,
		},
		{name: "fit/posterior", about: "its posterior with the defaults on two cores, to an effective size of 400", subject: posterior, measure: perEffective, must: 5},
		{
			name: "fit/network", about: "a filter on 1,000 nodes with daily counts, against as many plain replicates", measure: workTime, must: 1.5,
			subject: network, reference: network.with(func(j *job) { j.fitting = "" }),
		},
		{
			name: "fit/memory-rows", about: "a filter's peak memory over 1,000 rows, against 40", measure: peakMemory, must: 1.5,
			subject: endemic.with(func(j *job) { j.rows = 1000 }), reference: endemic,
		},
		{
			name: "fit/memory-draws", about: "the school posterior's peak memory for 20,000 draws, against 2,000", measure: peakMemory, must: 1.5,
			subject: posterior.with(func(j *job) { j.replicates = 20_000 }), reference: posterior,
		},
	}
}
