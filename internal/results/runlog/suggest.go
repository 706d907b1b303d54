package runlog

import (
	"cmp"
	"context"
	"fmt"
	"regexp"

	"github.com/mattn/go-sqlite3"

	"epish/internal/base/memory"
	"epish/internal/base/spell"
)

var unknownName = regexp.MustCompile(`^no such (table|column|function): (?:\w+\.)?(\w+)$`)

var namesOf = map[string]string{
	"function": "SELECT DISTINCT name FROM pragma_function_list",
	"table":    "SELECT name FROM pragma_table_list",
	"column":   "SELECT DISTINCT c.name FROM pragma_table_list t, pragma_table_info(t.name) c",
}

// queryError explains the failure of a user's query, with the nearest name for a misspelt one.
func (l *Log) queryError(ctx context.Context, err error) error {
	if err == nil || ctx.Err() != nil {
		return cmp.Or(ctx.Err(), err)
	}
	if hasCode(err, sqlite3.ErrTooBig) {
		return fmt.Errorf("a text or blob in the query would pass the limit of %s; %s", memory.Size(int64(longestValue())), smallerQuery)
	}
	if match := unknownName.FindStringSubmatch(err.Error()); match != nil {
		var (
			names []string
			name  string
		)
		_ = l.eachRow(ctx, namesOf[match[1]], nil, []any{&name}, func() error { // the hint can be done without
			names = append(names, name)
			return nil
		})
		if near := spell.Nearest(match[2], names); near != "" && near != match[2] {
			return fmt.Errorf("%w; did you mean %q?", err, near)
		}
	}
	return l.explain(err)
}
