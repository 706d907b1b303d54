package casefile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"epish/internal/base/lists"
	_ "epish/internal/testkit/testenv/fixedseed"
)

// publisher is one agency's way to write a table.
type publisher struct {
	separator, lineEnd, dateLayout, missing string
	// thousands is the mark between groups of digits, if any.
	thousands                          string
	quoteAll, newestFirst, turnColumns bool
	above, below                       []string
}

const serialLayout = "serial"

func drawPublisher(t *rapid.T) publisher {
	oneOf := func(name string, choices ...string) string { return rapid.SampledFrom(choices).Draw(t, name) }
	someOf := func(name string, choices ...string) []string {
		return rapid.SliceOfNDistinct(rapid.SampledFrom(choices), 0, 3, rapid.ID).Draw(t, name)
	}
	p := publisher{
		separator: oneOf("separator", ",", ";", "\t", "|"), lineEnd: oneOf("line end", "\n", "\r\n"),
		dateLayout: oneOf("dates", time.DateOnly, "2006/1/2", "02/01/2006", "1/2/2006", "1/2/06", "02.01.2006", "2 Jan 2006", "02-Jan-06",
			"January 2, 2006", "Mon 2 January 2006", "20060102", time.RFC3339, "2/1/2006 15:04", serialLayout),
		missing: oneOf("missing", "", "NA", "N/A", "-", ".."), thousands: oneOf("thousands", "", ",", ".", "\u00a0", "'"),
		quoteAll: rapid.Bool().Draw(t, "quote all"), newestFirst: rapid.Bool().Draw(t, "newest first"), turnColumns: rapid.Bool().Draw(t, "turn columns"),
		above: someOf("above", "Table 3: cases by date, 2021", "", "Source:|The agency", "Updated|2021-06-30", "Rows|12", "# made by a script", "Report|Weekly figures"),
		below: someOf("below", "", "Notes", "1. Figures are provisional, and may change", "Data to 30 June 2021", "Source:|The agency"),
	}
	if p.thousands == "." && p.separator == "," {
		p.thousands = "" // such a file would have semicolons
	}
	return p
}

func (p publisher) date(day time.Time) string {
	if p.dateLayout == serialLayout {
		return fmt.Sprint(day.Unix()/86_400 + 25_569)
	}
	return day.Format(p.dateLayout)
}

func (p publisher) count(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s%s%03d", p.count(n/1000), p.thousands, n%1000)
}

func (p publisher) line(cells ...string) string {
	return strings.Join(lists.Map(cells, func(cell string) string {
		if p.quoteAll && cell != "" || strings.Contains(cell, p.separator) {
			return `"` + cell + `"`
		}
		return cell
	}), p.separator) + p.lineEnd
}

func (p publisher) file(header []string, rows [][]string, total []string) string {
	if p.newestFirst {
		slices.Reverse(rows)
	}
	var text strings.Builder
	prose := func(lines []string) {
		for _, line := range lines {
			text.WriteString(p.line(strings.Split(line, "|")...))
		}
	}
	prose(p.above)
	for _, cells := range slices.Concat([][]string{header}, rows, [][]string{total}) {
		if p.turnColumns {
			slices.Reverse(cells)
		}
		text.WriteString(p.line(cells...))
	}
	prose(p.below)
	return text.String()
}

func drawFirstDay(t *rapid.T) time.Time {
	return time.Date(2019, 1, rapid.IntRange(1, 1500).Draw(t, "first day"), 0, 0, 0, 0, time.UTC)
}

// checkReading allows a refusal only of what is ambiguous, and then the option that it names must settle it.
func (p publisher) checkReading(t *rapid.T, text string, o Options, want string, columns ...string) {
	s, err := readText(text, o)
	if err != nil && strings.Contains(err.Error(), `dates = "dmy"`) {
		if o.Dates = "dmy"; strings.HasPrefix(p.dateLayout, "1/") {
			o.Dates = "mdy"
		}
		s, err = readText(text, o)
	}
	if err != nil && strings.Contains(err.Error(), "may have decimals or be in the thousands") {
		if o.Decimal = '.'; p.thousands == "." {
			o.Decimal = ','
		}
		s, err = readText(text, o)
	}
	if err != nil {
		t.Fatalf("%v, in\n%s", err, text)
	}
	if got := show(s, columns...); got != want {
		t.Fatalf("read %s\nwant %s\nfrom\n%s", got, want, text)
	}
}

func TestPublishedSeriesIsTheCleanOne(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p, first, step := drawPublisher(t), drawFirstDay(t), rapid.SampledFrom([]int{1, 7}).Draw(t, "step")
		counts := rapid.SliceOfN(rapid.OneOf(rapid.IntRange(0, 20), rapid.IntRange(0, 2_000_000)), 2, 30).Draw(t, "counts")
		cumulative, regions := rapid.Bool().Draw(t, "cumulative"), rapid.Bool().Draw(t, "regions")
		// The gap is a blank or an absent row, and leaves enough others to show the step.
		gap, blank := rapid.IntRange(3, 40).Draw(t, "gap"), rapid.Bool().Draw(t, "blank")
		var o Options
		var rows [][]string
		want, total, reported := "cases", 0, 0
		for i, n := range counts {
			day, inGap := first.AddDate(0, 0, i*step), i == gap && i < len(counts)-1
			total += n
			cell, value := p.count(n), strconv.Itoa(n)
			if cumulative {
				cell, value = p.count(total), strconv.Itoa(total-reported)
			}
			if inGap {
				cell, value = p.missing, "nil"
			} else {
				reported = total
			}
			if !inGap || !cumulative {
				want += fmt.Sprintf(" | %d %s %s", (i+1)*step, day.Format(time.DateOnly), value)
			}
			if !inGap || blank {
				rows = append(rows, []string{p.date(day), "North, upper", cell})
			}
			if regions {
				rows, o.Where = append(rows, []string{p.date(day), "South", "1"}), where("region", "North, upper")
			}
		}
		if cumulative {
			o.Cumulative = totalsIn("cases")
		}
		var totals []string
		if rapid.Bool().Draw(t, "totals") {
			totals = []string{"Total", "", p.count(total)}
		}
		p.checkReading(t, p.file([]string{"date", "region", "cases"}, rows, totals), o, want, "cases")
	})
}

func TestPublishedLineListKeepsEveryCase(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p, first := drawPublisher(t), drawFirstDay(t)
		onsets := rapid.SliceOfN(rapid.IntRange(0, 20), 1, 30).Draw(t, "onsets")
		var rows [][]string
		for i, onset := range onsets {
			rows = append(rows, []string{fmt.Sprint("case ", i), "f", p.date(first.AddDate(0, 0, onset))})
		}
		want, earliest := "count", slices.Min(onsets)
		for day := earliest; day <= slices.Max(onsets); day++ {
			cases := lists.Count(onsets, func(onset int) bool { return onset == day })
			want += fmt.Sprintf(" | %d %s %d", day-earliest+1, first.AddDate(0, 0, day).Format(time.DateOnly), cases)
		}
		p.checkReading(t, p.file([]string{"name", "sex", "onset"}, rows, nil), lineList, want)
	})
}
