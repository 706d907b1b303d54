package runlog

import (
	"cmp"
	"context"
	"database/sql"
	"fmt"
	"os"
	"time"
)

// patience is how long anything waits for another process's lock.
const patience = 10 * time.Minute

// tx is a write transaction. After its first error it does nothing more.
// Its statements cannot be cancelled, so an interrupted run still logs its last replicates.
type tx struct {
	conn      *sql.Conn
	originals *originals
	err       error
}

// exec runs a statement and returns the number of rows that it changed.
func (t *tx) exec(statement string, args ...any) (changed int64) {
	if t.err != nil {
		return 0
	}
	var result sql.Result
	if result, t.err = t.conn.ExecContext(context.Background(), statement, t.originals.convertValues(args)...); t.err == nil {
		changed, t.err = result.RowsAffected()
	}
	return changed
}

// each scans each row of a query into the same variables and calls visit.
func (t *tx) each(query string, args, into []any, visit func()) {
	if t.err == nil {
		t.err = eachRow(context.Background(), t.conn, query, t.originals.convertValues(args), into, func() error {
			visit()
			return nil
		})
	}
}

// scan reads the only row of a query and reports whether there was one.
func (t *tx) scan(query string, args []any, into ...any) (found bool) {
	t.each(query, args, into, func() { found = true })
	return found && t.err == nil
}

// write runs change in one transaction. Cancelling ctx only ends a wait for a lock.
func (l *Log) write(ctx context.Context, change func(*tx) error) error {
	if err := l.checkWritable(); err != nil {
		return err
	}
	var conn *sql.Conn
	err := l.patiently(ctx, func() (err error) {
		conn, err = l.writer.Conn(context.Background())
		return err
	})
	if err != nil {
		return l.explain(err)
	}
	defer conn.Close()
	run := func(statement string) error {
		return l.patiently(ctx, func() error {
			_, err := conn.ExecContext(context.Background(), statement)
			return err
		})
	}
	// Without WAL, a lesser lock would leave SQLite to wait for readers in mid-write, in silence.
	if err := run("BEGIN EXCLUSIVE"); err != nil {
		return l.explain(err)
	}
	t := &tx{conn: conn, originals: &l.originals}
	if !l.migrated.Load() {
		err = t.migrate(l.name)
	}
	if err == nil {
		err = change(t)
	}
	if err = cmp.Or(t.err, err); err == nil {
		err = run("COMMIT")
	}
	if err == nil {
		l.migrated.Store(true)
	} else {
		_ = run("ROLLBACK") // after some errors SQLite has rolled back already
	}
	return l.explain(err)
}

// patiently repeats an attempt for as long as another process holds the lock.
func (l *Log) patiently(ctx context.Context, attempt func() error) error {
	start, told := time.Now(), false
	for {
		err := attempt()
		waited := time.Since(start)
		if !isBusy(err) || waited > patience || ctx.Err() != nil {
			return err
		}
		if !told && waited > 3*time.Second {
			told = true
			l.notef("waiting for another process to unlock %s", l.name)
		}
		// A waiting writer keeps new readers out, so a long wait leaves them gaps.
		time.Sleep(5*time.Millisecond + min(waited/20, 200*time.Millisecond))
	}
}

// read runs queries, which meet another process's lock before they give any row.
func (l *Log) read(ctx context.Context, queries func() error) error {
	if !l.readsBare() {
		return l.patiently(ctx, queries)
	}
	before, _ := os.Stat(string(l.at))
	err := l.patiently(ctx, queries)
	if after, _ := os.Stat(string(l.at)); before != nil && (after == nil || !after.ModTime().Equal(before.ModTime())) {
		return fmt.Errorf("another process changed %s while it was read; try again", l.name)
	}
	return err
}

type querier interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
}

// eachRow scans each row of a query into the same variables and calls visit.
func eachRow(ctx context.Context, db querier, query string, args, into []any, visit func() error) error {
	rows, err := db.QueryContext(ctx, query, args...)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		if err := rows.Scan(into...); err != nil {
			return err
		}
		if err := visit(); err != nil {
			return err
		}
	}
	return rows.Err()
}

func (l *Log) eachRow(ctx context.Context, query string, args, into []any, visit func() error) error {
	if l.originals.inUse.Load() {
		visitRestored := visit
		args, visit = l.originals.convertValues(args), func() error {
			l.originals.restoreValues(into...)
			return visitRestored()
		}
	}
	return l.explain(l.read(ctx, func() error { return eachRow(ctx, l.reader, query, args, into, visit) }))
}

// orNull gives SQL's NULL for a zero value.
func orNull[T comparable](value T) any {
	var zero T
	if value == zero {
		return nil
	}
	return value
}
