package matrixfile

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"epish/internal/base/lists"
	"epish/internal/base/phrase"
	"epish/internal/formats/delimited"
	"epish/internal/formats/numeral"
	"epish/internal/formats/textfile"
)

// label spells a whole number in one way, since NumPy writes 5 as 5.000e+00.
func label(cell string) string {
	if numeral.IsInteger(cell) || numeral.Grouped(cell) {
		return cell
	}
	if x, ok := numeral.Plain(strings.Replace(cell, ",", ".", 1)); ok && x == math.Trunc(x) && math.Abs(x) < 1e15 && cell[0] != '+' {
		return strconv.FormatInt(int64(x), 10)
	}
	return cell
}

func isWhole(cell string) bool { return numeral.IsInteger(label(cell)) }

func distinct(cells []string) bool { return len(lists.Set(cells)) == len(cells) }

// couldLabel accepts numbers that could be ages or the codes of places.
func couldLabel(cells []string) bool {
	return len(cells) > 0 && lists.All(cells, isWhole) && distinct(lists.Map(cells, label))
}

// sameLabels reports whether two lists have the same labels, in any order and any number of times.
func sameLabels(a, b []string) bool {
	return maps.Equal(lists.Set(lists.Map(a, label)), lists.Set(lists.Map(b, label)))
}

// countsFrom reports whether labels are numbered in order, in one of some forms.
func countsFrom(first int, labels []string, forms ...string) bool {
	return slices.ContainsFunc(forms, func(form string) bool {
		for i, cell := range labels {
			if label(cell) != fmt.Sprintf(form, first+i) {
				return false
			}
		}
		return true
	})
}

// isNumbering accepts what R, pandas and spreadsheets write when there are no labels.
func isNumbering(labels []string) bool {
	return countsFrom(0, labels, "%d", "X%d", "column_%d") ||
		countsFrom(1, labels, "%d", "V%d", "X%d", "X.%d", "[,%d]", "[%d,]", "...%d", "Column%d", "Column %d", "column_%d")
}

// inR gives a label as make.names leaves it in a header, where "0-4" becomes "X0.4".
func inR(name string) string {
	if first, _ := utf8.DecodeRuneInString(name); !unicode.IsLetter(first) && first != '.' {
		name = "X" + name
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '_' {
			return r
		}
		return '.'
	}, name)
}

var typography = strings.NewReplacer("–", "-", "—", "-", "−", "-", " ", "")

// loosely also drops the zeros that a code such as 01001 loses as a number.
func loosely(name string) string {
	if numeral.IsInteger(name) {
		return cmp.Or(strings.TrimLeft(name, "0"), "0")
	}
	return typography.Replace(strings.ToLower(name))
}

// finder finds the row that a column's label stands for.
type finder struct {
	// exact gives a row by its label. others does so by its other spellings, with -1 for one that two share.
	exact, others map[string]int
}

func newFinder(names []string) finder {
	f := finder{map[string]int{}, map[string]int{}}
	for i, name := range names {
		f.exact[name] = i
		spellings := []string{name, inR(name)}
		if numeral.IsInteger(name) {
			spellings = append(spellings, "V"+name)
		}
		for _, spelling := range lists.Map(spellings, loosely) {
			if other, taken := f.others[spelling]; taken && other != i {
				f.others[spelling] = -1
			} else {
				f.others[spelling] = i
			}
		}
	}
	return f
}

func (f finder) find(name string) (row int, found bool) {
	if row, found = f.exact[name]; !found {
		row, found = f.others[loosely(name)]
	}
	return row, found && row >= 0
}

// matches counts the cells that stand for some row.
func (f finder) matches(cells []string) int {
	return lists.Count(cells, func(cell string) bool {
		_, found := f.find(label(cell))
		return found
	})
}

func finderOf(cells []string) finder {
	return newFinder(slices.Collect(maps.Keys(lists.Set(lists.Map(cells, label)))))
}

const months = `(?:jan|feb|fév|m[aä]r|mrz|apr|avr|abr|ma[yi]|mei|jun|jul|aug|ago|sep|o[ck]t|out|nov|d[eéi][cz])t?\.?`

var (
	isTotal = textfile.LazyPattern(`(?i)^(?:(?:grand|row|col|column)[ ._]?)?(?:totals?|sums?|all)(?:[ ._]ages)?:?$`)
	isDate  = textfile.LazyPattern(`(?i)^(?:\d\d?[-./ ]+` + months + `(?:[-/ ]\d+)?|` + months + `[-/ ]\d\d|` +
		`(?:\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[-./]\d\d?[-./]\d{2}(?:\d\d)?)(?:[ T]0?0:00.*)?)$`)
	// isDayCount matches a date of this century that has lost its format.
	isDayCount = textfile.LazyPattern(`^(?:3[6-9]|4\d|5[0-4])\d{3}$`)
	isBand     = textfile.LazyPattern(`^\d\d?-\d\d?$`)
)

// checkLabels refuses what no group is called. lineOf gives a label's line.
func checkLabels(labels []string, lineOf func(int) int) error {
	bands := slices.ContainsFunc(labels, isBand().MatchString)
	numbered := slices.ContainsFunc(labels, delimited.HasDigit)
	for i, name := range labels {
		switch {
		case delimited.IsSheetError(name), delimited.UsuallyMissing(name) && (name != "NA" || numbered): // among words, NA may be a place
			return textfile.ErrorAt(lineOf(i), "a label is %s; name the group, or delete its entries", phrase.Quote(name))
		case strings.ContainsFunc(name, unicode.IsControl):
			return textfile.ErrorAt(lineOf(i), "the label %s holds a line break or another control character; look for a stray quotation mark", phrase.Quote(name))
		case isDate().MatchString(name) || bands && isDayCount().MatchString(name):
			return textfile.ErrorAt(lineOf(i), "the label %s is a date, which is what a spreadsheet makes of ages such as 5-9; "+
				"format the labels as text and type them again", phrase.Quote(name))
		}
	}
	return nil
}

var leadingAge = textfile.LazyPattern(`^(?:[\[(>≥]|>=|X\.?|(?i:aged?)[ _]?)? ?(\d+)`)

// sortByAge orders labels by their first numbers, if each has its own. A long
// form may come in any order, and as text 10-14 is before 5-9.
func sortByAge(names []string) {
	ages := map[string]float64{}
	for _, name := range names {
		if found := leadingAge().FindStringSubmatch(name); found != nil {
			ages[name], _ = numeral.Plain(found[1])
		} else if strings.HasPrefix(name, "<") {
			ages[name] = -1
		}
	}
	if len(lists.Set(slices.Collect(maps.Values(ages)))) == len(names) {
		slices.SortFunc(names, func(a, b string) int { return cmp.Compare(ages[a], ages[b]) })
	}
}
