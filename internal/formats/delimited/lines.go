package delimited

import (
	"bufio"
	"errors"
	"io"
	"strings"

	"epish/internal/formats/textfile"
)

// Lines yields a file's lines, and can look ahead.
type Lines struct {
	scanner *bufio.Scanner
	// Ahead holds the lines that Peek has read.
	Ahead []string
	// Number is that of the line last returned.
	Number int
	// Ended says that no line is left but those ahead.
	Ended bool
}

// NewLines passes over the first skip lines.
func NewLines(text io.Reader, skip int) *Lines {
	l := &Lines{scanner: bufio.NewScanner(text)}
	l.scanner.Buffer(make([]byte, 16<<10), textfile.MaxLineBytes)
	for range skip {
		if _, ok := l.Next(); !ok {
			break
		}
	}
	return l
}

func (l *Lines) scan() (string, bool) {
	// After a failed read the scanner would hand over half a line.
	if !l.scanner.Scan() || l.scanner.Err() != nil {
		l.Ended = true
		return "", false
	}
	return l.scanner.Text(), true
}

// Next returns a line, unless the text has ended or failed.
func (l *Lines) Next() (line string, ok bool) {
	if len(l.Ahead) > 0 {
		line, l.Ahead = l.Ahead[0], l.Ahead[1:]
	} else if line, ok = l.scan(); !ok {
		return "", false
	}
	l.Number++
	return line, true
}

// NextContent skips empty lines and comments.
func (l *Lines) NextContent() (string, bool) {
	for {
		line, ok := l.Next()
		if line = strings.TrimSpace(line); !ok || line != "" && !IsComment(line) {
			return line, ok
		}
	}
}

// Peek returns the first lines of content, which Next will still yield.
func (l *Lines) Peek() []string {
	const mostLines, mostBytes, mostSkipped = 1000, 1 << 20, 100_000
	var content []string
	for bytes := 0; len(content) < mostLines && len(l.Ahead) < mostSkipped && (bytes < mostBytes || len(l.Ahead) < 4); {
		line, ok := l.scan()
		if !ok {
			break
		}
		l.Ahead, bytes = append(l.Ahead, line), bytes+len(line)
		if trimmed := strings.Trim(line, " \t,;"); trimmed != "" && !IsComment(trimmed) {
			content = append(content, line)
		}
	}
	return content
}

// Err says why Next failed, unless the file just ended.
func (l *Lines) Err() error {
	if errors.Is(l.scanner.Err(), bufio.ErrTooLong) {
		return textfile.ErrorAt(l.Number+len(l.Ahead)+1, "the line is longer than the limit of %d MB; put each row on a line of its own", textfile.MaxLineBytes>>20)
	}
	return l.scanner.Err()
}

// IsComment accepts a line, without its indent, that starts with # or %.
func IsComment(trimmed string) bool {
	return trimmed != "" && (trimmed[0] == '#' && !strings.HasPrefix(trimmed, "#N/A") && !IsSheetError(trimmed) || trimmed[0] == '%')
}
