package casefile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"epish/internal/base/lists"
	"epish/internal/base/phrase"
	"epish/internal/formats/calendar"
	"epish/internal/formats/delimited"
)

// guessTime finds the column that plainly holds the times.
func (t *table) guessTime() (int, error) {
	name := func(column int) string { return words(t.header.Cells[column]) }
	spelt := func(column int) bool {
		return mostly(t.sample(column), func(cell string) bool { return kindOf(cell) == dateCell && !isSeason(cell) })
	}
	columns := t.columnsWhere(func(column int) bool {
		cells := t.sample(column)
		return len(cells) > 0 && namesTime(t.header.Cells[column]) && (t.asTime(column).dated || mostly(cells, delimited.HasDigit)) ||
			spelt(column) || len(distinct(cells)) > 1 && mostly(cells, calendar.IsFullDate)
	})
	for _, test := range []func(column int) bool{
		func(column int) bool { return len(distinct(t.sample(column))) > 1 }, // not the day of publication
		func(column int) bool { return t.asTime(column).dated },
		func(column int) bool { return plainDate().MatchString(name(column)) },
		func(column int) bool { return mostly(t.sample(column), calendar.IsFullDate) },
		func(column int) bool {
			return mentionsEnd().MatchString(name(column)) && t.someName(columns, mentionsStart().MatchString)
		},
		func(column int) bool { return name(column) == "t" },
		func(column int) bool { return periodIn(name(column)) == calendar.OneDay && t.asTime(column).month >= 0 },
	} {
		columns = prefer(columns, test)
	}
	switch len(columns) {
	case 0:
		return 0, fmt.Errorf("none of its columns (%s) plainly holds dates or times; say which does with time =", t.list(t.columnsWhere(func(int) bool { return true })))
	case 1:
		return columns[0], nil
	}
	return 0, fmt.Errorf("%d of its columns could give the time (%s); say which, as in time = %[3]s, or count = %[3]s if each row is one case",
		len(columns), t.list(columns), t.describe(columns[0]))
}

func (t *table) someName(columns []int, test func(words string) bool) bool {
	return slices.ContainsFunc(columns, func(column int) bool { return test(words(t.header.Cells[column])) })
}

func (t *table) list(columns []int) string { return phrase.Some(lists.Map(columns, t.describe)) }

// isSeason accepts 2020/21, which is spelt as a week is.
func isSeason(cell string) bool {
	from, to, _ := strings.Cut(strings.Replace(cell, "-", "/", 1), "/")
	year, _ := strconv.Atoi(from)
	return len(from) == 4 && to == fmt.Sprintf("%02d", (year+1)%100)
}
