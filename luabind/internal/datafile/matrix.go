package datafile

import (
	lua "github.com/yuin/gopher-lua"

	"epish/internal/formats/matrixfile"
	"epish/luabind/internal/api"
	"epish/luabind/internal/fileoption"
)

var loadMatrix = api.Function{
	Name: "epi.matrix.load",
	Params: []api.Field{
		tableParam,
		{Name: "options", Type: api.Record(
			api.Field{Name: "format", Type: api.OneOf("wide", "long"), Help: "Whether a line holds a row of the matrix, or a pair of groups and its value."},
			api.Field{Name: "columns", Help: "The columns of the long form.", Type: api.Record(
				api.Field{Name: "from", Type: fileoption.ColumnType, Help: "The matrix's row: the participant, or the origin."},
				api.Field{Name: "to", Type: fileoption.ColumnType, Help: "Its column: the contact, or the destination."},
				api.Field{Name: "value", Type: fileoption.ColumnType, Help: "The entry."},
			)},
			api.Field{Name: "where", Type: whereType,
				Help: `The values to keep in a file of several matrices, as in { setting = "home" } or { [1] = "ISR" }.`},
			api.Field{Name: "header", Type: api.Boolean, Help: "Whether the first row, or a comment above it, names the columns."},
			api.Field{Name: "row_labels", Type: api.Boolean, Help: "Whether the first column names the rows."},
			api.Field{Name: "fill", Type: api.NotNegative, Help: "The number that a blank, NA or NaN stands for. Without it they are errors."},
			fileoption.Sheet, memberKey, fileoption.Skip, fileoption.Separator, fileoption.Decimal, fileoption.Encoding,
		)},
	},
	Returns: "number[][]",
	Help: "Reads a square matrix of contacts or travel, with or without labels or in long form, and returns a list of rows. " +
		"If the file has labels, the list's field names has them, and the columns are in the order of the rows. " +
		"What is ambiguous is an error that names the option to give.",
	Example: `epi.csv.write("contacts.csv", { { "child", 6, 8 }, { "adult", 7, 2 } }, { columns = { "participant", "adult", "child" } })
local contacts = epi.matrix.load("contacts.csv")
print(contacts.names[1], contacts[1][1], contacts[1][2])`,
	Run: func(c api.Call) (lua.LValue, error) {
		path, host := c.Arg(0).Text(), c.Host()
		options, err := matrixOptions(c.Arg(1))
		if err != nil {
			return nil, err
		}
		m, err := matrixfile.Load(host.Context(), path, options)
		if err != nil {
			return nil, err
		}
		noteLoaded(host, path, m.Notes)
		rows := api.NewList(c.L, m.Rows, func(row []float64) lua.LValue { return api.NewList(c.L, row, api.Float) })
		if m.Names != nil {
			rows.RawSetString("names", api.NewList(c.L, m.Names, api.Text))
		}
		return rows, nil
	},
}

func matrixOptions(v api.Value) (o matrixfile.Options, err error) {
	columns := v.Get("columns")
	o = matrixfile.Options{
		Format: matrixfile.Format(v.Get("format").Text()),
		Header: ifGiven(v.Get("header"), api.Value.Bool), RowLabels: ifGiven(v.Get("row_labels"), api.Value.Bool),
		From: fileoption.Pick(columns.Get("from")), To: fileoption.Pick(columns.Get("to")), Value: fileoption.Pick(columns.Get("value")),
		Fill: ifGiven(v.Get("fill"), api.Value.Number), Sheet: fileoption.Pick(v.Get("sheet")),
		Member: v.Get("member").Text(), Encoding: v.Get("encoding").Text(), Skip: v.Get("skip").Int(),
	}
	if o.Separator, o.Decimal, err = fileoption.Marks(v); err != nil {
		return o, err
	}
	o.Where, err = matches(v.Get("where"))
	return o, err
}
