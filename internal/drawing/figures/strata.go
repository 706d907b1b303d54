package figures

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"epish/internal/base/spell"
	"epish/internal/results/runlog"
)

const stratumColumn = "stratum"

// Unless strata are named, only so many get a panel or a colour, or a place along an axis.
const usualStrata, mostAlongAxis = 25, 100

// Strata chooses the parts of runs that are drawn. Its zero value leaves that open.
type Strata struct {
	// Names picks some, All takes those that there are, and None the whole population.
	Names     []string
	All, None bool
}

func (s Strata) given() bool { return s.Names != nil || s.All }

// usesStrata reports whether an option names their column.
func (p *Plot) usesStrata() bool {
	return slices.Contains(slices.Concat(p.By, p.Panels, p.Y, []string{p.X}), stratumColumn) ||
		slices.ContainsFunc(p.Where, func(c Cell) bool { return c.Column == stratumColumn })
}

// isSplit reports whether a plot is by stratum: if asked, or else for the curves of a
// lone run. An overlay may be of the whole population, so it must be asked for then.
func (runs Runs) isSplit(p *Plot, below *sheet) (bool, error) {
	stratified := slices.ContainsFunc(runs, func(run *runlog.Run) bool { return run.Stratified })
	taken := slices.ContainsFunc(runs, func(run *runlog.Run) bool {
		return slices.ContainsFunc(run.Params, func(param runlog.Param) bool { return param.Name == stratumColumn })
	})
	switch {
	case p.Strata.given() && taken:
		return false, errors.New("the runs have a parameter called stratum, which their strata would hide; rename it")
	case p.Strata.given() && p.Kind == Tree:
		return false, errors.New("a tree is of the whole population, so it takes no strata")
	case p.Strata.given():
		return true, nil
	case p.Strata.None || taken:
		return false, nil
	case p.usesStrata():
		return true, nil
	case below != nil:
		return stratified && below.strata != nil, nil
	}
	ofStates := p.Kind == "" && p.X == "" && p.Z == "" && p.Bins == 0 && !p.Density && len(without(p.Y, runs[0].States)) == 0
	return stratified && len(runs) == 1 && p.Overlays == nil && (p.Kind.isOverTime() || ofStates), nil
}

// split returns a run for each stratum of each, their names, and a note if some are left out.
func (runs Runs) split(ctx context.Context, p *Plot, below *sheet) (parts Runs, names, notes []string, err error) {
	all, err := runs.strata(ctx)
	if err != nil {
		return nil, nil, nil, err
	}
	names = p.Strata.Names
	if i := slices.IndexFunc(p.Where, func(c Cell) bool { return c.Column == stratumColumn }); i >= 0 && names == nil {
		names, p.Where = []string{p.Where[i].exact()}, slices.Delete(slices.Clone(p.Where), i, i+1)
	}
	if below != nil && names == nil {
		names = below.strata
	}
	most := usualStrata
	if p.X == stratumColumn || slices.Contains(p.Y, stratumColumn) {
		most = mostAlongAxis
	}
	if names == nil {
		if names = all[:min(most, len(all))]; len(all) > most {
			notes = []string{fmt.Sprintf("these are the first %d of %d strata; name others with strata, or draw their sum with strata = false", most, len(all))}
		}
	}
	for i, name := range names {
		if !slices.Contains(all, name) {
			return nil, nil, nil, fmt.Errorf("in strata: %w", spell.Unknown("stratum", name, all))
		} else if slices.Contains(names[:i], name) {
			return nil, nil, nil, fmt.Errorf("in strata: %q is named twice", name)
		}
	}
	for _, run := range runs {
		for _, name := range names {
			parts = append(parts, run.Within(name))
		}
	}
	return parts, names, notes, nil
}

// strata lists those that any of the runs has.
func (runs Runs) strata(ctx context.Context) (all []string, err error) {
	known := map[string]bool{}
	for _, run := range runs {
		if !run.Stratified && run.Completed > 0 {
			return nil, run.NoStrata()
		}
		if run.By != runs[0].By {
			return nil, fmt.Errorf("runs %d and %d are not split alike; give them the same record.by, or draw them apart", runs[0].Number, run.Number)
		}
		names, err := run.Strata(ctx)
		if err != nil {
			return nil, err
		}
		for _, name := range names {
			if !known[name] {
				known[name], all = true, append(all, name)
			}
		}
	}
	return all, nil
}

// wholeRuns counts each run once, however many of its strata are drawn.
func (runs Runs) wholeRuns() Runs {
	return slices.CompactFunc(slices.Clone(runs), func(a, b *runlog.Run) bool { return a.Number == b.Number })
}

// stratumCell is a number if the name is just how one is labelled, so that a title says "stratum = 3".
func stratumCell(name string) Value {
	if number := Parse(name); number.String() == name && name != "" {
		return number
	}
	return Text(name)
}
