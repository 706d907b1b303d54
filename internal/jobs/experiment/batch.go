package experiment

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math/big"
	"slices"

	"epish/engine"
	"epish/internal/results/runlog"
)

// Batch is runs that share the workers and a progress bar.
type Batch struct {
	Kind runlog.Kind
	// Name is that of a sweep or a comparison.
	Name string
	// Infection is, for a comparison, the state whose entries count as infections.
	Infection string
	Plans     []*Plan
}

// Run runs a batch and returns its runs, in order. Plans with no seed of their
// own share one. If it is interrupted or fails, the finished replicates are kept.
func (j *Job) Run(ctx context.Context, batch Batch) ([]*runlog.Run, error) {
	if j.Busy() {
		return nil, errors.New("a function of a fit cannot start a run; start it before or after the fit")
	}
	if err := j.checkArguments(); err != nil {
		return nil, err
	}
	tasks := j.tasks(batch)
	if j.replay != nil {
		return j.replay.run(ctx, j, tasks)
	}
	return j.perform(ctx, tasks)
}

// Keep logs what a live simulation has done so far as a run of one replicate.
// The seed of its plan's Scenario is taken as it stands.
func (j *Job) Keep(ctx context.Context, plan *Plan, result *engine.Result) (*runlog.Run, error) {
	live, only := *plan, *result
	live.Replicates, only.Replicate = 1, 1
	live.NewWorker = func(uint64) (Worker, error) { return finished{&only}, nil }
	if result.EndedBy == engine.Running {
		live.Scenario.TMax = result.EndTime // its series must not be carried into a future that it has not had
	}
	runs, err := j.Run(ctx, Batch{Kind: runlog.Live, Plans: []*Plan{&live}})
	if err != nil {
		return nil, err
	}
	return runs[0], nil
}

type finished struct{ result *engine.Result }

func (f finished) Run(context.Context, int) (*engine.Result, error) { return f.result, nil }
func (f finished) Time() float64                                    { return f.result.EndTime }
func (finished) Close()                                             {}

// tasks gives each plan its seed and its place in the job.
func (j *Job) tasks(batch Batch) []*task {
	type wish struct {
		seed   uint64
		seeded bool
	}
	seeds := map[wish]uint64{}
	tasks := make([]*task, len(batch.Plans))
	for i, plan := range batch.Plans {
		var wanted wish
		if plan.Seeded {
			wanted = wish{plan.Scenario.Seed, true}
		}
		if isForecast := plan.Fit != nil && batch.Kind != runlog.Fit; batch.Kind == runlog.Live || (isForecast && !plan.Seeded) { // the seed has been dealt
			seeds[wanted] = plan.Scenario.Seed
		} else if _, ok := seeds[wanted]; !ok {
			seeds[wanted] = j.RunSeed(wanted.seed, wanted.seeded)
		}
		j.runs++
		spec := j.spec(batch, plan, seeds[wanted])
		tasks[i] = &task{plan: plan, spec: spec, wants: func(replicate int) bool {
			if plan.Fit != nil {
				return j.options.Shard.has(spec.Fit.Ordinal, plan.Fit.ChainOf(replicate))
			}
			return batch.Kind == runlog.Live || j.options.Shard.has(spec.Ordinal, replicate)
		}}
	}
	return tasks
}

func (j *Job) spec(batch Batch, plan *Plan, seed uint64) runlog.Spec {
	scenario := &plan.Scenario
	spec := runlog.Spec{
		Ordinal:    j.runs,
		Kind:       batch.Kind,
		Name:       cmp.Or(plan.Name, batch.Name),
		Sweep:      batch.Name,
		Model:      scenario.Model.Name,
		Space:      plan.Space,
		States:     scenario.Model.States,
		Infection:  batch.Infection,
		Params:     j.params(plan),
		Seed:       seed,
		Replicates: plan.Replicates,
		TMax:       scenario.TMax,
		Leap:       scenario.Leap,
		By:         scenario.Record.By,
		Incidence:  scenario.Record.Incidence && !scenario.Record.NoSeries,
	}
	_, spec.Counted = scenario.Space.(engine.Groups)
	if spec.Incidence {
		spec.Transitions = transitions(scenario.Model.Rules)
	}
	if plan.Fit != nil {
		spec.Fit = new(plan.Fit.FitSpec)
		spec.Fit.Ordinal = cmp.Or(spec.Fit.Ordinal, spec.Ordinal)
	}
	spec.Fingerprint = fingerprint(&spec, plan)
	return spec
}

func transitions(rules []engine.Rule) (changes []runlog.Transition) {
	for _, rule := range rules {
		changes = append(changes, runlog.Transition{rule.From, rule.To})
		for _, branch := range rule.Branches {
			changes = append(changes, runlog.Transition{rule.From, branch.To})
		}
	}
	return slices.DeleteFunc(changes, func(c runlog.Transition) bool { return c[0] == c[1] })
}

// params gives each name one row, so that joins on it do not multiply. The
// sweep's point comes first, then the model, then the script's arguments; a
// later one with another value is kept as "model.name" or "args.name".
func (j *Job) params(plan *Plan) []runlog.Param {
	all := slices.Clone(plan.Point)
	model := plan.ModelParams()
	for _, name := range slices.Sorted(maps.Keys(model)) {
		all = append(all, model[name])
	}
	var params []runlog.Param
	values := map[string]engine.Value{}
	for _, param := range append(all, j.arguments...) {
		if earlier, taken := values[param.Name]; taken && earlier != param.Value {
			param.Name = string(param.Origin) + "." + param.Name
		}
		if _, taken := values[param.Name]; !taken {
			values[param.Name] = param.Value
			params = append(params, param)
		}
	}
	return params
}

// perform enters tasks in the log, runs the replicates that they want and the
// log lacks, and records how they ended.
func (j *Job) perform(ctx context.Context, tasks []*task) ([]*runlog.Run, error) {
	j.busy.Store(true)
	defer j.busy.Store(false)
	log, runs, err := j.begin(ctx, tasks)
	if err != nil {
		return nil, err
	}
	var failure error
	if tasks[0].spec.Kind == runlog.Fit {
		failure = j.runChains(ctx, tasks[0])
	} else {
		failure = j.simulate(ctx, tasks, func(progress []runlog.Progress) error {
			record, err := j.provenance()
			if err != nil {
				return err
			}
			return log.Append(ctx, record, progress)
		})
	}
	switch {
	case ctx.Err() != nil:
		failure = ctx.Err()
		err = log.End(ctx, runs, runlog.Interrupted, "")
	case failure != nil:
		_ = log.End(ctx, runs, runlog.Failed, failure.Error()) // the failure may be the log's own
		return nil, failure
	case j.options.Shard.Count > 0:
		err = log.End(ctx, runs, runlog.ShardDone, "")
	}
	if err == nil {
		runs, err = log.JobRuns(context.WithoutCancel(ctx), &j.record, runs[0].Ordinal, runs[len(runs)-1].Ordinal)
	}
	if err == nil && len(runs) != len(tasks) {
		err = fmt.Errorf("a run was deleted from %s while it was going", log.Name())
	}
	if err == nil && failure != nil {
		j.noteInterruption(context.WithoutCancel(ctx), runs)
	}
	return runs, errors.Join(failure, err)
}

func (j *Job) begin(ctx context.Context, tasks []*task) (*runlog.Log, []*runlog.Run, error) {
	record, err := j.provenance()
	if err != nil {
		return nil, nil, err
	}
	log, err := j.open(ctx)
	if err != nil {
		return nil, nil, err
	}
	specs := make([]runlog.Spec, len(tasks))
	for i, task := range tasks {
		specs[i] = task.spec
	}
	runs, err := log.Begin(ctx, record, specs)
	if err != nil {
		return nil, nil, err
	}
	for i, task := range tasks {
		if task.run = runs[i]; task.run.Completed == 0 {
			continue
		}
		logged, err := loggedReplicates(context.WithoutCancel(ctx), task.run)
		if err != nil {
			return nil, nil, err
		}
		wanted := task.wants
		task.wants = func(replicate int) bool { return !logged(replicate) && wanted(replicate) }
	}
	return log, runs, nil
}

// loggedReplicates returns a test of whether the log has a replicate of a run.
func loggedReplicates(ctx context.Context, run *runlog.Run) (func(int) bool, error) {
	if run.Status == runlog.Done {
		return func(int) bool { return true }, nil
	}
	var set big.Int
	err := run.EachLogged(ctx, func(replicate int) { set.SetBit(&set, replicate, 1) })
	return func(replicate int) bool { return set.Bit(replicate) == 1 }, err
}

func (j *Job) noteInterruption(ctx context.Context, runs []*runlog.Run) {
	completed, planned := runlog.CountReplicates(runs)
	kept := fmt.Sprintf("%d of %d replicates", completed, planned)
	if runs[0].Kind == runlog.Fit {
		kept = describeChains(ctx, runs[0])
	}
	advice := ""
	if j.record.File != "" {
		advice = "; add --resume to do the rest"
	}
	j.notef("kept %s in %s%s", kept, runlog.NameRuns(runs), advice)
}
