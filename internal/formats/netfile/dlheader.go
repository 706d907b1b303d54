package netfile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"epish/internal/base/phrase"
	"epish/internal/formats/delimited"
	"epish/internal/formats/textfile"
)

// dlHeader is what a UCINET DL file says above its data.
type dlHeader struct {
	format string
	// sizes, labels and embedded go by side: the rows, then the columns.
	sizes    [2]int
	labels   [2][]string
	embedded [2]bool
	// matrices counts them, and matrixLabels names them.
	matrices     int
	matrixLabels []string
	noDiagonal   bool
}

// dlFormats gives each format's name for its short ones.
var dlFormats = map[string]string{
	"fm": "fullmatrix", "uh": "upperhalf", "lh": "lowerhalf", "el1": "edgelist1", "el2": "edgelist2", "edgelist": "edgelist1",
	"nl1": "nodelist1", "nl2": "nodelist2", "nodelist": "nodelist1", "full": "fullmatrix", "upper": "upperhalf", "lower": "lowerhalf",
}

// dlWords splits a line at white space and commas, outside quotation marks.
func dlWords(line string) (words []string, err error) {
	for {
		if line = strings.TrimLeft(line, " \t,"); line == "" {
			return words, nil
		}
		var word string
		if quoted, isQuoted := strings.CutPrefix(line, `"`); isQuoted {
			if word, line, isQuoted = strings.Cut(quoted, `"`); !isQuoted {
				return nil, errors.New("a quotation mark is never closed")
			}
		} else if line[0] == '\'' && strings.Contains(line[1:], "'") {
			word, line, _ = strings.Cut(line[1:], "'")
		} else {
			end := strings.IndexAny(line, " \t,")
			if end < 0 {
				end = len(line)
			}
			word, line = line[:end], line[end:]
		}
		words = append(words, textfile.PlainText(strings.TrimSpace(word)))
	}
}

var (
	// dlList matches what heads a list of labels, or the data.
	dlList = textfile.LazyPattern(`(?i)^(?:(row|col|column|matrix|level|sheet)\s+)?(labels?|data)\s*:`)
	// dlSetting matches one setting, and captures its key and its value.
	dlSetting = textfile.LazyPattern(`(?i)^(?:dl\b|(n[rcml]?)\s*[=\s]\s*([^\s,]*\d[^\s,]*)|(format|diagonal)\s*[=\s]\s*(\w+)|` +
		`(?:(row|col|column|matrix|level)\s+)?labels?\s*[=\s]\s*(embedded)\b\s*:?|(embedded)\b\s*:?)`)
)

// read reads up to "data:", and returns the rest of that line.
func (h *dlHeader) read(l *delimited.Lines) (rest string, err error) {
	var list []*[]string
	for {
		line, ok := l.Next()
		if !ok {
			return "", cmp.Or(l.Err(), errors.New(`there is no line "data:"; the file may have been cut short`))
		}
		if delimited.IsComment(line) && list == nil {
			continue
		}
		// Among labels, only a line's start can be a keyword.
		for line = strings.TrimLeft(line, " \t,"); line != "" && err == nil; line = strings.TrimLeft(line, " \t,") {
			head, setting := dlList().FindStringSubmatch(line), dlSetting().FindStringSubmatch(line)
			switch {
			case head != nil && strings.EqualFold(head[2], "data"):
				return line[len(head[0]):], h.check()
			case head != nil:
				list, line = h.listsFor(head[1]), line[len(head[0]):]
			case setting != nil && (list == nil || setting[6] != "" || strings.Contains(setting[0], "=")):
				list, line, err = nil, line[len(setting[0]):], h.set(setting)
			case list == nil:
				err = fmt.Errorf(`%s is not understood; a header has n =, format =, "labels:" or "labels embedded", and then "data:"`, phrase.Quote(line))
			default:
				var words []string
				words, err = dlWords(line)
				for _, labels := range list {
					*labels = append(*labels, words...)
				}
				line = ""
			}
		}
		if err != nil {
			return "", err
		}
	}
}

// dlSides returns the sides that a word before "labels" stands for.
func dlSides(word string) []int {
	switch strings.ToLower(word) {
	case "":
		return []int{0, 1}
	case "row":
		return []int{0}
	case "col", "column":
		return []int{1}
	}
	return nil
}

func (h *dlHeader) listsFor(word string) (lists []*[]string) {
	for _, side := range dlSides(word) {
		lists = append(lists, &h.labels[side])
	}
	if lists == nil {
		return []*[]string{&h.matrixLabels}
	}
	return lists
}

func (h *dlHeader) set(setting []string) (err error) {
	key, value := strings.ToLower(setting[1]+setting[3]), strings.ToLower(setting[2]+setting[4])
	switch key {
	case "n":
		h.sizes[0], err = wholeNumber("n", value)
		h.sizes[1] = h.sizes[0]
	case "nr":
		h.sizes[0], err = wholeNumber(key, value)
	case "nc":
		h.sizes[1], err = wholeNumber(key, value)
	case "nm", "nl":
		h.matrices, err = wholeNumber(key, value)
	case "format":
		h.format = cmp.Or(dlFormats[value], value)
	case "diagonal":
		if h.noDiagonal = value == "absent"; !h.noDiagonal && value != "present" {
			err = fmt.Errorf(`the diagonal is %s; it must be "present" or "absent"`, phrase.Quote(value))
		}
	}
	if setting[6]+setting[7] != "" {
		if dlSides(setting[5]) == nil {
			return errors.New(`embedded labels of matrices cannot be read; list them under "matrix labels:"`)
		}
		for _, side := range dlSides(setting[5]) {
			h.embedded[side] = true
		}
	}
	return err
}

func (h *dlHeader) check() error {
	h.format, h.matrices = cmp.Or(h.format, "fullmatrix"), max(h.matrices, 1)
	known := []string{"fullmatrix", "upperhalf", "lowerhalf", "edgelist1", "edgelist2", "nodelist1", "nodelist1b", "nodelist2"}
	switch {
	case !slices.Contains(known, h.format):
		return fmt.Errorf("the format %s cannot be read; save it as %s", phrase.Quote(h.format), strings.Join(known, ", "))
	case min(h.sizes[0], h.sizes[1]) == 0:
		return errors.New("the header must count the nodes, with n = or with nr = and nc =")
	case h.sizes[0] != h.sizes[1] && (h.noDiagonal || h.isHalf() || strings.Contains(h.format, "1")):
		return fmt.Errorf("%d rows and %d columns make no square; give n =, or another format", h.sizes[0], h.sizes[1])
	case h.matrices > maxAttrs:
		return fmt.Errorf("nm is %d, and the limit is %d matrices", h.matrices, maxAttrs)
	case len(h.matrixLabels) > 0 && len(h.matrixLabels) != h.matrices:
		return fmt.Errorf("there are %s of matrices, but nm is %d", phrase.Count(len(h.matrixLabels), "label"), h.matrices)
	}
	for side, labels := range h.labels {
		if len(labels) > h.sizes[side] || len(labels) > 0 && len(labels) < h.sizes[side] && !h.embedded[side] {
			return fmt.Errorf("there are %s for %s; put a label with spaces in quotation marks", phrase.Count(len(labels), "label"), phrase.Count(h.sizes[side], "node"))
		}
	}
	return claim(max(h.sizes[0], h.sizes[1]))
}

func (h *dlHeader) isHalf() bool { return strings.HasSuffix(h.format, "half") }
func (h *dlHeader) isList() bool { return strings.Contains(h.format, "list") }
