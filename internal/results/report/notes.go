package report

import (
	"context"
	"strings"

	"epish/internal/formats/safetext"
	"epish/internal/results/analysis"
	"epish/internal/results/runlog"
)

func runsOf(results []*Result) []*runlog.Run {
	runs := make([]*runlog.Run, len(results))
	for i, r := range results {
		runs[i] = r.Run
	}
	return runs
}

// earlyEnds returns a line for each way in which the replicates' ends bear on some quantities.
func earlyEnds(ctx context.Context, results []*Result, quantities []runlog.Quantity) (string, error) {
	notes, err := analysis.QuantityNotes(ctx, runsOf(results), quantities)
	return sentences(notes...), err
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
