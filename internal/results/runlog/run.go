package runlog

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"epish/engine"
	"epish/internal/base/spell"
)

// Spec is what is known of a run before it starts.
type Spec struct {
	// Ordinal is the run's place among those of its job, from 1.
	Ordinal int
	Kind    Kind
	// Sweep names the sweep or comparison that the run is part of.
	Name, Sweep  string
	Model, Space string
	States       []string
	// Infection is, in a comparison, the state whose entries count as infections, if one is known.
	Infection  string
	Params     []Param
	Seed       uint64
	Replicates int
	// TMax is zero if there is none.
	TMax float64
	// Fingerprint is equal for runs whose replicates may be pooled.
	Fingerprint string
	// Counted says that the space is known to be groups, which hold no individuals.
	Counted bool
	// Leap is zero for an exact run.
	Leap float64
	// By is the attribute that splits the run into strata, if one does.
	By string
	// Incidence says that the entries into each state are counted over time.
	// Transitions then lists the changes that the rules can make.
	Incidence   bool
	Transitions []Transition
	// Fit is nil unless the run is a fit, whose Replicates are chains, or a forecast.
	Fit *FitSpec
}

// Transition is from one state to another. A birth is from "", and a death to it.
type Transition [2]string

// Kind says how a run came about.
type Kind string

// The kinds of run.
const (
	Single  Kind = "run"
	Sweep   Kind = "sweep"
	Compare Kind = "compare" // the first run of the batch is the baseline
	Live    Kind = "live"
	Fit     Kind = "fit"
)

// Param is a named value that a run depends on.
type Param struct {
	Name   string
	Value  engine.Value
	Origin Origin
}

// Origin says where a Param comes from.
type Origin string

// The origins of a Param.
const (
	FromPoint Origin = "point"
	FromModel Origin = "model"
	FromArgs  Origin = "args"
)

// Status says how far a run has come.
type Status string

// The statuses of a run.
const (
	Running     Status = "running" // or killed outright
	Done        Status = "done"
	Interrupted Status = "interrupted"
	Failed      Status = "failed"
	ShardDone   Status = "shard"      // this log has all that its shard should
	Incomplete  Status = "incomplete" // merged from too few shards
)

// Run is a run in a log, as it was when it was read.
type Run struct {
	Spec
	Number int
	// Batch is the first run of the same sweep or comparison, or else Number.
	Batch  int
	Status Status
	Error  string
	// Completed counts the replicates in the log.
	Completed int
	// Started is a time in RFC 3339 form.
	Started       string
	Seconds       float64
	File, Version string
	// Stratified says that some replicate in the log has strata.
	Stratified bool

	log     *Log
	job     int64
	sources int
	grid    grid
	lastEnd float64
	// stratum is set by Within, and ofEntries by Entries.
	stratum   *string
	ofEntries bool
}

// Log returns the log that holds the run.
func (r *Run) Log() *Log { return r.log }

// CountReplicates returns how many replicates runs have in their log, and should have.
func CountReplicates(runs []*Run) (completed, planned int) {
	for _, run := range runs {
		completed, planned = completed+run.Completed, planned+run.Replicates
	}
	return completed, planned
}

// Point returns the run's place in its sweep.
func (s *Spec) Point() []Param {
	return slices.DeleteFunc(slices.Clone(s.Params), func(p Param) bool { return p.Origin != FromPoint })
}

// position returns where a state stands in the model, from 1.
func (s *Spec) position(state string) (int, error) {
	if i := slices.Index(s.States, state); i >= 0 {
		return i + 1, nil
	}
	return 0, spell.Unknown("state", state, s.States)
}

func (r *Run) deleted() error {
	return fmt.Errorf("run %d has been deleted from %s", r.Number, r.log.name)
}

// Run returns the run with a number.
func (l *Log) Run(ctx context.Context, number int) (*Run, error) {
	return l.oneRun(ctx, fmt.Sprintf("run %d", number), "run = ?", number)
}

// LastRun returns the newest run.
func (l *Log) LastRun(ctx context.Context) (*Run, error) {
	return l.oneRun(ctx, "run", "run = (SELECT max(run) FROM run_records)")
}

// RunOrLast returns the run with a number or, for zero, the newest.
func (l *Log) RunOrLast(ctx context.Context, number int) (*Run, error) {
	if number == 0 {
		return l.LastRun(ctx)
	}
	return l.Run(ctx, number)
}

func (l *Log) oneRun(ctx context.Context, what, condition string, args ...any) (*Run, error) {
	runs, err := l.runsWhere(ctx, condition, args...)
	if err != nil {
		return nil, err
	}
	if len(runs) == 0 {
		return nil, fmt.Errorf("there is no %s in %s; `epish runs` lists them", what, l.name)
	}
	return runs[0], nil
}

// Runs returns every run, oldest first.
func (l *Log) Runs(ctx context.Context) ([]*Run, error) { return l.runsWhere(ctx, "true") }

// Numbers returns the runs in spans, each of which must have one.
func (l *Log) Numbers(ctx context.Context, spans []Span) (numbers []int, err error) {
	for _, span := range spans {
		var run int
		before := len(numbers)
		err := l.eachRow(ctx, "SELECT run FROM run_records WHERE run BETWEEN ? AND ?", []any{span.First, span.Last}, []any{&run}, func() error {
			numbers = append(numbers, run)
			return nil
		})
		if err == nil && len(numbers) == before {
			_, err = l.Run(ctx, span.First) // which says what there is
		}
		if err != nil {
			return nil, err
		}
	}
	return numbers, nil
}

// Siblings returns the runs of the sweep or comparison that r is part of, r included.
func (r *Run) Siblings(ctx context.Context) ([]*Run, error) {
	siblings, err := r.log.runsWhere(ctx, "batch = ?", r.Batch)
	if err == nil && len(siblings) == 0 {
		err = r.deleted()
	}
	return siblings, err
}

// JobRuns returns the runs that the log has of a job's, from one ordinal to another.
func (l *Log) JobRuns(ctx context.Context, job *Job, first, last int) ([]*Run, error) {
	l.originals.adopt(job)
	return l.runsWhere(ctx, "job = ? AND ordinal BETWEEN ? AND ?", job.Number, first, last)
}

func (l *Log) runsWhere(ctx context.Context, condition string, args ...any) ([]*Run, error) {
	var (
		runs                []*Run
		byNumber            = map[int]*Run{}
		r                   = Run{log: l}
		states, transitions []byte
	)
	err := l.eachRow(ctx, `
		SELECT run, job, ordinal, batch, kind, coalesce(name, ''), coalesce(sweep, ''), coalesce(model, ''), space,
		       states, coalesce(infection, ''), r.seed, replicates, coalesce(tmax, 0), fingerprint, status, coalesce(error, ''), started,
		       seconds, completed, sources, grid_step, grid_scale, grid_points, last_end, coalesce(file, ''), version,
		       coalesce(counted, 0), coalesce(leap, 0), coalesce(split_by, ''), coalesce(incidence, 0), transitions,
		       EXISTS (SELECT 1 FROM run_strata n WHERE n.run = r.run AND position > 0)
		FROM run_records r JOIN jobs USING (job) LEFT JOIN run_settings USING (run) WHERE `+condition+` ORDER BY batch, ordinal`, args,
		[]any{&r.Number, &r.job, &r.Ordinal, &r.Batch, &r.Kind, &r.Name, &r.Sweep, &r.Model, &r.Space,
			&states, &r.Infection, &r.Seed, &r.Replicates, &r.TMax, &r.Fingerprint, &r.Status, &r.Error, &r.Started,
			&r.Seconds, &r.Completed, &r.sources, &r.grid.step, &r.grid.scale, &r.grid.points, &r.lastEnd, &r.File, &r.Version,
			&r.Counted, &r.Leap, &r.By, &r.Incidence, &transitions, &r.Stratified},
		func() error {
			run := r
			runs, byNumber[run.Number] = append(runs, &run), &run
			err := json.Unmarshal(states, &run.States)
			if err == nil && run.Incidence {
				err = json.Unmarshal(transitions, &run.Transitions)
			}
			for i := range run.States {
				l.originals.restore(&run.States[i])
			}
			for i := range run.Transitions {
				l.originals.restore(&run.Transitions[i][0], &run.Transitions[i][1])
			}
			return err
		})
	if err == nil {
		err = l.readFits(ctx, byNumber, condition, args)
	}
	if err != nil {
		return nil, err
	}
	var (
		number    int
		param     Param
		valueType string
		value     any
	)
	return runs, l.eachRow(ctx, `
		SELECT run, name, value, origin, type FROM params
		WHERE run IN (SELECT run FROM run_records WHERE `+condition+`) ORDER BY run, position`, args,
		[]any{&number, &param.Name, &value, &param.Origin, &valueType},
		func() error {
			if run := byNumber[number]; run != nil {
				param.Value = paramValue(value, valueType)
				run.Params = append(run.Params, param)
			}
			return nil
		})
}

// storedParam returns the columns value and type of the params table.
func storedParam(value engine.Value) (any, string) {
	switch value.Kind {
	case engine.TextKind:
		return value.Text, "text"
	case engine.BoolKind:
		return value.Number != 0, "boolean"
	default:
		return value.Number, "number"
	}
}

func paramValue(stored any, valueType string) engine.Value {
	if text, ok := stored.(string); ok {
		return engine.Value{Kind: engine.TextKind, Text: text}
	}
	number, _ := numeric(stored)
	if valueType == "boolean" {
		return engine.Value{Kind: engine.BoolKind, Number: number}
	}
	return engine.Value{Kind: engine.NumberKind, Number: number}
}

// EachLogged calls visit with the number of each replicate, or finished chain, that the log has of r.
func (r *Run) EachLogged(ctx context.Context, visit func(replicate int)) error {
	var replicate int
	return r.log.eachRow(ctx, "SELECT replicate FROM replicates WHERE run = ?1 UNION ALL SELECT chain FROM chain_records WHERE run = ?1 AND done",
		[]any{r.Number}, []any{&replicate},
		func() error {
			visit(replicate)
			return nil
		})
}
