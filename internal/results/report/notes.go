package report

import (
	"context"
	"slices"
	"strings"

	"epish/internal/base/lists"
	"epish/internal/formats/safetext"
	"epish/internal/results/analysis"
	"epish/internal/results/runlog"
)

func runsOf(results []*Result) []*runlog.Run {
	return lists.Map(results, func(r *Result) *runlog.Run { return r.Run })
}

// earlyEnds returns a line for each way in which the replicates' ends bear on some quantities.
func earlyEnds(ctx context.Context, results []*Result, quantities []runlog.Quantity) (string, error) {
	notes, err := analysis.QuantityNotes(ctx, runsOf(results), quantities)
	return sentences(notes...), err
}

// leaps returns a line that says which runs are approximations, or "".
func leaps(results []*Result) string {
	var lengths []string
	leaping := slices.DeleteFunc(runsOf(results), func(run *runlog.Run) bool { return run.Leap == 0 })
	for _, run := range leaping {
		lengths = appendNew(lengths, number(run.Leap))
	}
	if lengths == nil {
		return ""
	}
	var where string
	if len(leaping) < len(results) {
		where = " in " + runlog.NameRuns(leaping)
	}
	return "Approximate" + where + ": simulated in leaps of " + strings.Join(lengths, ", ") + ".\n"
}

// sentences gives each note that is not empty a line.
func sentences(notes ...string) string {
	var text strings.Builder
	for _, note := range notes {
		if note != "" {
			text.WriteString(safetext.Line(strings.ToUpper(note[:1])+note[1:]) + ".\n")
		}
	}
	return text.String()
}
