// Package casefile reads counts of cases over time, as health agencies and spreadsheets publish them.
//
// Where a file could mean two things, it stops and names the option that settles
// it. Whatever else it decides or leaves out goes into the notes.
package casefile

import (
	"context"
	"errors"
	"fmt"

	"epish/internal/base/memory"
	"epish/internal/formats/calendar"
	"epish/internal/formats/delimited"
	"epish/internal/formats/safetext"
	"epish/internal/formats/source"
	"epish/internal/formats/textfile"
)

// Series has its rows in rising time.
type Series struct {
	// Columns names each row's values. None is called t or date.
	Columns []string
	Rows    []Row
	// Notes each start with the file's name.
	Notes []string
}

// Row is what was counted at one time.
type Row struct {
	T float64
	// Date is as in 2021-03-31, or empty if the times are numbers and there is no start.
	Date   string
	Values []Value
}

// Serial is the value of Options.Dates for a spreadsheet's counts of days.
const Serial = "serial"

// Options settle what a file leaves open. Error messages call them by their names in Lua.
type Options struct {
	// Time is the column of times, and Count that of a line list.
	Time, Count source.Pick
	// Start is the date of time 0.
	Start      string
	Unit       calendar.Period
	Where      []delimited.Match
	Cumulative []source.Pick
	// FillGaps, if nil, is true unless some column is cumulative.
	FillGaps *bool
	// Dates is a calendar.Order, or Serial.
	Dates string
	Weeks calendar.Weeks
	// Missing lists further cells that stand for no value.
	Missing []string

	Member, Encoding   string
	Sheet              source.Pick
	Skip               int
	Separator, Decimal byte
}

const tooLargeRemedy = "pick some of its rows with where ="

// Load reads a series.
func Load(ctx context.Context, path string, o Options) (*Series, error) {
	from, err := source.Open(ctx, path, source.Options{
		Member: o.Member, Sheet: o.Sheet, Encoding: o.Encoding, Decimal: o.Decimal,
		TooLarge: &memory.Error{What: "the table", Remedy: tooLargeRemedy},
	})
	if err != nil {
		return nil, safetext.Error(err)
	}
	defer from.Close()
	s, err := read(from, o)
	if err != nil {
		return nil, safetext.Error(err)
	}
	return s, nil
}

func read(from *source.Source, o Options) (*Series, error) {
	var err error
	if o.Separator, err = from.Separator(o.Separator); err != nil {
		return nil, err
	}
	t := &table{Options: o}
	s, err := t.series(delimited.NewLines(from.Text, o.Skip))
	if err != nil {
		return nil, from.Explain(err)
	}
	for _, remark := range from.Remarks() {
		s.Notes = append(s.Notes, from.Name+": "+remark)
	}
	for _, note := range t.notes {
		s.Notes = append(s.Notes, textfile.InFile(from.Name, note).Error())
	}
	return s, nil
}

func (t *table) series(lines *delimited.Lines) (*Series, error) {
	if t.Count.Given() && (t.Time.Given() || t.Cumulative != nil || t.FillGaps != nil) {
		return nil, errors.New("time, cumulative and fill_gaps do not apply to a line list; leave them out, or leave out count")
	}
	steps := []func() error{t.readStart, func() error { return t.readRows(lines) }, t.turnWideForm, t.findTime, t.dropUntimed, t.readTimes}
	if t.Count.Given() {
		steps = append(steps, t.countCases)
	} else {
		steps = append(steps, t.sortByTime, t.readValues, t.findTotals, t.fillGaps, t.subtractTotals)
	}
	for _, step := range steps {
		if err := step(); err != nil {
			return nil, err
		}
	}
	rows, err := t.timedRows()
	if err != nil {
		return nil, err
	}
	t.warnOfNegatives()
	return &Series{Columns: t.names, Rows: rows}, nil
}

// requireRoom also leaves room for the copy that a script gets.
func requireRoom(rows, columns int) error {
	const bytesPerRow, bytesPerValue = 1000, 250
	return memory.Require(float64(rows)*float64(bytesPerRow+bytesPerValue*columns), fmt.Sprintf("a table of %d rows and %d columns", rows, columns), tooLargeRemedy)
}
