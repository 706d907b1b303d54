package runlog

import (
	"database/sql/driver"
	"slices"
	"strconv"
	"strings"
	"sync"

	"epish/engine"
)

// wholePopulation is the stratum under which a replicate's own incidence is kept.
var wholePopulation = []byte{0}

// stratumValue is nameValue for a stratum, which may be any number.
func stratumValue(name string) driver.Value {
	if value := nameValue(name); value != nil && value != name {
		return value
	}
	if strings.Contains(name, ".") {
		if x, err := strconv.ParseFloat(name, 64); err == nil && fractionName(x) == name {
			return x
		}
	}
	return name
}

func fractionName(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

// keepLeastPosition makes run_strata the same in whatever order the replicates come.
const keepLeastPosition = " ON CONFLICT DO UPDATE SET position = excluded.position WHERE excluded.position < position"

// listStrata adds to each run the strata of its new replicates.
func listStrata(conn driver.Conn, progress []Progress) error {
	rows := newInserter(conn, "run_strata", 3)
	rows.conflict = keepLeastPosition
	for _, more := range progress {
		var run driver.Value = int64(more.Run.Number)
		if more.Run.Incidence {
			fill(rows.next(), run, wholePopulation, int64(0))
		}
		var listed []engine.Stratum
		for _, result := range more.Results {
			if slices.EqualFunc(listed, result.Strata, func(a, b engine.Stratum) bool { return a.Name == b.Name }) {
				continue
			}
			listed = result.Strata
			for i := range listed {
				fill(rows.next(), run, stratumValue(listed[i].Name), int64(i+1))
			}
		}
	}
	return rows.close()
}

// encoder holds the memory in which the columns of stratum_records are written.
type encoder struct {
	text  []byte
	rises []int64
}

var encoders = sync.Pool{New: func() any { return new(encoder) }}

func addStrata(r *engine.Result, _ []driver.Value, row func() []driver.NamedValue) {
	incidence := r.Series != nil && r.Series.Entries != nil
	if r.Strata == nil && !incidence {
		return
	}
	e := encoders.Get().(*encoder)
	defer encoders.Put(e)
	var every driver.Value
	if r.Series != nil {
		every = r.Series.Every
	}
	for i := range r.Strata {
		s := &r.Strata[i]
		var counts, entries driver.Value
		if r.Series != nil {
			counts = e.array(len(s.Outcomes), func(state int) { e.addCurve(s.Counts[state], s.Outcomes[state].Final) })
		}
		if incidence {
			entries = e.array(len(s.Outcomes), func(state int) {
				e.addCurve(s.Entries[state], s.Outcomes[state].Entered-s.Outcomes[state].Initial)
			})
		}
		outcomes := e.array(len(s.Outcomes), func(state int) {
			o := s.Outcomes[state]
			e.text = appendCounts(e.text, []int64{o.Initial, o.Final, o.Peak, o.Entered})
		})
		fill(row(), stratumValue(s.Name), outcomes, every, counts, entries)
	}
	if incidence {
		fill(row(), wholePopulation, nil, every, nil, e.array(len(r.Outcomes), func(state int) {
			e.addCurve(r.Series.Entries[state], r.Outcomes[state].Entered-int64(r.Outcomes[state].Initial))
		}))
	}
}

// array returns a JSON array of what add writes for each state, with a comma after it.
func (e *encoder) array(states int, add func(state int)) string {
	e.text = append(e.text[:0], '[')
	for state := range states {
		add(state)
	}
	e.text[len(e.text)-1] = ']'
	return string(e.text)
}

func (e *encoder) addCurve(samples []int64, last int64) {
	e.text = append(appendCurve(e.text, samples, last, &e.rises), ',')
}
