package netfile

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"epish/internal/base/lists"
	"epish/internal/formats/delimited"
	"epish/internal/formats/numeral"
)

// This file weighs the first two columns against other pairs. A table of contacts
// may start with a step or an index, which is a whole number as the people are.

// counterWords head a column that counts, beside timeWords.
var counterWords = []string{"timestep", "tick", "frame", "round", "wave", "period", "slot", "second", "minute", "hour", "week", "month", "index", "row"}

// headsCounter reports whether a header is that of times or of row numbers.
func headsCounter(name string) bool {
	word := headerWord(name)
	return word != "end" && slices.Contains(timeWords, word) || slices.Contains(counterWords, word)
}

// sampleColumn is what the sample shows of one column.
type sampleColumn struct {
	cells  []string
	counts map[string]int
	// values holds the cells as numbers, if they all are whole ones.
	values []int
	// measures says that the cells are numbers or dates, and not all whole numbers.
	measures bool
}

func newSampleColumn(rows []row, column int) sampleColumn {
	c := sampleColumn{cells: withoutPoints(delimited.Column(rows, column)), counts: map[string]int{}}
	for _, cell := range c.cells {
		c.counts[cell]++
		if n, err := strconv.Atoi(cell); err == nil {
			c.values = append(c.values, n)
		}
	}
	if len(c.values) < len(c.cells) {
		c.values, c.measures = nil, lists.All(c.cells, looksNumeric) && !lists.All(c.cells, numeral.IsInteger) && !slices.ContainsFunc(c.cells, integerAsFloat().MatchString)
	}
	return c
}

func (c sampleColumn) commonest() int {
	most := 0
	for _, n := range c.counts {
		most = max(most, n)
	}
	return most
}

// columnPair is two columns, read as the ends of edges.
type columnPair struct{ a, b sampleColumn }

func (p columnPair) loops() int {
	loops := 0
	for i, cell := range p.a.cells {
		if cell == p.b.cells[i] {
			loops++
		}
	}
	return loops
}

// chanceLoops is how many loops there would be if the columns were shuffled.
func (p columnPair) chanceLoops() float64 {
	pairs := 0
	for cell, n := range p.a.counts {
		pairs += n * p.b.counts[cell]
	}
	return float64(pairs) / float64(len(p.a.cells))
}

func (p columnPair) repeats() int {
	seen := map[[2]string]bool{}
	for i, cell := range p.a.cells {
		seen[[2]string{cell, p.b.cells[i]}] = true
	}
	return len(p.a.cells) - len(seen)
}

// overlap is the share of all their values that both columns have.
func (p columnPair) overlap() float64 {
	both := 0
	for cell := range p.a.counts {
		if p.b.counts[cell] > 0 {
			both++
		}
	}
	return float64(both) / float64(len(p.a.counts)+len(p.b.counts)-both)
}

// ordered reports whether the smaller number is always on the same side.
func (p columnPair) ordered() bool {
	if p.a.values == nil || p.b.values == nil {
		return false
	}
	smaller := 0
	for i, value := range p.a.values {
		if value < p.b.values[i] {
			smaller++
		}
	}
	return p.loops() == 0 && (smaller == 0 || smaller == len(p.a.values))
}

// rangeOverlap is the share of their joint range that both columns of numbers cover.
func (p columnPair) rangeOverlap() float64 {
	a, b := p.a.values, p.b.values
	both := min(slices.Max(a), slices.Max(b)) - max(slices.Min(a), slices.Min(b))
	return max(0, float64(both)+1) / (float64(max(slices.Max(a), slices.Max(b))) - float64(min(slices.Min(a), slices.Min(b))) + 1)
}

// close reports whether the numbers of each row lie near one another, as a start and an end do.
func (p columnPair) close() bool {
	var apart float64
	for i, value := range p.a.values {
		apart += math.Abs(float64(value) - float64(p.b.values[i]))
	}
	return 5*apart < float64(len(p.a.values))*(float64(slices.Max(p.b.values))-float64(slices.Min(p.a.values)))
}

// couldMeet reports whether the columns are alike enough to name the same people,
// who hardly meet themselves. Weights crowd on a few small values, as names do not.
func (p columnPair) couldMeet() bool {
	const unlike, fewerThanChance = 4, 20
	a, b := p.a, p.b
	switch {
	case a.measures || b.measures || (a.values == nil) != (b.values == nil) || a.counts[""]+b.counts[""] > 0:
		return false
	case min(len(a.counts), len(b.counts)) < 2 || fewerThanChance*float64(p.loops()) > p.chanceLoops():
		return false
	case a.values == nil:
		return p.overlap() > 0
	}
	top, other := float64(slices.Max(a.values)+1), float64(slices.Max(b.values)+1)
	return p.overlap() >= wellShared || max(top, other) <= unlike*min(top, other) && b.commonest() <= 2*a.commonest()+1
}

// wellShared is the overlap from which two columns seem to hold the same people.
const wellShared = 0.3

// spreadSample keeps rows at even steps through a whole table. Its first rows would
// not do, since a sorted list of edges starts like a table of steps.
type spreadSample struct {
	rows       []row
	seen, step int
}

func (s *spreadSample) add(r row) {
	const most = 1 << 15
	if s.seen++; (s.seen-1)%(1<<s.step) != 0 {
		return
	}
	if len(s.rows) == most {
		for i := range most / 2 {
			s.rows[i] = s.rows[2*i]
		}
		s.rows, s.step = s.rows[:most/2], s.step+1
	}
	s.rows = append(s.rows, row{Cells: slices.Clone(r.Cells)})
}

// likelierEnds looks for two columns that make better ends than the first two,
// and returns their places among the free ones.
func likelierEnds(rows []row, free []int) (from, to int, found bool) {
	const fewest = 4
	if len(rows) < fewest {
		return 0, 0, false
	}
	columns := lists.Map(free, func(column int) sampleColumn { return newSampleColumn(rows, column) })
	for to = 2; to < len(columns); to++ {
		for from = to - 1; from >= 0; from-- {
			other, displaced := columnPair{columns[from], columns[to]}, columns[0]
			if from == 0 {
				displaced = columns[1]
			}
			mayBeTimes := from >= 2 && other.ordered() && other.close()
			if !mayBeTimes && other.couldMeet() && outdoes(other, columnPair{columns[0], columns[1]}, displaced) {
				return from, to, true
			}
		}
	}
	return 0, 0, false
}

// outdoes asks for a flaw in the usual pair and for a sign of people in the other,
// since a plain list with weights may well have one of these by chance.
func outdoes(other, usual columnPair, displaced sampleColumn) bool {
	const enough, plenty, manyLoops, wellCovered, farCloser = 6, 30, 4, 0.7, 5
	rows := len(displaced.cells)
	moreAlike := other.overlap() >= wellShared && other.overlap() > 2*usual.overlap()
	if displaced.measures || displaced.values == nil || other.a.values == nil || usual.a.values == nil || usual.b.values == nil {
		otherKind := displaced.measures || (displaced.values == nil) != (other.a.values == nil)
		return moreAlike && (otherKind || usual.overlap() == 0)
	}
	// People never meet themselves, while a step matches a person now and then.
	loopsByChance := usual.loops() > 0 && 3*float64(usual.loops()) >= usual.chanceLoops()
	avoidsLoops := other.chanceLoops() >= manyLoops
	sameRange := other.rangeOverlap() >= wellCovered && len(other.b.counts) <= 2*len(other.a.counts) && len(other.a.counts) <= 2*len(other.b.counts)
	switch apart := len(displaced.counts) > 1 && usual.rangeOverlap() < wellShared; {
	case rows >= plenty && (loopsByChance && avoidsLoops || apart && sameRange),
		rows >= enough && apart && other.rangeOverlap() >= max(wellShared, farCloser*usual.rangeOverlap()):
		return true
	}
	counts := slices.IsSorted(displaced.values)
	flaws := countTrue(loopsByChance, usual.repeats() > 0, moreAlike, counts && len(displaced.counts) == rows)
	signs := countTrue(
		moreAlike, avoidsLoops,
		rows >= enough && 4*other.repeats() >= rows, // the same people meet again
		rows >= enough && other.ordered() && !usual.ordered(),
	)
	if !counts { // then only clear signs will do
		return (loopsByChance || moreAlike) && signs > 1 && other.overlap() >= min(wellShared, usual.overlap())
	}
	return flaws > 0 && signs > 0 && flaws+signs > countTrue(moreAlike)+1
}

func countTrue(tests ...bool) int { return lists.Count(tests, func(test bool) bool { return test }) }

// columnsFor writes the option that makes two columns the ends.
func columnsFor(from, to int) string {
	names := slices.Repeat([]string{`"_"`}, to+1)
	names[from], names[to] = `"from"`, `"to"`
	return "columns = { " + strings.Join(names, ", ") + " }"
}
