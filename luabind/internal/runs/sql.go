package runs

import (
	"fmt"

	lua "github.com/yuin/gopher-lua"

	"epish/internal/base/lists"
	"epish/internal/base/memory"
	"epish/internal/formats/tabular"
	"epish/luabind/internal/api"
	"epish/luabind/internal/lua51"
	"epish/luabind/internal/prompt"
)

func sqlFunction() api.Function {
	return api.Function{
		Name: "epi.sql",
		Params: []api.Field{
			{Name: "query", Type: api.String, Required: true, Help: "One statement that only reads."},
			{Name: "value", Type: api.Either(scalar, Result.Type, Fit.Type), Help: "One for each ? in the query. A result or a fit stands for its run's number."},
		},
		Variadic: true,
		Returns:  "table<string, number|string>[]",
		Help:     "Queries the run log and returns a list of rows, each a table keyed by column. NULL is nil. It prints in columns.",
		Example: exampleRun + `local rows = epi.sql("select state, avg(final) as mean from outcomes where run = ? group by state", result.run)
for _, row in ipairs(rows) do print(row.state, row.mean) end`,
		ScriptOnly: true,
		Run:        query,
	}
}

func query(c api.Call) (lua.LValue, error) {
	ctx := c.Host().Context()
	log, err := c.Host().Job.Log(ctx)
	if err != nil {
		return nil, err
	}
	args := lists.Map(c.Rest(1), bound)
	rows := &rowList{L: c.L, list: prompt.Readable(c.L, c.L.NewTable())}
	return rows.list, log.Query(ctx, rows, c.Arg(0).Text(), args...)
}

// bound leaves whole numbers as reals, so that `final / ?` divides as Lua does.
func bound(value api.Value) any {
	switch {
	case !value.Given():
		return nil
	case value.Is(Result.Type):
		return Result.Read(value).Number
	case value.Is(Fit.Type):
		return Fit.Read(value).Number
	case value.Is(api.String):
		return value.Text()
	case value.Is(api.Boolean):
		return value.Bool()
	}
	return value.Number()
}

// rowList is a runlog.Sink that builds a Lua list.
type rowList struct {
	L       *lua.LState
	list    *lua.LTable
	columns []string
	rows    int
	bytes   int64
}

func (r *rowList) Header(columns []string) error {
	r.columns = columns
	return tabular.Distinct(columns)
}

func (r *rowList) Row(values []any) error {
	// Lua's limit is otherwise checked only between instructions.
	const rowBytes, cellBytes = 800, 190
	r.bytes += rowBytes + cellBytes*int64(len(values))
	if limit := lua51.MemoryLimit(); r.bytes > limit {
		return fmt.Errorf("after %d rows the result would pass the limit of %s for Lua's data; ask for less, with WHERE or LIMIT "+
			"(a recursive query needs one of them to end), or raise it with --max-memory", r.rows, memory.Size(limit))
	}
	row := r.L.CreateTable(0, len(values))
	for i, value := range values {
		switch value := value.(type) {
		case int64:
			row.RawSetString(r.columns[i], lua.LNumber(value))
		case float64:
			row.RawSetString(r.columns[i], lua.LNumber(value))
		case string:
			r.bytes += int64(len(value))
			row.RawSetString(r.columns[i], lua.LString(value))
		case []byte:
			r.bytes += int64(len(value))
			row.RawSetString(r.columns[i], lua.LString(value))
		}
	}
	r.rows++
	r.list.RawSetInt(r.rows, row)
	return nil
}
