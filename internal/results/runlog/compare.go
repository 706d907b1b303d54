package runlog

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"reflect"
)

// FirstDifference locates a result in which another run, which may be in another
// log, differs from r. It returns "" if they are identical to the last bit.
func (r *Run) FirstDifference(ctx context.Context, other *Run) (string, error) {
	tables, each := resultTables, "replicate"
	if r.Kind == Fit {
		tables, each = chainTables, "chain"
	}
	for _, table := range tables {
		var difference string
		err := r.log.read(ctx, func() (err error) {
			difference, err = r.differenceIn(ctx, other, table, each)
			return err
		})
		if difference != "" || err != nil {
			return difference, r.log.explain(err)
		}
	}
	return "", nil
}

func (r *Run) differenceIn(ctx context.Context, other *Run, table resultTable, each string) (string, error) {
	query := "SELECT * FROM " + table.name + " WHERE run = ?1"
	if r.Kind == Fit {
		query += " AND chain IN (SELECT chain FROM chain_records WHERE run = ?1 AND done)"
	}
	query += " ORDER BY " + table.order
	ours, err := r.log.reader.QueryContext(ctx, query, r.Number)
	if err != nil {
		return "", err
	}
	defer ours.Close()
	theirs, err := other.log.reader.QueryContext(ctx, query, other.Number)
	if err != nil {
		return "", err
	}
	defer theirs.Close()
	columns, err := ours.Columns()
	if err != nil {
		return "", err
	}
	a, b := newCursor(ours, len(columns)), newCursor(theirs, len(columns))
	for {
		hasA, hasB := a.next(), b.next()
		if err := errors.Join(a.err, b.err, ours.Err(), theirs.Err()); err != nil || !hasA && !hasB {
			return "", err
		}
		if hasA != hasB {
			return "the number of rows in " + table.name, nil
		}
		for i := 1; i < len(columns); i++ {
			// An earlier release may have left text in another encoding.
			if !reflect.DeepEqual(r.log.originals.convertValue(a.values[i]), b.values[i]) {
				return fmt.Sprintf("%s.%s of %s %v: %.60v before, %.60v now", table.name, columns[i], each, a.values[1],
					fmt.Sprint(a.values[i]), fmt.Sprint(b.values[i])), nil
			}
		}
	}
}

// cursor reads rows of any columns.
type cursor struct {
	rows         *sql.Rows
	values, into []any
	err          error
}

func newCursor(rows *sql.Rows, columns int) *cursor {
	c := &cursor{rows: rows, values: make([]any, columns), into: make([]any, columns)}
	for i := range c.values {
		c.into[i] = &c.values[i]
	}
	return c
}

func (c *cursor) next() bool {
	if !c.rows.Next() {
		return false
	}
	c.err = c.rows.Scan(c.into...)
	return c.err == nil
}
