package casefile

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"epish/internal/base/lists"
	"epish/internal/base/phrase"
	"epish/internal/formats/delimited"
	"epish/internal/formats/numeral"
	"epish/internal/formats/textfile"
)

// Kind says which field of a Value holds it.
type Kind uint8

// A zero Value is missing.
const (
	Missing Kind = iota
	Number
	Boolean
	Text
)

// Value is one cell.
type Value struct {
	Kind    Kind
	Boolean bool
	Number  float64
	Text    string
}

func number(x float64) Value { return Value{Kind: Number, Number: x} }

// isMissingMark accepts what programs and statistical offices write for no value.
func isMissingMark(cell string) bool {
	switch cell {
	case "-", "--", "---", "–", "—", ".", "..", "...", "…", ":", "?", "na", "N/a", "n.a.", "N.A.", "NAN", "NaT", "[x]", "[z]":
		return true
	}
	return delimited.UsuallyMissing(cell)
}

var missingWord = textfile.LazyPattern(`(?i)^(?:none|missing|unknown|no data|not (?:available|applicable|reported|known)|n[./]?[adr]\.?|k\. ?a\.)$`)

// isMissingWord accepts what stands for no number or date, but may be a value among texts.
func isMissingWord(cell string) bool { return missingWord().MatchString(cell) }

func (t *table) isMissing(cell string) bool {
	if t.Missing == nil {
		return isMissingMark(cell)
	}
	if x, isNumber := numeral.Plain(cell); isNumber {
		return slices.ContainsFunc(t.Missing, func(mark string) bool {
			y, isNumber := numeral.Plain(mark)
			return isNumber && x == y
		})
	}
	return isMissingMark(cell) || slices.Contains(t.Missing, cell)
}

var (
	// nearlyNumber matches a bound such as <5, and a count with the mark of a footnote.
	nearlyNumber = textfile.LazyPattern(`^(?:(?:[<>]=?|[≤≥~]) ?\d+|\d[\d,. ]*(?:[*†‡]+|\[[^\]]*\]))$`)
	// withheld matches what else agencies write for a small count.
	withheld = textfile.LazyPattern(`(?i)^(?:\*+|x|\[[cu]\]|suppressed)$`)
	// code matches leading zeros, and more digits than a float holds.
	code = textfile.LazyPattern(`^(?:0\d+|\d{16,})$`)
)

// readValues gives the records a value for each column that the series keeps.
func (t *table) readValues() error {
	t.nameColumns()
	if err := requireRoom(len(t.records), len(t.names)); err != nil {
		return err
	}
	for i := range t.records {
		t.records[i].values = make([]Value, len(t.names))
	}
	cells := make([][]string, len(t.names))
	var marks markUse
	for value, column := range t.origins {
		if cells[value] = t.numberCells(column); cells[value] != nil {
			use := useOfMarks(cells[value])
			marks.point, marks.comma = marks.point || use.point, marks.comma || use.comma
		}
	}
	for value, column := range t.origins {
		if cells[value] == nil {
			t.readTexts(value, column)
		} else if err := t.readNumbers(value, column, cells[value], marks.mark()); err != nil {
			return err
		}
	}
	return nil
}

// nameColumns leaves out the empty columns without a name, and the rows' numbers that R and pandas add.
func (t *table) nameColumns() {
	taken := map[string]int{"t": 1, "date": 1}
	for column, name := range t.header.Cells {
		cells := lists.Map(t.column(column), plainDigits)
		isTime := column == t.time.index && (name == "" || name == "t" || name == "date")
		if isTime || name == "" && (delimited.Filled(cells) == 0 || column == 0 && lists.All(cells, isWhole) && len(distinct(cells)) == len(cells) && t.width() > 2) {
			continue
		}
		if name == "" {
			name = fmt.Sprint("column", column+1)
		}
		free := name
		for taken[free] > 0 {
			taken[name]++
			free = fmt.Sprint(name, "_", taken[name])
		}
		if taken[free] = 1; free != name {
			t.noteAt(t.header.Line, "column %d is called %s, since the name %s is taken", column+1, phrase.Quote(free), phrase.Quote(name))
		}
		t.names, t.origins = append(t.names, free), append(t.origins, column)
	}
}

func isWhole(cell string) bool {
	x, isNumber := numeral.Plain(cell)
	return isNumber && x == math.Trunc(x)
}

// numberCells returns a column's cells, with the missing ones empty, or nil unless it is one of numbers.
func (t *table) numberCells(column int) []string {
	cells := t.column(column)
	var numbers, texts int
	for i, cell := range cells {
		switch cells[i] = plainDigits(cell); {
		case t.isMissing(cell):
			cells[i] = ""
		case code().MatchString(cell) && column != t.time.index:
			return nil
		case delimited.IsNumber(cells[i]), nearlyNumber().MatchString(cell):
			numbers++
		case withheld().MatchString(cell): // this says nothing of the column
		case isMissingWord(cell):
			cells[i] = ""
		default:
			texts++
		}
	}
	if numbers == 0 || numbers < texts {
		return nil
	}
	return cells
}

func (t *table) readTexts(value, column int) {
	isBoolean := func(cell string) bool { return strings.EqualFold(cell, "true") || strings.EqualFold(cell, "false") }
	for _, r := range t.records {
		switch cell := r.Cell(column); {
		case t.isMissing(cell):
		case isBoolean(cell):
			r.values[value] = Value{Kind: Boolean, Boolean: strings.EqualFold(cell, "true")}
		default:
			r.values[value] = Value{Kind: Text, Text: cell}
		}
	}
}

// readNumbers keeps as text, with a warning, a cell such as <5.
func (t *table) readNumbers(value, column int, cells []string, fileMark byte) error {
	parser, err := t.parserFor(column, cells, fileMark)
	if err != nil {
		return err
	}
	var texts, dashes []record
	for i, r := range t.records {
		switch x, isNumber := parser.Parse(cells[i], r.Line); {
		case isNumber:
			r.values[value] = number(x)
		case delimited.IsNumber(cells[i]):
			return textfile.ErrorAt(t.lineOf(r, column), `column %s holds %s, which is no number with decimal = "%c"; name the other mark`,
				t.describe(column), phrase.Quote(cells[i]), parser.Decimal)
		case cells[i] != "":
			r.values[value], texts = Value{Kind: Text, Text: r.Cell(column)}, append(texts, r)
		case r.Cell(column) != "" && strings.Trim(r.Cell(column), "-–—") == "" && !slices.Contains(t.Missing, r.Cell(column)):
			dashes = append(dashes, r)
		}
	}
	if dashes != nil {
		t.noteAt(t.lineOf(dashes[0], column), "in column %s, %s is read as missing, not as 0", t.describe(column), phrase.Quote(dashes[0].Cell(column)))
	}
	if texts != nil {
		found := lists.Map(distinct(lists.Map(texts, func(r record) string { return r.Cell(column) })), phrase.Quote)
		t.noteAt(t.lineOf(texts[0], column), "warning: column %s holds %s among its numbers, in %s, where it stays text; correct that, or give missing = %s to read it as missing",
			t.describe(column), phrase.Some(found), phrase.Count(len(texts), "row"), found[0])
	}
	return nil
}
