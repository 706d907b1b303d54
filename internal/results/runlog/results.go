package runlog

import (
	"database/sql/driver"
	"strconv"

	"epish/engine"
)

// resultTable is a table with rows for each replicate. Its first two columns
// are run and replicate.
type resultTable struct {
	name, order string
	columns     int
	// add gives the other columns of each of a replicate's rows to row.
	add func(result *engine.Result, states []driver.Value, row func() []driver.NamedValue)
}

var resultTables = []resultTable{
	{"replicates", "replicate", 6, addReplicate},
	{"outcomes", "replicate, position", 10, addOutcomes},
	{"samples", "replicate, position", 8, addSamples},
	{"measures", "replicate, seq", 6, addMeasures},
	{"starts", "replicate, seq", 6, addStarts},
	{"events", "replicate, seq", 9, addEvents},
	{"stratum_records", "replicate, stratum", 7, addStrata},
}

// Weight estimates what a result costs to hold and to write, in rows.
func Weight(result *engine.Result) int {
	weight := 1 + len(result.Outcomes) + len(result.Measures) + len(result.Starts) + len(result.Log)
	if result.Series != nil {
		curves := len(result.Outcomes) * (1 + len(result.Strata))
		if result.Series.Entries != nil {
			curves *= 2
		}
		weight += curves * (1 + result.Series.Len()/32)
	}
	return weight + len(result.Strata)
}

func (t *tx) insertResults(progress []Progress) error {
	if t.exec(createExtras); t.err != nil {
		return t.err
	}
	return t.conn.Raw(func(conn any) error {
		for _, table := range loggedTables {
			if err := table.insert(conn.(driver.Conn), progress); err != nil {
				return err
			}
		}
		return listStrata(conn.(driver.Conn), progress)
	})
}

func (t resultTable) insert(conn driver.Conn, progress []Progress) error {
	rows := newInserter(conn, t.name, t.columns)
	var run, replicate driver.Value
	row := func() []driver.NamedValue {
		values := rows.next()
		values[0].Value, values[1].Value = run, replicate
		return values[2:]
	}
	for _, more := range progress {
		run = int64(more.Run.Number)
		states := make([]driver.Value, len(more.Run.States)) // boxed once, not for each row
		for i, state := range more.Run.States {
			states[i] = state
		}
		for _, result := range more.Results {
			replicate = int64(result.Replicate)
			t.add(result, states, row)
		}
	}
	return rows.close()
}

func fill(row []driver.NamedValue, values ...driver.Value) {
	for i, value := range values {
		row[i].Value = value
	}
}

func addReplicate(r *engine.Result, _ []driver.Value, row func() []driver.NamedValue) {
	ending := r.EndedBy
	if r.EndedBy == engine.Running {
		ending = Paused
	}
	fill(row(), r.EndTime, r.Events, string(ending), r.Moves)
}

func addOutcomes(r *engine.Result, states []driver.Value, row func() []driver.NamedValue) {
	for i, o := range r.Outcomes {
		fill(row(), states[i], int64(o.Final), int64(o.Peak), o.PeakTime, o.Entered, o.TimeAverage, int64(o.Initial), int64(i+1))
	}
}

func addSamples(r *engine.Result, states []driver.Value, row func() []driver.NamedValue) {
	if r.Series == nil {
		return
	}
	var room [1024]byte
	for i, o := range r.Outcomes {
		var length int
		var text []byte
		if r.Series.Counts != nil {
			text, length = appendSamples(room[:0], r.Series.Counts[i], int32(o.Final))
		} else {
			large := make([]int64, r.Series.Len())
			for sample := range large {
				large[sample] = r.Series.Count(i, sample)
			}
			text, length = appendSamples(room[:0], large, int64(o.Final))
		}
		fill(row(), int64(i+1), states[i], r.Series.Every, int64(length), int64(o.Final), string(text[:len(text)-1]))
	}
}

// appendSamples writes at least one, as the series view needs.
func appendSamples[T int32 | int64](text []byte, counts []T, final T) (_ []byte, length int) {
	if counts = withoutTail(counts, int64(final)); len(counts) == 0 {
		counts = []T{final}
	}
	return appendCounts(text, counts), len(counts)
}

func addMeasures(r *engine.Result, _ []driver.Value, row func() []driver.NamedValue) {
	for i, measure := range r.Measures {
		fill(row(), measure.Time, measure.Name, measure.Value, int64(i+1))
	}
}

func addStarts(r *engine.Result, states []driver.Value, row func() []driver.NamedValue) {
	for i, e := range r.Starts {
		fill(row(), agentValue(r, e.Agent), stateValue(states, e.To), nameValue(r.PlaceName(e.Place)), int64(i+1))
	}
}

func addEvents(r *engine.Result, states []driver.Value, row func() []driver.NamedValue) {
	for i, e := range r.Log {
		fill(row(), e.Time, agentValue(r, e.Agent), stateValue(states, e.From), stateValue(states, e.To),
			agentValue(r, e.Source), nameValue(r.PlaceName(e.Place)), int64(i+1))
	}
}

func stateValue(states []driver.Value, state int16) driver.Value {
	if state < 0 {
		return nil
	}
	return states[state]
}

func agentValue(r *engine.Result, agent engine.Agent) driver.Value {
	if agent == engine.Nobody {
		return nil
	}
	return nameValue(r.AgentName(agent))
}

// nameValue stores a name as an integer if it is the plain spelling of one that
// a float64 holds exactly, so that "007" stays apart from "7".
func nameValue(name string) driver.Value {
	if name == "" {
		return nil
	}
	if name[0] == '-' || '0' <= name[0] && name[0] <= '9' {
		var spelling [20]byte
		number, err := strconv.ParseInt(name, 10, 54)
		if err == nil && string(strconv.AppendInt(spelling[:0], number, 10)) == name {
			return number
		}
	}
	return name
}
