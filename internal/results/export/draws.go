package export

import (
	"math"

	"epish/internal/fitting/fit"
	"epish/internal/results/posterior"
	"epish/internal/results/runlog"
)

// Draws lays out a fit as a draws_df of R's package posterior. Of MLE it has each search's maximum.
func Draws(f *posterior.Fit) Rows {
	return func(sink runlog.Sink) error {
		header := []string{".chain", ".iteration", ".draw"}
		for _, p := range f.Params {
			header = append(header, p.Name)
		}
		if f.Method == fit.ABC {
			header = append(header, ".log_weight")
		}
		if err := sink.Header(header); err != nil {
			return err
		}
		written := int64(0)
		for _, chain := range f.Chains {
			for i, draw := range chain.Draws {
				if draw.Profiled != "" {
					continue
				}
				written++
				row := []any{int64(chain.Number), int64(i + 1), written}
				for _, value := range draw.Values {
					row = append(row, value)
				}
				if f.Method == fit.ABC {
					row = append(row, math.Log(draw.Weight))
				}
				if err := sink.Row(row); err != nil {
					return err
				}
			}
		}
		return nil
	}
}
