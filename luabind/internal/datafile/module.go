// Package datafile lets scripts read and write JSON and CSV, and read matrices and counts of cases.
package datafile

import (
	"fmt"
	"io"
	"os"

	lua "github.com/yuin/gopher-lua"

	"epish/internal/formats/textfile"
	"epish/luabind/internal/api"
)

func pathParam(help string) api.Field {
	return api.Field{Name: "path", Type: api.String, Required: true, Help: help}
}

var (
	separatorKey = api.Field{Name: "separator", Type: api.OneOf(",", ";", "\t", "|", " ")}
	rawKey       = api.Field{Name: "raw", Type: api.Boolean}
)

func withHelp(field api.Field, help string) api.Field {
	field.Help = help
	return field
}

// Module declares epi.json, epi.csv, epi.matrix, epi.data and epi.mkdir.
func Module() api.Module {
	return api.Module{
		Namespaces: []api.Namespace{
			{Name: "epi.json", Help: "JSON files and text."},
			{Name: "epi.csv", Help: "Tables in CSV files."},
			{Name: "epi.matrix", Help: "Matrices of contacts or travel in files."},
			{Name: "epi.data", Help: "Counts of cases in files."},
		},
		Functions: []api.Function{readJSON, decodeJSON, readCSV, writeCSV, loadMatrix, loadCases, makeFolder},
	}
}

var makeFolder = api.Function{
	Name:    "epi.mkdir",
	Params:  []api.Field{pathParam("The folder.")},
	Help:    "Makes a folder, and any that lead to it. It is no error if the folder exists.",
	Example: `epi.mkdir("results/figures")`,
	Run: func(c api.Call) (lua.LValue, error) {
		path := c.Arg(0).Text()
		return nil, fileError("make the folder", path, os.MkdirAll(path, 0o777))
	},
}

// readText reads an input in any usual encoding, and notes it for the run log.
func readText(c api.Call, path string) (string, error) {
	file, err := textfile.Open(path, "")
	if err != nil {
		return "", err
	}
	defer file.Close()
	text, err := io.ReadAll(file)
	if err != nil {
		return "", fileError("read", path, err)
	}
	if file.Guessed() {
		c.Host().Notef("%s is not Unicode, and was read as Windows-1252; if it is not that, save it as UTF-8", path)
	}
	c.Host().Job.NoteInput(path)
	return string(text), nil
}

func fileError(action, path string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot %s %s: %w", action, path, textfile.Cause(err))
}
