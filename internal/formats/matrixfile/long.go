package matrixfile

import (
	"errors"
	"fmt"
	"slices"

	"epish/internal/base/lists"
	"epish/internal/base/phrase"
	"epish/internal/formats/delimited"
	"epish/internal/formats/textfile"
)

// readLong reads a table that has a line for each pair of groups. Absent pairs are 0.
func (t *table) readLong() (*Matrix, error) {
	r, err := t.findRoles()
	if err != nil {
		return nil, err
	}
	if t.dropLongTotals(r); len(t.rows) == 0 {
		return nil, errors.New("it holds only totals; save the entries themselves")
	}
	from, to := lists.Map(t.column(r.from), label), lists.Map(t.column(r.to), label)
	m := &Matrix{}
	if m.Names, err = t.groupNames(from, to); err != nil {
		return nil, err
	}
	if m.Rows, err = zeros(len(m.Names)); err != nil {
		return nil, err
	}
	groups, given := newFinder(m.Names), map[[2]int]delimited.Row{}
	for k, row := range t.rows {
		i, _ := groups.find(from[k])
		j, _ := groups.find(to[k])
		if earlier, repeated := given[[2]int{i, j}]; repeated {
			return nil, t.repeatedPair(r, earlier, row)
		}
		given[[2]int{i, j}] = row
		if m.Rows[i][j], err = t.entry(row, r.value); err != nil {
			return nil, err
		}
	}
	if pairs := len(m.Names) * len(m.Names); len(given) < pairs {
		t.note("it lists %d of the %d pairs, and the others are 0", len(given), pairs)
	}
	for _, column := range t.columnsWhere(func(cells []string) bool { return mostlyText(cells) && len(lists.Set(cells)) > 1 }) {
		if column != r.from && column != r.to {
			t.note("rows are read whatever their column %s; where chooses among them", t.describe(column))
		}
	}
	return m, nil
}

func (t *table) dropLongTotals(r roles) {
	before := len(t.rows)
	t.rows = slices.DeleteFunc(t.rows, func(row delimited.Row) bool {
		from, to := row.Cell(r.from), row.Cell(r.to)
		return isTotal().MatchString(from) || isTotal().MatchString(to) || from == "" && to == "" && isTotal().MatchString(row.Cells[0])
	})
	if len(t.rows) < before {
		t.note("left out %s of totals", phrase.Count(before-len(t.rows), "row"))
	}
}

// groupNames lists the groups of the rows, and then those that are only columns.
func (t *table) groupNames(from, to []string) ([]string, error) {
	lineOf := func(i int) int { return t.rows[i%len(t.rows)].Line }
	labels := slices.Concat(from, to)
	if err := checkLabels(labels, lineOf); err != nil {
		return nil, err
	}
	ofRows := finderOf(from)
	var names []string
	spellings := map[string]string{}
	for i, name := range labels {
		if _, isRow := ofRows.find(name); i >= len(from) && isRow {
			continue
		}
		if other, seen := spellings[loosely(name)]; !seen {
			spellings[loosely(name)], names = name, append(names, name)
		} else if other != name {
			return nil, textfile.ErrorAt(lineOf(i), "the labels %s and %s differ only in spelling; write them alike", phrase.Quote(other), phrase.Quote(name))
		}
	}
	groups := newFinder(names)
	for i, name := range labels {
		if _, found := groups.find(name); !found {
			return nil, textfile.ErrorAt(lineOf(i), "the label %s could be either of two groups; give rows and columns the same labels", phrase.Quote(name))
		}
	}
	if err := t.checkSides(groups, names, from, to); err != nil {
		return nil, err
	}
	sortByAge(names)
	return names, nil
}

// checkSides tells a sparse table from one whose rows and columns are different groups.
func (t *table) checkSides(groups finder, names, from, to []string) error {
	only := func(side, other []string) (alone []string) {
		here, there := map[int]bool{}, map[int]bool{}
		for k := range side {
			i, _ := groups.find(side[k])
			j, _ := groups.find(other[k])
			here[i], there[j] = true, true
		}
		for i, name := range names {
			if here[i] && !there[i] {
				alone = append(alone, phrase.Quote(name))
			}
		}
		return alone
	}
	rows, columns := only(from, to), only(to, from)
	// A table that lists every pair lacks none by chance.
	full := len(from) > 2 && len(from) == len(lists.Set(from))*len(lists.Set(to))
	if rows != nil && columns != nil && (full || len(rows)+len(columns) == len(names)) && t.Format != Long {
		return fmt.Errorf(`only rows are called %s, and only columns %s; give both the same labels, or format = "long" if these are all different groups`,
			phrase.Some(rows), phrase.Some(columns))
	}
	if alone := slices.Concat(rows, columns); len(alone) > 0 {
		t.note("some groups are only a row or only a column: %s", phrase.Some(alone))
	}
	return nil
}

func (t *table) repeatedPair(r roles, earlier, row delimited.Row) error {
	remedy := "keep one of them, or choose rows with where"
	for _, column := range t.dataColumns() {
		if column != r.value && column != r.from && column != r.to && row.Cell(column) != earlier.Cell(column) {
			remedy = fmt.Sprintf("choose rows, as in where = { [%s] = %s }", t.describe(column), phrase.Quote(earlier.Cell(column)))
			break
		}
	}
	return textfile.ErrorAt(row.Line, "the pair %s, %s is on line %d too; %s", phrase.Quote(row.Cell(r.from)), phrase.Quote(row.Cell(r.to)), earlier.Line, remedy)
}
