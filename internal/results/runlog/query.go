package runlog

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/mattn/go-sqlite3"

	"epish/internal/formats/safetext"
)

// Sink takes the result of a query. A value is nil, an int64, a float64, a string or a []byte.
type Sink interface {
	Header(columns []string) error
	// Row must copy the slice if it keeps it.
	Row(values []any) error
}

// Table is a Sink that keeps all it is given.
type Table struct {
	Columns []string
	Rows    [][]any
}

// Header implements Sink.
func (t *Table) Header(columns []string) error {
	t.Columns = columns
	return nil
}

// Row implements Sink.
func (t *Table) Row(values []any) error {
	t.Rows = append(t.Rows, append([]any(nil), values...))
	return nil
}

// Query runs one statement that only reads, with args bound to its parameters.
func (l *Log) Query(ctx context.Context, sink Sink, query string, args ...any) error {
	query, statements := trimStatements(query)
	if statements != 1 {
		return fmt.Errorf("the query has %d statements; give one", statements)
	}
	if l.originals.inUse.Load() {
		query, args, sink = safetext.UTF8(query), l.originals.convertValues(args), restoringSink{sink, &l.originals}
	}
	bound := make([]driver.NamedValue, len(args))
	for i, arg := range args {
		value, err := driver.DefaultParameterConverter.ConvertValue(arg)
		if err != nil {
			return err
		}
		bound[i] = driver.NamedValue{Ordinal: i + 1, Value: value}
	}
	err := l.read(ctx, func() error {
		return l.drain(ctx, l.reader, sink, func(ctx context.Context, conn *connection, give func(driver.Rows, error) error) error {
			statement, err := conn.PrepareContext(ctx, query)
			if err != nil {
				return err
			}
			defer statement.Close()
			if statement.NumInput() != len(bound) {
				return fmt.Errorf("sql: expected %d arguments, got %d", statement.NumInput(), len(bound))
			}
			return give(statement.(driver.StmtQueryContext).QueryContext(ctx, bound))
		})
	})
	if isForbidden(err) || err != nil && strings.Contains(err.Error(), "because it is a view") {
		return errors.New("queries are read-only; to change the log, use `epish sql --write` or `epish delete`")
	}
	if hasCode(err, sqlite3.ErrFull) {
		return fmt.Errorf("the query filled the disk with its temporary files; name another folder in SQLITE_TMPDIR, or %s", smallerQuery)
	}
	return l.queryError(ctx, err)
}

// Exec runs any statements, and gives the result of the last to sink.
func (l *Log) Exec(ctx context.Context, sink Sink, statements string) error {
	statements, count := trimStatements(statements)
	if count == 0 {
		return errors.New("the query has no statement; give one")
	}
	// Statements cannot be repeated, so the waiting that says so is done beforehand.
	if err := l.write(ctx, func(*tx) error { return nil }); err != nil {
		return err
	}
	defer l.disconnect()()
	// A connection of its own leaves no setting or open transaction on the writer's.
	pool := sql.OpenDB(connector{func() string { return fileURI(string(l.at), "_busy_timeout=60000&_mutex=no") }, allowAll})
	defer pool.Close()
	pool.SetMaxOpenConns(1)
	err := l.drain(ctx, pool, sink, func(ctx context.Context, conn *connection, give func(driver.Rows, error) error) error {
		return give(conn.QueryContext(ctx, statements, nil))
	})
	if err != nil {
		return l.queryError(ctx, err)
	}
	if _, err := pool.Exec("ROLLBACK"); err == nil {
		return errors.New("the statements left a transaction open, so it was rolled back; end them with COMMIT")
	}
	return nil
}

// asking runs a user's query on a connection, and calls give with the outcome.
type asking func(ctx context.Context, conn *connection, give func(driver.Rows, error) error) error

// drain hands the rows of a user's query to sink, within the limits.
func (l *Log) drain(ctx context.Context, pool *sql.DB, sink Sink, ask asking) error {
	pooled, err := pool.Conn(ctx)
	if err != nil {
		return err
	}
	defer pooled.Close()
	return pooled.Raw(func(raw any) error {
		conn := raw.(*connection)
		conn.recursive.Store(false)
		defer conn.SetLimit(sqlite3.SQLITE_LIMIT_LENGTH, conn.SetLimit(sqlite3.SQLITE_LIMIT_LENGTH, longestValue()))
		limited, stop := context.WithCancelCause(ctx)
		defer stop(nil)
		watched := &limits{recursive: &conn.recursive}
		go func() { stop(watched.enforce(limited, l)) }()
		err := ask(limited, conn, func(rows driver.Rows, err error) error {
			if err != nil {
				return err
			}
			defer rows.Close()
			return passRows(rows.(*sqlite3.SQLiteRows), sink, &watched.inSink)
		})
		if err != nil && limited.Err() != nil {
			return context.Cause(limited)
		}
		return err
	})
}

func passRows(rows *sqlite3.SQLiteRows, sink Sink, inSink *atomic.Bool) error {
	// The driver would turn the values of a column declared as date or boolean into
	// Go's. It looks the types up in this very slice.
	clear(rows.DeclTypes())
	columns := slices.Clone(rows.Columns())
	read, values := make([]driver.Value, len(columns)), make([]any, len(columns))
	inSink.Store(true)
	err := sink.Header(columns)
	for err == nil {
		inSink.Store(false)
		if err := rows.Next(read); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		for i, value := range read {
			values[i] = value
		}
		inSink.Store(true)
		err = sink.Row(values)
	}
	return err
}

var sqlToken = regexp.MustCompile(`(?s)--[^\n]*|/\*.*?(?:\*/|$)|'[^']*'|"[^"]*"|` + "`[^`]*`" + `|\[[^\]]*\]|\w+|\S`)

// trimStatements counts the statements in a text and drops what follows the last.
// The driver would take a final comment for a statement that gives no rows.
func trimStatements(text string) (string, int) {
	text = strings.TrimPrefix(text, "\ufeff")
	count, end, inside := 0, 0, false
	for _, span := range sqlToken.FindAllStringIndex(text, -1) {
		switch token := text[span[0]:span[1]]; {
		case token == ";":
			inside = false
		case !strings.HasPrefix(token, "--") && !strings.HasPrefix(token, "/*"):
			if !inside {
				count++
			}
			inside, end = true, span[1]
		}
	}
	return text[:end], count
}
