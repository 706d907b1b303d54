package datafile

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"epish/internal/formats/numeral"
	"epish/luabind/internal/api"
)

// values reads a column as numbers if it can, and otherwise as strings.
func (s *sheet) values(column int, asText bool) ([]lua.LValue, error) {
	if !asText {
		if numbers, err := s.numbers(column); numbers != nil || err != nil {
			return numbers, err
		}
	}
	values := make([]lua.LValue, len(s.rows))
	for i, row := range s.rows {
		if values[i] = api.Text(row[column]); row[column] == "" {
			values[i] = lua.LNil
		}
	}
	return values, nil
}

var (
	// Leading zeros, and more digits than a float holds, mark a code.
	plainNumber = regexp.MustCompile(`^[-+]?((0|[1-9]\d{0,14})(\.\d*)?|\.\d+|[1-9]\d*\.\d+)([eE][-+]?\d+)?$`)
	otherNumber = regexp.MustCompile(`^[-+]?\d+([.,]\d+)+([eE][-+]?\d+)?$`)
	noNumber    = []string{"", "NA", "N/A", "#N/A", "NAN"}
)

// hasDecimalPoint reports whether some number's point cannot be grouping thousands.
func (s *sheet) hasDecimalPoint() bool {
	return slices.ContainsFunc(s.rows, func(row []string) bool {
		return slices.ContainsFunc(row, func(cell string) bool {
			return strings.Contains(cell, ".") && plainNumber.MatchString(cell) && !numeral.Grouped(cell)
		})
	})
}

// cellKind is what a cell says of its column.
type cellKind uint8

const (
	missingCell cellKind = iota
	numberCell
	// spacedCell is a number such as 1 200, which may also be a telephone's.
	spacedCell
	// doubtfulCell is a number, but not with the decimal mark that applies.
	doubtfulCell
	codeCell
	textCell
	cellKinds
)

func (s *sheet) classify(cell string, line int, parser *numeral.Column) (float64, cellKind) {
	cell = strings.Replace(cell, "−", "-", 1)
	withPoint := cell
	if s.decimal == "," {
		withPoint = strings.Replace(cell, ",", ".", 1)
	}
	x, err := strconv.ParseFloat(withPoint, 64)
	switch {
	case slices.Contains(noNumber, strings.ToUpper(cell)):
		return 0, missingCell
	case err == nil && strings.EqualFold(strings.TrimLeft(cell, "+-"), "inf"):
		return x, numberCell
	case err == nil && !plainNumber.MatchString(withPoint):
		return 0, codeCell
	}
	isPlain := err == nil
	x, isNumber := parser.Parse(cell, line)
	switch {
	case s.decimal == "" && strings.LastIndex(cell, ",") > strings.LastIndex(cell, ".") && isNumber,
		!isNumber && (isPlain || strings.Contains(cell, ",") && otherNumber.MatchString(cell)):
		return 0, doubtfulCell
	case !isNumber:
		return 0, textCell
	case strings.Contains(cell, " "):
		return x, spacedCell
	}
	return x, numberCell
}

// numbers gives nil for a column of text.
func (s *sheet) numbers(column int) ([]lua.LValue, error) {
	parser := numeral.Column{PointsGroup: s.pointsGroup}
	if s.decimal != "" {
		parser.Decimal = s.decimal[0]
	}
	values := make([]lua.LValue, len(s.rows))
	var counts, first [cellKinds]int
	for i, row := range s.rows {
		x, kind := s.classify(row[column], s.lines[i], &parser)
		if kind == codeCell {
			return nil, nil
		}
		if counts[kind]++; counts[kind] == 1 {
			first[kind] = i
		}
		if values[i] = lua.LNumber(x); kind == missingCell {
			values[i] = lua.LNil
		}
	}
	about := func(kind cellKind, format string) error {
		return s.errorAt(s.lines[first[kind]], format, s.columns[column], s.rows[first[kind]][column])
	}
	switch numbers := counts[numberCell] + counts[spacedCell] + counts[doubtfulCell]; {
	case numbers == 0 || numbers < counts[textCell]:
		return nil, nil
	case counts[textCell] > 0:
		s.notes = append(s.notes, about(textCell, "column %q is read as strings, since %q is not a number; list it under text if that is meant"))
		return nil, nil
	case counts[doubtfulCell] > 0:
		return nil, about(doubtfulCell, `cannot tell what number %[2]q is in column %[1]q; name the decimal mark with decimal = "," or decimal = ".", `+
			"or list the column under text")
	case counts[spacedCell] > 0:
		s.notes = append(s.notes, about(spacedCell, "column %q is read as numbers, such as %q; list it under text if they are codes"))
	}
	if line, err := parser.Doubt(); err != nil {
		return nil, s.errorAt(line, "in column %q, %v", s.columns[column], err)
	}
	return values, nil
}
