package datafile

import (
	"strconv"

	"epish/internal/base/lists"
	"epish/internal/formats/delimited"
	"epish/internal/formats/source"
	"epish/luabind/internal/api"
	"epish/luabind/internal/fileoption"
)

// This file has what the loaders of matrices and of cases share.

var (
	tableParam = pathParam("A table as text or an .xlsx workbook, which may be gzipped or in a zip archive.")
	memberKey  = api.Field{Name: "member", Type: api.String, Help: "The file to read in a zip archive that holds several."}
	whereType  = api.Table.Named("table<integer|string, any>")
)

// noteLoaded tells the run log of an input, and the user of its notes.
func noteLoaded(host *api.Host, path string, notes []string) {
	host.Job.NoteInput(path)
	for _, note := range notes {
		if host.Count(note) == 0 { // a sweep loads its files at every point
			host.Notef("%s", note)
		}
	}
}

func matches(where api.Value) ([]delimited.Match, error) {
	return fileoption.Where(where, func(column source.Pick, values []api.Value) delimited.Match {
		return delimited.Match{Column: column, Values: lists.Map(values, cellText)}
	})
}

func ifGiven[T any](v api.Value, read func(api.Value) T) *T {
	if !v.Given() {
		return nil
	}
	return new(read(v))
}

func cellText(v api.Value) string {
	if v.Is(api.Boolean) {
		return strconv.FormatBool(v.Bool())
	}
	return v.Name()
}
