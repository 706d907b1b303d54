// Package sparse holds square matrices by their entries that are not 0.
package sparse

import (
	"cmp"
	"iter"
	"slices"
)

// Entry is one number of a matrix.
type Entry struct {
	Row, Column int
	Value       float64
}

// Matrix never changes. Row i has the Columns and Values from Starts[i] to Starts[i+1].
type Matrix struct {
	Starts  []int32
	Columns []int32
	Values  []float64
}

// New adds up the entries for each place.
func New(size int, entries []Entry) *Matrix {
	entries = slices.DeleteFunc(slices.Clone(entries), func(e Entry) bool { return e.Value == 0 })
	slices.SortStableFunc(entries, func(a, b Entry) int { return cmp.Or(a.Row-b.Row, a.Column-b.Column) })
	m := &Matrix{Starts: make([]int32, size+1)}
	for i, e := range entries {
		if i > 0 && e.Row == entries[i-1].Row && e.Column == entries[i-1].Column {
			m.Values[len(m.Values)-1] += e.Value
			continue
		}
		m.Starts[e.Row+1]++
		m.Columns, m.Values = append(m.Columns, int32(e.Column)), append(m.Values, e.Value)
	}
	for i := range size {
		m.Starts[i+1] += m.Starts[i]
	}
	return m
}

// Size returns the number of rows.
func (m *Matrix) Size() int { return len(m.Starts) - 1 }

// Row returns a row's entries.
func (m *Matrix) Row(i int32) (columns []int32, values []float64) {
	from, to := m.Starts[i], m.Starts[i+1]
	return m.Columns[from:to], m.Values[from:to]
}

// At returns one number.
func (m *Matrix) At(row, column int) float64 {
	columns, values := m.Row(int32(row))
	if i, ok := slices.BinarySearch(columns, int32(column)); ok {
		return values[i]
	}
	return 0
}

// All yields the entries, row by row.
func (m *Matrix) All() iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		for row := range m.Size() {
			for i := m.Starts[row]; i < m.Starts[row+1]; i++ {
				if !yield(Entry{row, int(m.Columns[i]), m.Values[i]}) {
					return
				}
			}
		}
	}
}

// Transposed returns the matrix with its columns as rows.
func (m *Matrix) Transposed() *Matrix {
	entries := make([]Entry, 0, len(m.Values))
	for e := range m.All() {
		entries = append(entries, Entry{e.Column, e.Row, e.Value})
	}
	return New(m.Size(), entries)
}
