package luaanalysis

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"epish/internal/results/analysis"
	"epish/internal/results/runlog"
	"epish/luabind/internal/api"
	"epish/luabind/internal/runs"
)

// The analyses here need no log of events.

var sizeState = api.Field{Name: "state", Type: api.String, Help: "The state whose entries, first cases included, make the size. Without it, I."}

func finalSizes() api.Function {
	return method(api.Function{
		Name: "final_sizes", Params: api.Options(sizeState), Returns: "{ size: integer, share: number, replicates: integer }[]",
		Help:    "Returns the distribution of the number of infections: a row for each size seen, with the share and the number of replicates that had it.",
		Example: "local smallest = result:final_sizes()[1]\nprint(smallest.size, smallest.share)",
	}, func(ctx context.Context, c api.Call, run *runlog.Run) (lua.LValue, analysis.Notes, error) {
		sizes, notes, err := analysis.FinalSizes(ctx, run, c.Option("state").Text())
		return api.NewList(c.L, sizes, func(s analysis.Size) lua.LValue {
			return newRow(c, number("size", s.Size), number("share", s.Share), number("replicates", s.Replicates))
		}), notes, err
	})
}

func majorOutbreaks() api.Function {
	return method(api.Function{
		Name: "major_outbreaks", Returns: "{ chance: " + estimateType + ", size: " + estimateType + ", undecided: integer }",
		Params: api.Options(api.Field{
			Name: "threshold", Type: api.Either(api.Natural, api.String), Default: lua.LString("10%"),
			Help: "The least size of a major outbreak: a count, or a share of the agents at the start.",
		}, sizeState),
		Help: "Estimates the chance of a major outbreak and the mean size of one. " +
			"Replicates that were cut off below the threshold while they could still grow count as minor, and undecided says how many they are.",
		Example: "local major = result:major_outbreaks { threshold = \"20%\" }\nprint(major.chance.low, major.chance.high, major.size)",
	}, func(ctx context.Context, c api.Call, run *runlog.Run) (lua.LValue, analysis.Notes, error) {
		threshold, err := readThreshold(c.Option("threshold"))
		if err != nil {
			return nil, nil, err
		}
		major, notes, err := analysis.MajorOutbreaks(ctx, run, c.Option("state").Text(), threshold)
		return summary(c, estimated(c, "chance", major.Chance), estimated(c, "size", major.Size), number("undecided", major.Undecided)), notes, err
	})
}

func readThreshold(v api.Value) (analysis.Threshold, error) {
	if !v.Is(api.String) {
		return analysis.Threshold{Value: v.Number()}, nil
	}
	digits, isShare := strings.CutSuffix(v.Text(), "%")
	percent, err := strconv.ParseFloat(strings.TrimSpace(digits), 64)
	if !isShare || err != nil || !(percent > 0 && percent <= 100) {
		return analysis.Threshold{}, fmt.Errorf(`threshold is %q; it must be a count, or a share above 0 such as "10%%"`, v.Text())
	}
	return analysis.Threshold{Value: percent / 100, Share: true}, nil
}

func extinction() api.Function {
	return ofCases(api.Function{
		Name:    "extinction",
		Returns: "{ time: " + estimateType + ", median: number?, extinct: integer, censored: integer, survival: { " + pointType + " }[] }",
		Help: "Estimates when the last case ends, allowing for replicates that end with cases left, which are censored. " +
			"With any of those, the mean time is that of the time cut off at the end of the run, and the median may be nil. " +
			"The rows of survival are the Kaplan–Meier chance that there are still cases after t.",
		Example: "local extinction = result:extinction()\nprint(extinction.time, extinction.median, extinction.censored)",
	}, func(ctx context.Context, c api.Call, run *runlog.Run, states []string) (lua.LValue, analysis.Notes, error) {
		e, notes, err := analysis.ExtinctionTime(ctx, run, states)
		if err != nil {
			return nil, nil, err
		}
		survival, err := pointRows(c, e.Survival)
		table := newRow(c, estimated(c, "time", e.Mean), number("extinct", e.Extinct), number("censored", e.Censored), field{"survival", survival})
		if e.Median >= 0 {
			table.RawSetString("median", lua.LNumber(e.Median))
		}
		return table, notes, err
	})
}

func band() api.Function {
	level := api.NumberWhere("number", "a share above 0, up to 1", func(x float64) bool { return x > 0 && x <= 1 })
	return method(api.Function{
		Name: "band", Returns: "{ t: number, median: number, low: number, high: number }[]",
		Params: []api.Field{
			{Name: "state", Type: api.String, Required: true},
			{Name: "share", Type: level, Default: lua.LNumber(0.9), Help: "The share of the replicates that lie from low to high."},
			{Name: "options", Type: api.Record(runs.StratumOption)},
		},
		Help:    "Returns the quantiles of a state's count over the replicates: a row for each time of the series.",
		Example: "local row = result:band(\"I\", 0.5)[10]\nprint(row.t, row.low, row.median, row.high)",
	}, func(ctx context.Context, c api.Call, _ *runlog.Run) (lua.LValue, analysis.Notes, error) {
		run, err := runs.Narrowed(c, c.Arg(2))
		if err != nil {
			return nil, nil, err
		}
		share := c.Arg(1).Number()
		curves, err := run.QuantileSeries(ctx, c.Arg(0).Text(), 0.5, (1-share)/2, (1+share)/2)
		if err != nil {
			return nil, nil, err
		}
		rows, err := runs.SeriesRows(c, run, "band", func(i int, row *lua.LTable) {
			for level, name := range []string{"median", "low", "high"} {
				row.RawSetString(name, lua.LNumber(curves[level][i]))
			}
		})
		return rows, nil, err
	})
}
