package delimited

import (
	"errors"
	"strings"

	"epish/internal/formats/safetext"
	"epish/internal/formats/textfile"
)

// WhiteSpace is the separator that stands for any run of spaces and tabs.
const WhiteSpace = ' '

var errOpenQuote = errors.New(`a quotation mark is never closed; close it, or write "" for one inside a quoted name`)

// Split appends a line's cells, trimmed and unquoted. Unlike encoding/csv it
// knows runs of white space, single quotes and R's backslashes.
func Split(cells []string, line string, separator byte) ([]string, error) {
	if separator == WhiteSpace {
		line = strings.TrimRight(line, " \t,;")
	}
	for {
		line = skipBlanks(line, separator)
		if separator == WhiteSpace && (line == "" || line[0] == '#' && (len(line) == 1 || len(cells) >= 2)) {
			return cells, nil
		}
		cell, rest, err := cutCell(line, separator)
		if err != nil {
			return cells, err
		}
		cells = append(cells, Trim(cell))
		if rest == "" {
			return cells, nil
		}
		line = rest[1:]
	}
}

func isBlank(c byte) bool { return c == ' ' || c == '\t' }

func skipBlanks(text string, separator byte) string {
	for text != "" && (text[0] == ' ' || text[0] == '\t' && separator != '\t') {
		text = text[1:]
	}
	return text
}

// Trim takes the spaces, even those of no width, from the ends of a cell.
func Trim(cell string) string {
	if cell == "" || cell[0]-'!' <= '~'-'!' && cell[len(cell)-1]-'!' <= '~'-'!' {
		return cell
	}
	return strings.TrimSpace(strings.Trim(cell, "\u200b"))
}

// cutCell returns the first cell, and the rest from its separator on.
func cutCell(line string, separator byte) (cell, rest string, err error) {
	switch {
	case line == "":
	case line[0] == '"':
		return cutQuoted(line[1:], separator)
	case line[0] == '\'':
		inside, after, found := strings.Cut(line[1:], "'")
		guardsFormula := found && strings.IndexByte(inside, separator) >= 0 && safetext.FromCSV(line) != line
		if found && !guardsFormula && endsCell(after, separator) {
			return inside, fromSeparator(after, separator), nil
		}
	case line[0] == '(' && separator == WhiteSpace: // NetworkX names the nodes of a grid (0, 1)
		if end := strings.IndexByte(line, ')') + 1; end > 0 && endsCell(line[end:], separator) {
			return line[:end], line[end:], nil
		}
	}
	end := 0
	if line != "" && (line[0] == '[' || line[0] == '(') {
		end = len(interval().FindString(line))
	}
	for end < len(line) && line[end] != separator && (separator != WhiteSpace || line[end] != '\t') {
		end++
	}
	if separator == WhiteSpace && end+3 < len(line) && (line[end+2] == ':' || line[end+3] == ':') {
		end = max(end, len(dateAndClock().FindString(line)))
	}
	return line[:end], line[end:], nil
}

// interval matches a band such as [0,5), whose comma R may leave unquoted, and the
// [,1] and [1,] with which it prints a matrix.
var interval = textfile.LazyPattern(`^(?:\[[\d.]*,(?:[\d.]*|Inf)[)\]]|\([\d.]+,(?:[\d.]+|Inf)\])`)

var dateAndClock = textfile.LazyPattern(`^\d+[-/.]\d+[-/.]\d+ \d+:\S+(?: [AaPp][Mm]\b)?`)

func endsCell(after string, separator byte) bool {
	after = fromSeparator(after, separator)
	return after == "" || after[0] == separator || separator == WhiteSpace && isBlank(after[0])
}

func fromSeparator(after string, separator byte) string {
	if separator == WhiteSpace {
		return after
	}
	return skipBlanks(after, separator)
}

func cutQuoted(text string, separator byte) (cell, rest string, err error) {
	var unescaped strings.Builder
	for {
		before, after, found := strings.Cut(text, `"`)
		switch {
		case !found:
			return "", "", errOpenQuote
		case strings.HasSuffix(before, `\`) && (!endsCell(after, separator) || closesLater(after, separator)):
			unescaped.WriteString(before[:len(before)-1] + `"`)
			text = after
		case strings.HasPrefix(after, `"`):
			unescaped.WriteString(before + `"`)
			text = after[1:]
		case !endsCell(after, separator):
			return "", "", errors.New(`text follows a closing quotation mark; write "" for one inside a quoted name`)
		default:
			return unescaped.String() + before, fromSeparator(after, separator), nil
		}
	}
}

// closesLater reports whether the next quotation mark cannot be opening a cell.
func closesLater(text string, separator byte) bool {
	next := strings.IndexByte(text, '"')
	return next > 0 && text[next-1] != separator && !isBlank(text[next-1])
}

// cutDict takes off the {'weight': 2} with which NetworkX ends a line.
func cutDict(line string) (rest, dict string) {
	trimmed := strings.TrimRight(line, " \t,;")
	if !strings.HasSuffix(trimmed, "}") {
		return line, ""
	}
	open := strings.IndexByte(trimmed, '{')
	if open < 1 || trimmed[open+1] != '}' && trimmed[open+1] != '\'' || !strings.Contains(" \t,;|", trimmed[open-1:open]) {
		return line, ""
	}
	return trimmed[:open-1], trimmed[open:]
}
