package analysis

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"epish/engine"
	"epish/internal/base/ticks"
	"epish/internal/results/runlog"
)

// Extinction describes when the infected states became empty for good.
type Extinction struct {
	// Censored counts the replicates that still had cases when they ended.
	Extinct, Censored int
	// Survival is the Kaplan–Meier chance that the infection outlasts each time.
	Survival []Point
	// Median is NaN if the infection lasts in more than half of the replicates.
	Median float64
	// Mean is that of the extinction time cut off at the last time observed, so
	// with censoring it is a lower bound.
	Mean runlog.Estimate
}

// lifetime is how long a replicate's infection was seen to last.
type lifetime struct {
	ending
	time     float64
	censored bool
}

// ExtinctionTime takes the times from the events or, if the log has none, from
// the ends of the replicates.
func ExtinctionTime(ctx context.Context, run *runlog.Run, states []string) (Extinction, Notes, error) {
	has, err := hasEvents(ctx, run)
	if err != nil {
		return Extinction{}, nil, err
	}
	read := lifetimesFromEndings
	if has {
		read = lifetimesFromEvents
	}
	lifetimes, err := read(ctx, run, states)
	if err != nil {
		return Extinction{}, nil, err
	}
	// An infection that can never end is censored with the last of the others.
	horizon := run.TMax
	for _, l := range lifetimes {
		if !math.IsInf(l.time, 1) {
			horizon = max(horizon, l.time)
		}
	}
	said := extinctionNotes(lifetimes, horizon)
	for i := range lifetimes {
		lifetimes[i].time = min(lifetimes[i].time, horizon)
	}
	return kaplanMeier(lifetimes), said, nil
}

func extinctionNotes(lifetimes []lifetime, horizon float64) Notes {
	var stopped, mayReturn cutOff
	lasting, n := 0, len(lifetimes)
	for _, l := range lifetimes {
		switch {
		case l.censored && (l.By == engine.Absorbed || l.By == engine.TMax):
			lasting++
		case l.censored:
			stopped.add(l.Ending)
		case l.open:
			mayReturn.add(l.Ending)
		}
	}
	stopped.known, stopped.byRule = true, true // the counts show it
	var restricted string
	if lasting > 0 {
		restricted = fmt.Sprintf("%d of %d replicates still had cases at time %.4g, so time is the mean up to then, and less than the mean time to extinction",
			lasting, n, horizon)
	}
	return notes(restricted,
		stopped.note(n, "there were still cases", "they count as censored, but such a cut depends on the outbreak, so survival, time and median may be wrong"),
		mayReturn.note(n, "the infection could still return", "they count as extinct"))
}

func lifetimesFromEvents(ctx context.Context, run *runlog.Run, states []string) ([]lifetime, error) {
	var lifetimes []lifetime
	err := eachOutbreak(ctx, run, states, false, func(end ending, cases []infection) error {
		last := 0.0
		for _, c := range cases {
			last = max(last, c.end)
		}
		lifetimes = append(lifetimes, end.lifetime(last))
		return nil
	})
	return lifetimes, err
}

// lifetime takes the time at which the last case ended, if none is left.
func (e ending) lifetime(last float64) lifetime {
	switch {
	case e.final == 0:
		return lifetime{e, last, false}
	case e.By == engine.Absorbed:
		return lifetime{e, math.Inf(1), true}
	}
	return lifetime{e, e.Time, true}
}

// lifetimesFromEndings is right only where a replicate ends with its last case,
// which is false of SIRS, for one.
func lifetimesFromEndings(ctx context.Context, run *runlog.Run, states []string) ([]lifetime, error) {
	ends, err := endings(ctx, run, states)
	if err != nil {
		return nil, err
	}
	emptyFrom, err := firstEmptySamples(ctx, run, states)
	if err != nil {
		return nil, err
	}
	times := run.Times()
	var lifetimes []lifetime
	for _, end := range ends {
		empty := emptyFrom[end.Replicate]
		wentOn := empty < len(times) && ticks.Before(times[empty], end.Time)
		// A stop whose cause the log lacks is taken on trust, and has its note.
		endedWithCase := end.lastCaseEnded || !wentOn && (end.onlyCases && end.By == engine.Absorbed || !end.Known() && end.By == engine.Stopped)
		switch {
		case end.entered == 0:
			lifetimes = append(lifetimes, end.lifetime(0))
		case end.final > 0 || endedWithCase:
			lifetimes = append(lifetimes, end.lifetime(end.Time))
		default:
			return nil, fmt.Errorf(`replicate %d may have gone on after its last case, so the log lacks the time of extinction; `+
				`run with a stop such as "I == 0" or, among individuals, with record = { events = true }`, end.Replicate)
		}
	}
	return lifetimes, nil
}

// firstEmptySamples returns, by replicate, the sample from which all the states stay empty.
func firstEmptySamples(ctx context.Context, run *runlog.Run, states []string) (map[int]int, error) {
	emptyFrom := map[int]int{}
	if len(run.Times()) == 0 {
		return emptyFrom, nil
	}
	for _, state := range states {
		err := run.EachSeries(ctx, state, func(replicate int, counts []float64) {
			empty := len(counts)
			for empty > 0 && counts[empty-1] == 0 {
				empty--
			}
			emptyFrom[replicate] = max(emptyFrom[replicate], empty)
		})
		if err != nil {
			return nil, err
		}
	}
	return emptyFrom, nil
}

func kaplanMeier(lifetimes []lifetime) Extinction {
	slices.SortFunc(lifetimes, func(a, b lifetime) int { return cmp.Compare(a.time, b.time) })
	n := len(lifetimes)
	result := Extinction{Median: math.NaN(), Survival: []Point{{0, proportion(1, float64(n))}}}
	// Each drop adds weight * (the area after it)^2 to the variance of the area.
	type drop struct{ areaBefore, weight float64 }
	var drops []drop
	survival, area, before := 1.0, 0.0, 0.0
	for i := 0; i < n; {
		time, atRisk, extinct := lifetimes[i].time, float64(n-i), 0.0
		for ; i < n && !ticks.Before(time, lifetimes[i].time); i++ {
			if !lifetimes[i].censored {
				extinct++
				result.Extinct++
			}
		}
		area, before = area+survival*(time-before), time
		// Peto's effective number of trials, which is n until some are censored.
		trials := atRisk / survival
		if survival *= 1 - extinct/atRisk; survival <= 0.5+1e-9 && math.IsNaN(result.Median) {
			result.Median = time
		}
		if extinct < atRisk {
			drops = append(drops, drop{area, extinct / atRisk / (atRisk - extinct)})
		}
		result.Survival = append(result.Survival, Point{time, proportion(survival, trials)})
	}
	variance := 0.0
	for _, d := range drops {
		variance += d.weight * (area - d.areaBefore) * (area - d.areaBefore)
	}
	result.Censored = n - result.Extinct
	result.Mean = withInterval(area, math.Sqrt(variance*float64(n)/float64(n-1)), n)
	result.Mean.SD = result.Mean.SE * math.Sqrt(float64(n))
	return result
}
