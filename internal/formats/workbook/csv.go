package workbook

import (
	"bytes"
	"cmp"
	"io"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

// csvText writes a row whenever more text is asked for.
type csvText struct {
	*Sheet
	rows    *excelize.Rows
	decimal string
	text    bytes.Buffer
}

// CSV returns the sheet with a line for each of its rows, from its first column
// that has a value. Numbers get the decimal mark that is asked for, or a point.
func (s *Sheet) CSV(decimal byte) (io.Reader, error) {
	rows, err := s.book.file.Rows(s.Name)
	if err != nil {
		return nil, damaged(err)
	}
	return &csvText{Sheet: s, rows: rows, decimal: string(cmp.Or(decimal, '.'))}, nil
}

func (c *csvText) Read(p []byte) (int, error) {
	for c.text.Len() < len(p) && c.rows.Next() {
		cells, err := c.rows.Columns()
		if err != nil {
			return 0, damaged(err)
		}
		c.writeRow(cells)
	}
	if err := c.rows.Error(); err != nil {
		return 0, damaged(err)
	}
	return c.text.Read(p)
}

// quotable also keeps each row on one line, so that messages give the row's number.
var quotable = strings.NewReplacer(`"`, `""`, "\r\n", " ", "\n", " ", "\r", " ")

func (c *csvText) writeRow(cells []string) {
	for column := c.firstColumn; len(cells) > 0 && column <= c.lastColumn; column++ {
		if column > c.firstColumn {
			c.text.WriteByte(',')
		}
		if column < 1 || column > len(cells) || cells[column-1] == "" {
			continue
		}
		cell := c.book.dateText(cells[column-1])
		if _, err := strconv.ParseFloat(cell, 64); err == nil {
			cell = strings.Replace(cell, ".", c.decimal, 1)
		}
		if isComment := strings.HasPrefix(cell, "# ") || strings.HasPrefix(cell, "% "); isComment && len(cells) == c.firstColumn {
			c.text.WriteString(quotable.Replace(cell))
			break
		}
		c.text.WriteString(`"` + quotable.Replace(cell) + `"`)
	}
	c.text.WriteByte('\n')
}
