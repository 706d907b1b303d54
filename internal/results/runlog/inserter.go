package runlog

import (
	"context"
	"database/sql/driver"
	"errors"
	"strings"
	"unicode/utf8"
)

const rowsPerStatement = 32

// inserter adds many rows to one table. It speaks to the driver directly,
// because checking and copying each value in database/sql costs as much as
// SQLite's own work.
type inserter struct {
	conn    driver.Conn
	table   string
	columns int
	// conflict may say what becomes of a row that is there already.
	conflict string
	values   []driver.NamedValue
	used     int
	full     driver.Stmt // for rowsPerStatement rows
	err      error
}

func newInserter(conn driver.Conn, table string, columns int) *inserter {
	values := make([]driver.NamedValue, rowsPerStatement*columns)
	for i := range values {
		values[i].Ordinal = i + 1
	}
	return &inserter{conn: conn, table: table, columns: columns, values: values}
}

// next returns a row, whose every Value must be set before the next call.
func (in *inserter) next() []driver.NamedValue {
	if in.used == len(in.values) {
		if in.full == nil {
			in.full = in.prepare()
		}
		in.flush(in.full)
	}
	in.used += in.columns
	return in.values[in.used-in.columns : in.used]
}

// close inserts the remaining rows and returns the first error.
func (in *inserter) close() error {
	var rest driver.Stmt
	if in.used > 0 {
		rest = in.prepare()
		in.flush(rest)
	}
	for _, statement := range []driver.Stmt{in.full, rest} {
		if statement != nil {
			in.err = errors.Join(in.err, statement.Close())
		}
	}
	return in.err
}

// prepare makes the statement for the rows now held. OR FAIL spares SQLite a
// journal for each statement; an error rolls back the whole transaction anyway.
func (in *inserter) prepare() (statement driver.Stmt) {
	if in.err == nil {
		row := "(?" + strings.Repeat(",?", in.columns-1) + ")"
		statement, in.err = in.conn.Prepare(
			"INSERT OR FAIL INTO " + in.table + " VALUES " + row + strings.Repeat(","+row, in.used/in.columns-1) + in.conflict)
	}
	return statement
}

// flush runs the statement as a query, for which the driver binds all the
// values in one call into C; Exec would make a call for each.
func (in *inserter) flush(statement driver.Stmt) {
	if in.err == nil {
		converted := in.conn.(*connection).originals
		for i := range in.used {
			if text, ok := in.values[i].Value.(string); ok && !utf8.ValidString(text) {
				in.values[i].Value = converted.convert(text)
			}
		}
		var rows driver.Rows
		rows, in.err = statement.(driver.StmtQueryContext).QueryContext(context.Background(), in.values[:in.used])
		if in.err == nil {
			in.err = rows.Close()
		}
	}
	in.used = 0
}
