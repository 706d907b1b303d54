package calendar

import (
	"strconv"
	"strings"

	"golang.org/x/text/width"

	"epish/internal/formats/textfile"
)

// form is what a cell's spelling alone says of its numbers.
type form uint8

const (
	noDate form = iota
	yearMonthDay
	// threeNumbers is as in 03/04/2021 or 21-03-04.
	threeNumbers
	yearWeek
	yearWeekDay
	yearMonth
	// yearNumber is as in 2021-05, a week or a month.
	yearNumber
	// monthNumber is as in Mar-21, a day without its year or a month with half of it.
	monthNumber
)

// written is a cell taken apart. Its numbers are in the order of its form's name.
type written struct {
	form    form
	numbers [3]int
	// shortYear says that the year has two digits, and afterMidnight that there is a time of day.
	shortYear, afterMidnight, dotted bool
}

var (
	footnoteMark = textfile.LazyPattern(`\s*(?:[*†‡]+|\[[^\]]*\])$`)
	clock        = textfile.LazyPattern(`(?:t|,? +)(\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]m)?) ?(?:z|utc|gmt|[a-z]{1,3}t)? ?(?:[-+]\d\d(?::?\d\d)?)?$`)
	midnight     = textfile.LazyPattern(`^(?:[0:.,]+|12:[0:.]+ ?am)$`)
	rangeOfDays  = textfile.LazyPattern(`^(\d.*|[a-z]+ \d.*)(?: - | to | ?– ?)(.+)$`)
	token        = textfile.LazyPattern(`\d+|\pL+|[^-/.,_' ]`)
)

// IsDate accepts what is spelt as a day, a week or a month, even if there is no such date.
func IsDate(cell string) bool { return scan(cell).form != noDate }

// IsFullDate accepts what is spelt as one day of one year.
func IsFullDate(cell string) bool {
	form := scan(cell).form
	return form == yearMonthDay || form == threeNumbers || form == yearWeekDay
}

func scan(cell string) written {
	const longest = 64
	if len(cell) > longest || !strings.ContainsAny(width.Fold.String(cell), "0123456789") {
		return written{}
	}
	text := footnoteMark().ReplaceAllString(strings.ToLower(width.Fold.String(cell)), "")
	if ends := rangeOfDays().FindStringSubmatch(text); ends != nil && (len(ends[1]) <= 2 || IsDate(ends[1])) && IsFullDate(ends[2]) {
		return scan(ends[2])
	}
	text = strings.TrimPrefix(text, "x") // R puts one before a date in a header
	afterMidnight := false
	if at := clock().FindStringSubmatchIndex(text); at != nil {
		text, afterMidnight = text[:at[0]], !midnight().MatchString(text[at[2]:at[3]])
	}
	w := fromShape(shapeOf(text))
	w.afterMidnight, w.dotted = afterMidnight, strings.Contains(text, ".")
	if w.dotted && w.form == yearNumber {
		return written{} // a decimal
	}
	return w
}

// shapeOf has a letter for each part of a text: Y for four digits, n for one or two, C for
// eight, M for a month's name and W for the word week. All but W have a number.
func shapeOf(text string) (shape string, numbers []int) {
	for _, part := range token().FindAllString(text, -1) {
		n, err := strconv.Atoi(part)
		switch month := monthCalled(part); {
		case err == nil && len(part) <= 2:
			shape, numbers = shape+"n", append(numbers, n)
		case err == nil && len(part) == 4 && n >= 1000:
			shape, numbers = shape+"Y", append(numbers, n)
		case err == nil && len(part) == 8 && n >= 1800_00_00 && n < 2200_00_00:
			shape, numbers = shape+"C", append(numbers, n)
		case month > 0:
			shape, numbers = shape+"M", append(numbers, month)
		case weekWord().MatchString(part):
			shape += "W"
		case !idleWord().MatchString(part):
			return "", nil
		}
	}
	return shape, numbers
}

func fromShape(shape string, n []int) written {
	switch shape {
	case "Ynn", "YMn":
		return written{form: yearMonthDay, numbers: [3]int(n)}
	case "C":
		return written{form: yearMonthDay, numbers: [3]int{n[0] / 10_000, n[0] / 100 % 100, n[0] % 100}}
	case "nMY", "nMn":
		return written{form: yearMonthDay, numbers: [3]int{n[2], n[1], n[0]}, shortYear: shape == "nMn"}
	case "MnY", "Mnn":
		return written{form: yearMonthDay, numbers: [3]int{n[2], n[0], n[1]}, shortYear: shape == "Mnn"}
	case "nnY", "nnn":
		return written{form: threeNumbers, numbers: [3]int(n), shortYear: shape == "nnn"}
	case "YWn":
		return written{form: yearWeek, numbers: [3]int{n[0], n[1]}}
	case "WnY", "nWY":
		return written{form: yearWeek, numbers: [3]int{n[1], n[0]}}
	case "YWnn":
		return written{form: yearWeekDay, numbers: [3]int(n)}
	case "YM":
		return written{form: yearMonth, numbers: [3]int{n[0], n[1]}}
	case "MY":
		return written{form: yearMonth, numbers: [3]int{n[1], n[0]}}
	case "Yn":
		return written{form: yearNumber, numbers: [3]int{n[0], n[1]}}
	case "nY":
		return written{form: yearNumber, numbers: [3]int{n[1], n[0]}}
	case "Mn":
		return written{form: monthNumber, numbers: [3]int{n[0], n[1]}, shortYear: true}
	case "nM":
		return written{form: monthNumber, numbers: [3]int{n[1], n[0]}, shortYear: true}
	}
	return written{}
}
