package filter

import (
	"context"

	"epish/engine"
	"epish/internal/base/cores"
	"epish/internal/fitting/observe"
)

// Particles are resampled only once their weights have grown uneven. A few leaders go a row at a time to find
// where that is, and each of the others then runs the whole stretch at once, while it is in the cache.
const (
	mostLeaders    = 32
	longestStretch = 8
)

// runStretch takes all particles on from the latest resampling, which was before a row, and returns how many rows they have gone.
func (f *Filter) runStretch(ctx context.Context, own cores.Worker, first int) (rows int, err error) {
	leaders, longest := min(len(f.weights), mostLeaders), min(longestStretch, len(f.model.Data.Times)-first)
	if f.pass.swarm != nil { // whose values are chosen at every row
		leaders, longest = 0, 1
	}
	// Whatever is copied from must stand still until it has been.
	early, copies, others := f.divide(int32(leaders))
	err = f.pool.Spread(own, len(early), func(w cores.Worker, item int) error { return f.advance(ctx, w, early[item], first, first, first) })
	for ; err == nil && rows < longest && (rows == 0 || !f.areUneven(leaders, rows)); rows++ {
		err = f.pool.Spread(own, leaders, func(w cores.Worker, i int) error {
			return f.advance(ctx, w, copying{int32(i), int32(i)}, first, first+rows, first+rows+1)
		})
	}
	for _, group := range [][]copying{copies, others} {
		if err == nil {
			err = f.pool.Spread(own, len(group), func(w cores.Worker, item int) error { return f.advance(ctx, w, group[item], first, first, first+rows) })
		}
	}
	return rows, err
}

// advance makes a particle what another, or it itself, comes to over the rows from next up to end, in a stretch that began at first.
func (f *Filter) advance(ctx context.Context, w cores.Worker, c copying, first, next, end int) error {
	i := int(c.to)
	held, err := f.takeUp(w, int(c.from), i, next)
	values := f.pass.values
	if f.pass.swarm != nil {
		values = f.pass.swarm.Values(i)
	}
	for row := next; row < end && err == nil; row++ {
		if err = f.readAt(ctx, w, held, float64(f.model.Data.Times[row]), f.readingsOf(i)); err == nil {
			f.logDensities[i*longestStretch+row-first], err = f.logDensity(w, row, f.readingsOf(i), values)
		}
	}
	if err == nil {
		f.pause(held, i)
	}
	return f.model.Blame(err, values)
}

func (f *Filter) readingsOf(i int) []observe.Tracked {
	return f.readings[i*len(f.model.Observations):][:len(f.model.Observations)]
}

// takeUp readies a particle for a row, and returns the number of the simulation that has it.
func (f *Filter) takeUp(w cores.Worker, from, i, row int) (held int, err error) {
	swarm := f.pass.swarm
	if row == 0 {
		f.lineages[i] = lineage{replicate: int32(i + 1)}
		if clear(f.readingsOf(i)); swarm == nil {
			return f.start(w, i, f.params)
		}
		swarm.Perturb(i, row)
		return f.start(w, i, f.model.paramsOf(swarm.Values(i)))
	}
	if held, err = f.resume(w, from, i); err != nil {
		return 0, err
	}
	sim := f.particles.Sim(held)
	if from != i {
		f.lineages[i] = f.lineages[from].branch(row, i)
		sim.Reseed(f.lineages[i].last.key())
		if copy(f.readingsOf(i), f.readingsOf(from)); swarm != nil {
			swarm.Copy(from, i)
		}
	}
	if swarm != nil {
		err = f.perturb(sim, i, row)
	}
	return held, err
}

// perturb leaves alone a parameter that a policy has set.
func (f *Filter) perturb(sim *engine.Sim, i, row int) (err error) {
	var room [16]float64
	before := append(room[:0], f.pass.swarm.Values(i)...)
	if !f.pass.swarm.Perturb(i, row) {
		return nil
	}
	for j, value := range f.pass.swarm.Values(i) {
		if now, _ := sim.Unscaled(f.model.Params[j]); now == before[j] && err == nil {
			err = sim.SetParam(f.model.Params[j], value)
		}
	}
	return err
}
