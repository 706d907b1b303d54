package matrixfile

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"epish/internal/base/lists"
	"epish/internal/base/phrase"
	"epish/internal/formats/delimited"
	"epish/internal/formats/source"
	"epish/internal/formats/textfile"
)

// This file tells which column of a long form is which.

// axis is what a heading says of its column. The further from 0, the surer.
type axis int

const (
	surelyRow axis = iota - 2
	maybeRow
	noAxis
	maybeColumn
	surelyColumn
)

func (a axis) sure() bool { return a == surelyRow || a == surelyColumn }

var (
	wordBreak = textfile.LazyPattern(`(\p{Ll})(\p{Lu})`)
	axisWords = []struct {
		axis  axis
		words []string
	}{
		{surelyRow, []string{"from", "origin", "orig", "source", "src", "participant", "participants", "part", "respondent", "contactor", "contacter", "ego", "row", "var1", "i"}},
		// "cotactee" is in the tables of Prem et al.
		{surelyColumn, []string{"to", "destination", "dest", "target", "dst", "contactee", "cotactee", "contacted", "alter", "column", "col", "var2", "j"}},
		{maybeRow, []string{"individual", "index"}},
		{maybeColumn, []string{"contact", "cnt"}},
	}
	valueWords = []string{"value", "freq", "contacts", "rate", "mean", "weight", "flow", "count"}
)

func wordsOf(heading string) []string {
	return strings.FieldsFunc(strings.ToLower(wordBreak().ReplaceAllString(heading, "$1 $2")),
		func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

func hasWord(heading string, words []string) bool {
	return slices.ContainsFunc(wordsOf(heading), func(word string) bool { return slices.Contains(words, word) })
}

func axisOf(heading string) axis {
	if heading == "" || delimited.HasDigit(heading[:1]) { // "0 to 4" is a label
		return noAxis
	}
	for _, known := range axisWords {
		if hasWord(heading, known.words) {
			return known.axis
		}
	}
	return noAxis
}

// namesBothAxes accepts a header that can only be of a long form.
func namesBothAxes(header []string) bool {
	axes := lists.Map(header, axisOf)
	rows, columns := lists.Count(axes, func(a axis) bool { return a < noAxis }), lists.Count(axes, func(a axis) bool { return a > noAxis })
	// The corner of a wide table may say "from", above bands such as "age 0 to 4".
	return len(header) > 2 && slices.Contains(axes, surelyRow) && columns > 0 && (rows > 1 || columns < len(header)-1 || len(header) == 3 && !delimited.HasDigit(header[2]))
}

// roles holds the indexes of a long form's columns, which are -1 until they are known.
type roles struct{ from, to, value int }

func (t *table) findRoles() (r roles, err error) {
	find := func(pick source.Pick) int {
		if !pick.Given() || err != nil {
			return -1
		}
		var column int
		column, err = delimited.Find(pick, t.header, t.width)
		return column
	}
	if r = (roles{find(t.From), find(t.To), find(t.Value)}); err != nil {
		return r, fmt.Errorf("in columns: %w", err)
	}
	if r.from < 0 || r.to < 0 {
		if r.from, r.to, err = t.findAxes(r); err != nil {
			return r, err
		}
	}
	if r.value < 0 {
		r.value, err = t.findValue(r)
	}
	if err == nil && (r.from == r.to || r.value == r.from || r.value == r.to) {
		err = errors.New("in columns: from, to and value must be three different columns")
	}
	return r, err
}

// findAxes picks the pair of columns whose headings and labels best say that they are the groups.
func (t *table) findAxes(given roles) (from, to int, err error) {
	const mostColumns = 100
	candidates := t.labelColumns(given)
	if len(candidates) > mostColumns {
		candidates = nil
	}
	type pair struct{ from, to, score int }
	var best []pair
	for _, a := range candidates {
		groups := finderOf(t.column(a))
		for _, b := range candidates {
			named := int(axisOf(t.heading(b)) - axisOf(t.heading(a)))
			free := given.from < 0 && given.to < 0
			if a == b || given.from >= 0 && a != given.from || given.to >= 0 && b != given.to || free && (named < 0 || named == 0 && a > b) {
				continue
			}
			p := pair{a, b, named}
			if groups.matches(t.column(b)) > 0 {
				p.score += 10
			} else if named < 3 && len(candidates) > 2 {
				continue
			}
			if best == nil || p.score > best[0].score {
				best = []pair{p}
			} else if p.score == best[0].score {
				best = append(best, p)
			}
		}
	}
	if len(best) != 1 {
		return 0, 0, errors.New("cannot tell which columns have the groups and which the values; say so, as in columns = { from = 1, to = 2, value = 3 }, " +
			"or choose one of several wide matrices with where")
	}
	from, to = best[0].from, best[0].to
	if given.from < 0 && given.to < 0 && axisOf(t.heading(from)) == axisOf(t.heading(to)) {
		t.note("column %s gives the rows and column %s the columns, by their order; columns = { from = %[2]s, to = %[1]s } is the other way",
			t.describe(from), t.describe(to))
	}
	return from, to, nil
}

// labelColumns lists those that could name groups. The last of numbers is left for the values.
func (t *table) labelColumns(given roles) []int {
	columns := t.dataColumns()
	for column := range t.width {
		if t.fixed[column] && axisOf(t.heading(column)).sure() || column == given.from || column == given.to {
			columns = append(columns, column)
		}
	}
	slices.Sort(columns)
	columns = slices.Compact(columns)
	if given.value < 0 {
		for _, column := range slices.Backward(columns) {
			if !axisOf(t.heading(column)).sure() && column != given.from && column != given.to && !mostlyText(t.column(column)) {
				given.value = column
				break
			}
		}
	}
	return slices.DeleteFunc(columns, func(column int) bool {
		chosen := column == given.from || column == given.to
		return !chosen && (column == given.value || hasFraction(t.column(column)) && !mostlyText(t.column(column)))
	})
}

func (t *table) findValue(r roles) (int, error) {
	numbers := slices.DeleteFunc(t.dataColumns(), func(column int) bool {
		return column == r.from || column == r.to || mostlyText(t.column(column))
	})
	named := slices.DeleteFunc(slices.Clone(numbers), func(column int) bool { return !hasWord(t.heading(column), valueWords) })
	switch {
	case len(numbers) == 0:
		return 0, errors.New("no column of numbers is left for the values; check the file, or name it as in columns = { value = 3 }")
	case len(numbers) == 1:
		if len(named) == 0 && numbers[0] < max(r.from, r.to) {
			t.note("the values are column %s, since no other has numbers", t.describe(numbers[0]))
		}
		return numbers[0], nil
	case len(named) == 1:
		t.note("the values are column %s; columns = { value = ... } names another", t.describe(named[0]))
		return named[0], nil
	}
	choices := lists.Map(numbers, t.describe)
	return 0, fmt.Errorf("several columns could hold the values (%s); say which, as in columns = { value = %s }", phrase.Some(choices), choices[len(choices)-1])
}
