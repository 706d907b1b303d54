// Package fileoption declares the options that the loaders of files share.
package fileoption

import (
	"fmt"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"epish/internal/formats/source"
	"epish/luabind/internal/api"
)

// ColumnType is a column, and SheetType a sheet, by name or position.
var (
	ColumnType = api.Either(api.String, api.Natural).Called("a column's name or position")
	SheetType  = ColumnType.Called("a sheet's name or position")
)

// These say how a table is written.
var (
	Sheet     = api.Field{Name: "sheet", Type: SheetType, Help: "The sheet to read in a workbook that has several."}
	Skip      = api.Field{Name: "skip", Type: api.Count, Help: "The number of lines to skip at the top."}
	Separator = api.Field{Name: "separator", Type: api.String, Help: `The character between columns; " " is any white space.`}
	Decimal   = api.Field{Name: "decimal", Type: api.OneOf(".", ","), Help: "The decimal mark."}
	Encoding  = api.Field{Name: "encoding", Type: api.String, Help: `The encoding, such as "windows-1250", if it is not Unicode or Windows-1252.`}
)

// Marks reads Separator and Decimal, each of which is 0 unless it is given.
func Marks(options api.Value) (separator, decimal byte, err error) {
	if mark := options.Get(Decimal.Name).Text(); mark != "" {
		decimal = mark[0]
	}
	if mark := options.Get(Separator.Name); mark.Given() {
		if len(mark.Text()) != 1 || strings.ContainsAny(mark.Text(), "\"'\r\n\x00") {
			return 0, 0, fmt.Errorf(`separator is %s; it must be one character, such as "," or "\t"`, api.Describe(mark.Lua))
		}
		separator = mark.Text()[0]
	}
	return separator, decimal, nil
}

// Pick reads a column or a sheet.
func Pick(v api.Value) source.Pick { return source.Pick{Name: v.Text(), Position: v.Int()} }

// ColumnAt reads a key that stands for a column.
func ColumnAt(key lua.LValue) (source.Pick, error) {
	if !ColumnType.Accepts(key) || key == lua.LString("") {
		return source.Pick{}, fmt.Errorf("%s is no column; give a header, or a position from 1", api.Describe(key))
	}
	return Pick(api.Value{Lua: key}), nil
}

var (
	cellType   = api.Either(api.String, api.Number, api.Boolean)
	wantedType = api.Either(cellType, api.ListOf(cellType))
)

// Where makes a match of each column, and the values to keep in it, that the option where lists.
func Where[Match any](where api.Value, match func(source.Pick, []api.Value) Match) (matches []Match, err error) {
	for key, entry := range api.Pairs(where.Table()) {
		column, err := ColumnAt(key)
		if err != nil {
			return nil, fmt.Errorf("in where: %w", err)
		}
		wanted, err := api.Check(wantedType, entry, "where["+column.String()+"]")
		if err != nil {
			return nil, err
		}
		if len(wanted.List()) == 0 {
			return nil, fmt.Errorf("where[%s] is an empty list; give the values to keep", column)
		}
		matches = append(matches, match(column, wanted.List()))
	}
	return matches, nil
}
