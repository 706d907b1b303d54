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
}

// Weight estimates what a result costs to hold and to write, in rows.
func Weight(result *engine.Result) int {
	weight := 1 + len(result.Outcomes) + len(result.Measures) + len(result.Starts) + len(result.Log)
	if result.Series != nil {
		for _, counts := range result.Series.Counts {
			weight += 1 + len(counts)/32
		}
	}
	return weight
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
		return nil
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
	for i, counts := range r.Series.Counts {
		final := r.Outcomes[i].Final
		if len(counts) == 0 {
			counts = []int32{int32(final)}
		}
		// The view repeats the final count, so a flat tail need not be stored.
		for len(counts) > 1 && int(counts[len(counts)-1]) == final {
			counts = counts[:len(counts)-1]
		}
		text := appendCounts(room[:0], counts)
		fill(row(), int64(i+1), states[i], r.Series.Every, int64(len(counts)), int64(final), string(text[:len(text)-1]))
	}
}

type smallCount struct {
	text   [4]byte
	length int32
}

// smallCounts holds each one's digits and a comma. With small populations,
// formatting the series would otherwise take a twentieth of a run.
var smallCounts = func() (table [1000]smallCount) {
	for count := range table {
		table[count].length = int32(copy(table[count].text[:], strconv.Itoa(count)+","))
	}
	return table
}()

func appendCounts(text []byte, counts []int32) []byte {
	for _, count := range counts {
		if uint32(count) < uint32(len(smallCounts)) {
			small := &smallCounts[count]
			text = append(text, small.text[:]...)[:len(text)+int(small.length)]
		} else {
			text = append(strconv.AppendInt(text, int64(count), 10), ',')
		}
	}
	return text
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
