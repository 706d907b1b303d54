package analysis

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"epish/internal/results/runlog"
)

// Size is one value of the final size, with how often it came.
type Size struct {
	Size, Replicates int
	Share            float64
}

// sizeEndings returns the endings for the sizes of a state, or of I if that is "",
// and a note if I was not chosen and seems to miss some of the infected.
func sizeEndings(ctx context.Context, run *runlog.Run, chosen string) (ends []ending, state int, note string, err error) {
	name := cmp.Or(chosen, "I")
	ends, err = endings(ctx, run, []string{name})
	if chosen == "" && slices.ContainsFunc(ends, func(e ending) bool { return e.passedBy }) {
		note = fmt.Sprintf("a size counts entries into I, and some agents left %s without one; "+
			"if they were infected too, name a state that every case enters, as in { state = \"E\" }", run.States[0])
	}
	return ends, slices.Index(run.States, name), note, err
}

// FinalSizes returns the distribution of the number of entries into a state, in order of size.
func FinalSizes(ctx context.Context, run *runlog.Run, state string) ([]Size, Notes, error) {
	ends, index, missed, err := sizeEndings(ctx, run, state)
	counts := map[int]int{}
	var growing cutOff
	for _, end := range ends {
		if counts[end.entered]++; end.MayEnter(index) {
			growing.add(end.Ending)
		}
	}
	var sizes []Size
	for _, size := range slices.Sorted(maps.Keys(counts)) {
		sizes = append(sizes, Size{size, counts[size], float64(counts[size]) / float64(len(ends))})
	}
	return sizes, notes(growing.note(len(ends), couldGrow, "their sizes may be too small"), missed), err
}

const couldGrow = "the outbreak could still grow"

// Threshold is a number of cases or, with Share, a share of the agents at the start.
type Threshold struct {
	Value float64
	Share bool
}

// Outbreaks describes the replicates whose final size reached a threshold.
type Outbreaks struct {
	Chance, Size runlog.Estimate
	// Undecided counts the replicates that were cut off below the threshold, and could
	// still have grown. They count as minor outbreaks.
	Undecided int
}

// MajorOutbreaks estimates the chance that the entries into a state reach a threshold.
func MajorOutbreaks(ctx context.Context, run *runlog.Run, state string, threshold Threshold) (Outbreaks, Notes, error) {
	ends, index, missed, err := sizeEndings(ctx, run, state)
	var major runlog.Moments
	var undecided, growing cutOff
	for _, end := range ends {
		least, cut := threshold.Value, &undecided
		if threshold.Share {
			least = least*float64(end.population) - 1e-9 // 7% of 100 is 7, and not a hair more
		}
		if float64(end.entered) >= least {
			major.Add(float64(end.entered))
			cut = &growing
		}
		if end.MayEnter(index) {
			cut.add(end.Ending)
		}
	}
	size, n := major.Estimate(), len(ends)
	return Outbreaks{proportion(float64(size.N)/float64(n), float64(n)), size, undecided.count}, notes(
		undecided.note(n, couldGrow, "they were below the threshold and count as minor, so the chance may be too low"),
		growing.note(n, couldGrow, "they had reached the threshold, so the size may be too small"), missed), err
}
