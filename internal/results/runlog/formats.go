package runlog

import (
	"context"
	"database/sql/driver"
	_ "embed"
	"errors"
	"fmt"
	"regexp"
	"strings"
)

var (
	//go:embed format1.sql
	format1 string
	//go:embed format2.sql
	format2 string
	//go:embed format3.sql
	format3 string
)

// migrations[i] takes a log from format i to format i+1. Released entries never change.
var migrations = []string{format1, format2, format3}

func checkFormat(name string, format int) error {
	if format > len(migrations) {
		return fmt.Errorf("%s was written by a newer version of epish (format %d; this one reads up to %d) and was left untouched; upgrade epish",
			name, format, len(migrations))
	}
	return nil
}

// migrate brings a log to the present format. It is part of the first write, so a
// log that is only read, or whose write fails, stays as an earlier release can open it.
func (t *tx) migrate(name string) error {
	var format int
	t.scan("PRAGMA user_version", nil, &format)
	for i := format; i < len(migrations); i++ {
		t.exec(migrations[i])
		t.exec(fmt.Sprintf("PRAGMA application_id = %d; PRAGMA user_version = %d", applicationID, i+1))
	}
	return checkFormat(name, format)
}

var (
	temporarily  = strings.NewReplacer("CREATE ", "CREATE TEMP ", "DROP VIEW IF EXISTS ", "DROP VIEW IF EXISTS temp.")
	yieldingView = regexp.MustCompile(`CREATE VIEW IF NOT EXISTS (\w+)`)
)

// addStandIns makes a log of an earlier format look like one of the present to this
// connection, with temporary tables and views, which hide those of the file.
func (c *connection) addStandIns() error {
	format, err := c.number("PRAGMA user_version")
	if err != nil || format == 0 || format >= len(migrations) {
		return err
	}
	statements := strings.Join(migrations[format:], "")
	for _, view := range yieldingView.FindAllStringSubmatch(statements, -1) {
		taken, err := c.number("SELECT count(*) FROM sqlite_schema WHERE name = '" + view[1] + "' COLLATE NOCASE")
		if err != nil {
			return err
		}
		if taken > 0 {
			statements += "DROP VIEW IF EXISTS " + view[1] + ";"
		}
	}
	c.earlierFormat = format
	_, err = c.Exec(temporarily.Replace(statements), nil)
	return err
}

// ResetSession retires a connection whose stand-ins would hide what a migration has added since.
func (c *connection) ResetSession(context.Context) error {
	if c.earlierFormat != 0 {
		if format, err := c.number("PRAGMA user_version"); err != nil || format != c.earlierFormat {
			return driver.ErrBadConn
		}
	}
	return nil
}

// number returns the one value of a query.
func (c *connection) number(query string) (int, error) {
	rows, err := c.Query(query, nil)
	if err != nil {
		return 0, err
	}
	row := make([]driver.Value, 1)
	err = errors.Join(rows.Next(row), rows.Close())
	number, _ := row[0].(int64)
	return int(number), err
}
