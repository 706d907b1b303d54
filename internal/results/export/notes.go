package export

import (
	"context"
	"slices"
	"strings"

	"epish/internal/results/analysis"
	"epish/internal/results/runlog"
)

// IsOverTime reports whether a public table has rows beyond the end of a replicate.
func IsOverTime(table string) bool {
	return strings.HasSuffix(table, "series") || strings.HasSuffix(table, "incidence")
}

// Note says why replicates that were cut off may have made such a table wrong, or returns "".
func Note(ctx context.Context, runs []*runlog.Run, table string) (string, error) {
	var (
		shown  []*runlog.Run
		states []string
	)
	for _, run := range runs {
		if strings.HasPrefix(table, "stratum_") {
			if !run.Stratified {
				continue
			}
			run = run.Within("") // the note is the same for each
		}
		if strings.HasSuffix(table, "incidence") {
			if run, _ = run.Entries(); run == nil {
				continue
			}
		}
		shown, states = append(shown, run), append(states, run.States...)
	}
	slices.Sort(states)
	return analysis.SeriesNote(ctx, shown, slices.Compact(states)...)
}
