package matrixfile

import (
	"errors"
	"fmt"
	"slices"

	"epish/internal/base/lists"
	"epish/internal/base/phrase"
	"epish/internal/formats/numeral"
	"epish/internal/formats/textfile"
)

func (t *table) askedForLong() bool {
	return t.Format == Long || t.From.Given() || t.To.Given() || t.Value.Given()
}

// format tells the long form from the wide.
func (t *table) format() (Format, error) {
	switch {
	case t.askedForLong() && t.Format == Wide:
		return "", errors.New(`columns applies to the long form; leave it out, or leave out format = "wide"`)
	case t.askedForLong() && t.RowLabels != nil:
		return "", errors.New("row_labels does not apply to the long form; leave it out")
	case t.askedForLong():
		return Long, nil
	case t.Format == Wide, t.RowLabels != nil, t.labelColumn() >= 0:
		return Wide, nil
	case namesBothAxes(t.header), t.isStacked(), len(t.columnsWhere(mostlyText)) > 1 && t.width > 2:
		return Long, nil
	}
	columns := t.dataColumns()
	const remedy = `say which with format = "wide" or format = "long"`
	if len(columns) > 3 && t.header != nil && t.listsEveryPair(columns) {
		if spare := len(columns) - len(t.rows); spare == 0 || spare == 1 {
			return "", errors.New("this may be a matrix, or pairs and their values; " + remedy)
		}
		return Long, nil
	}
	if len(columns) != 3 || t.header != nil && t.header[0] == "" && columns[0] == 0 {
		return Wide, nil
	}
	from, to := t.column(columns[0]), t.column(columns[1])
	switch pairs := numberedPairs(from, to); {
	case len(t.rows) > 3 && finderOf(from).matches(to) == len(to) && (hasText(from) && hasText(to) || sameLabels(from, to) && !hasFraction(from)):
		return Long, nil
	case pairs > 0 && len(t.rows) != 3 && (len(t.rows) > 3 || t.header == nil):
		return "", fmt.Errorf(`with %s and 3 columns this matrix is not square; mend it, or give format = "long" if each row is a pair and its value`,
			phrase.Count(len(t.rows), "row"))
	case pairs > 4 && len(t.rows) == 3:
		t.note("read as a 3 by 3 matrix, not as three pairs and their values; %s", remedy)
	case pairs > 0 && len(t.rows) == 3:
		return "", errors.New("this may be a 3 by 3 matrix, or three pairs and their values; " + remedy)
	}
	return Wide, nil
}

// labelColumn returns the column whose labels are those of the header, or -1.
func (t *table) labelColumn() int {
	for column := range t.header {
		cells := t.column(column)
		if t.fixed[column] || column > 0 && !mostlyText(cells) {
			continue
		}
		groups := lists.Count(cells, func(cell string) bool { return cell != "" && !isTotal().MatchString(cell) })
		others := slices.DeleteFunc(slices.Delete(slices.Clone(t.header), column, column+1), func(cell string) bool { return cell == "" })
		if groups > 1 && finderOf(cells).matches(others) == groups {
			return column
		}
	}
	return -1
}

// dataColumns leaves out the rows' numbers that R and pandas add.
func (t *table) dataColumns() []int {
	columns := t.filledColumns()
	if len(columns) < 3 || t.header == nil || t.isStacked() || !countsRows().MatchString(t.header[columns[0]]) || !lists.All(t.column(columns[0]), isWhole) {
		return columns
	}
	if len(columns) > 3 || namesBothAxes(t.header) || mostlyText(t.column(columns[2])) {
		return columns[1:]
	}
	return columns
}

var countsRows = textfile.LazyPattern(`^(?:|X|\.\.\.1|Unnamed: 0|(?i:id))$`)

// stackedHeader is what pandas writes above a stacked table that has no names.
var stackedHeader = []string{"", "", "0"}

func (t *table) isStacked() bool { return slices.Equal(t.header, stackedHeader) }

// numberedPairs returns how many groups there are if each row has a different
// pair of whole numbers, and else 0.
func numberedPairs(from, to []string) int {
	pairs, groups := map[[2]string]bool{}, map[string]bool{}
	for i := range from {
		pair := [2]string{label(from[i]), label(to[i])}
		if !numeral.IsInteger(pair[0]) || !numeral.IsInteger(pair[1]) || pairs[pair] {
			return 0
		}
		pairs[pair], groups[pair[0]], groups[pair[1]] = true, true, true
	}
	return len(groups)
}

// listsEveryPair reports whether two neighbouring columns have each pair of some numbers once.
func (t *table) listsEveryPair(columns []int) bool {
	for i := 1; i < len(columns)-1; i++ {
		if groups := numberedPairs(t.column(columns[i-1]), t.column(columns[i])); groups > 1 && groups*groups == len(t.rows) {
			return true
		}
	}
	return false
}

func (t *table) couldBeLong() bool {
	return t.width == 3 && t.Format != Wide && numberedPairs(t.column(0), t.column(1)) > 0 && sameLabels(t.column(0), t.column(1))
}
