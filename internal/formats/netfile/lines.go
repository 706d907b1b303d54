package netfile

import (
	"bufio"
	"errors"
	"io"
	"strings"
)

// lines yields a file's lines, and can look ahead.
type lines struct {
	scanner *bufio.Scanner
	ahead   []string
	// number is that of the line last returned.
	number int
	// ended says that no line is left but those ahead.
	ended bool
}

func newLines(text io.Reader, skip int) *lines {
	l := &lines{scanner: bufio.NewScanner(text)}
	l.scanner.Buffer(make([]byte, 16<<10), maxLineBytes)
	for range skip {
		if _, ok := l.next(); !ok {
			break
		}
	}
	return l
}

func (l *lines) scan() (string, bool) {
	// After a failed read the scanner would hand over half a line.
	if !l.scanner.Scan() || l.scanner.Err() != nil {
		l.ended = true
		return "", false
	}
	return l.scanner.Text(), true
}

func (l *lines) next() (line string, ok bool) {
	if len(l.ahead) > 0 {
		line, l.ahead = l.ahead[0], l.ahead[1:]
	} else if line, ok = l.scan(); !ok {
		return "", false
	}
	l.number++
	return line, true
}

// nextContent skips empty lines and comments.
func (l *lines) nextContent() (string, bool) {
	for {
		line, ok := l.next()
		if line = strings.TrimSpace(line); !ok || line != "" && !isComment(line) {
			return line, ok
		}
	}
}

// peek returns the first lines of content, which next will still yield.
func (l *lines) peek() []string {
	const mostLines, mostBytes, mostSkipped = 1000, 1 << 20, 100_000
	var content []string
	for bytes := 0; len(content) < mostLines && len(l.ahead) < mostSkipped && (bytes < mostBytes || len(l.ahead) < 4); {
		line, ok := l.scan()
		if !ok {
			break
		}
		l.ahead, bytes = append(l.ahead, line), bytes+len(line)
		if trimmed := strings.Trim(line, " \t,;"); trimmed != "" && !isComment(trimmed) {
			content = append(content, line)
		}
	}
	return content
}

// err says why next failed, unless the file just ended.
func (l *lines) err() error {
	if errors.Is(l.scanner.Err(), bufio.ErrTooLong) {
		return errorAt(l.number+len(l.ahead)+1, "the line is longer than the limit of %d MB; put one edge on each line", maxLineBytes>>20)
	}
	return l.scanner.Err()
}

func isComment(trimmed string) bool {
	return trimmed != "" && (trimmed[0] == '#' && !strings.HasPrefix(trimmed, "#N/A") && !isSheetError(trimmed) || trimmed[0] == '%')
}
