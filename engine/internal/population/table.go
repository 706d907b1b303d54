package population

import (
	"epish/engine/internal/storage/reuse"
)

// Table is the counts of some strata by state, with their history. Its lists are by Cell.
type Table struct {
	Counts, Initial []int64
	Records         []Record

	states int
	risen  []int // the cells that may be at a new peak
}

// Record is what a cell's count has been.
type Record struct{ Peak, Entered int64 }

// Reset leaves some empty strata.
func (t *Table) Reset(strata, states int) {
	*t = Table{t.Counts[:0], t.Initial[:0], t.Records[:0], states, t.risen[:0]}
	t.Grow(strata)
}

// Grow adds empty strata, up to a number.
func (t *Table) Grow(strata int) {
	n := strata * t.states
	t.Counts, t.Initial, t.Records = reuse.Extended(t.Counts, n), reuse.Extended(t.Initial, n), reuse.Extended(t.Records, n)
}

// Begin starts the history from the present counts.
func (t *Table) Begin() {
	for cell, count := range t.Counts {
		t.Initial[cell], t.Records[cell] = count, Record{count, count}
	}
}

// CopyFrom makes t the same as other.
func (t *Table) CopyFrom(other *Table) {
	*t = Table{
		reuse.Slice(t.Counts, other.Counts), reuse.Slice(t.Initial, other.Initial), reuse.Slice(t.Records, other.Records),
		other.states, reuse.Slice(t.risen, other.risen),
	}
}

// Cell returns the place of a stratum's state in the lists.
func (t *Table) Cell(stratum int32, state uint8) int { return int(stratum)*t.states + int(state) }

// Row returns a stratum's counts by state.
func (t *Table) Row(stratum int32) []int64 { return t.Counts[int(stratum)*t.states:][:t.states] }

// Add adds agents to a cell. They have entered its state, or come from another stratum.
func (t *Table) Add(cell int, count int64, entered bool) {
	if t.Counts[cell] += count; entered {
		t.Records[cell].Entered += count
	}
	if t.Counts[cell] > t.Records[cell].Peak {
		t.risen = append(t.risen, cell)
	}
}

// MarkPeaks notes the counts that have reached a new height, once an instant's changes are made.
func (t *Table) MarkPeaks() {
	for _, cell := range t.risen {
		t.Records[cell].Peak = max(t.Records[cell].Peak, t.Counts[cell])
	}
	t.risen = t.risen[:0]
}
