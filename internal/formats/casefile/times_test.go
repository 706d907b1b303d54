package casefile

import (
	"testing"

	"epish/internal/formats/calendar"
)

const (
	twoISOWeeks  = "cases | 7 2021-01-03 5 | 14 2021-01-10 7"
	twoMMWRWeeks = "cases | 7 2021-01-02 5 | 14 2021-01-09 7"
	twoMonths    = "cases | 31 2021-01-31 5 | 59 2021-02-28 7"
)

var timeExamples = map[string]example{
	"either order": {text: "date,cases / 03/04/2021,5 / 04/04/2021,7", fails: `f:2: in "03/04/2021" either the day or the month may come first`},
	"order as told": {text: "date,cases / 03/04/2021,5 / 03/05/2021,7", options: Options{Dates: "mdy"},
		want: "cases | 1 2021-03-04 5 | 2 2021-03-05 7"},
	"commas in dates": {text: "date;cases / March 13, 2021;5 / March 14, 2021;7", want: twoDays, note: silent},
	"spaces in dates": {text: "date,cases / 13 Mar 2021,5 / 14 Mar 2021,7", want: twoDays, note: silent},
	"compact":         {text: "report,cases / 20210313,5 / 20210314,7", only: cases, want: twoDays},
	"serial":          {text: "date,cases / 44268,5 / 44269.0,7", want: twoDays, note: "the number 44268 is read as the date 2021-03-13"},
	"some serial":     {text: "date,cases / 2021-03-13,5 / 44269,7", want: twoDays},
	"early serial":    {text: "date,cases / 6850,5", fails: `dates = "serial"`},
	"serial as told":  {text: "t,cases / 6850,5", options: Options{Dates: Serial}, want: "cases | 1 1918-10-02 5"},
	"serial or time":  {text: "t,cases / 44268,5", want: "cases | 44268 5", note: `dates = "serial"`},
	"Unix time":       {text: "date,cases / 1615593600000,5 / 1615680000000,7", want: twoDays},
	"three columns":   {text: "year,month,day,cases / 2021,3,13,5 / 2021,3,14,7", only: cases, want: twoDays},
	"another name":    {text: "onset,cases / 13.3.2021,5", want: "onset cases | 1 2021-03-13 '2021-03-13' 5"},
	"day of publication": {text: "published,onset,cases / 2021-04-01,2021-03-13,5 / 2021-04-01,2021-03-14,7",
		only: cases, want: twoDays},
	"two dates": {text: "onset,report,cases / 2021-03-13,2021-03-15,5 / 2021-03-14,2021-03-17,7", fails: `2 of its columns could give the time ("onset", "report")`},
	"one of two dates": {text: "onset,date,cases / 2021-03-13,2021-03-15,5 / 2021-03-14,2021-03-17,7", options: Options{Time: called("onset")},
		only: cases, want: twoDays, note: `called "date_2"`},
	"no time":       {text: "cases_per_day,deaths / 1,0 / 2,0", fails: "say which does with time ="},
	"misspelt time": {text: "onset,cases / 2021-03-13,5", options: Options{Time: called("onsett")}, fails: `did you mean "onset"`},

	"ISO weeks":             {text: "when,cases / 2020-W53,5 / 2021-W01,7", only: cases, want: twoISOWeeks, note: silent},
	"year_week":             {text: "year_week,cases / 2020-53,5 / 2021-01,7", only: cases, want: twoISOWeeks, note: "the ISO week that ends on Sunday 2021-01-03"},
	"six digits":            {text: "week,cases / 202053,5 / 202101,7", only: cases, want: twoISOWeeks},
	"year and week":         {text: "season,Year,Week,cases / 2020/21,2020,53,5 / 2020/21,2021,1,7", only: cases, want: twoISOWeeks},
	"MMWR":                  {text: "MMWR Year,MMWR Week,cases / 2020,53,5 / 2021,1,7", only: cases, want: twoMMWRWeeks, note: "Saturday"},
	"MMWR as told":          {text: "YEAR,WEEK,cases / 2020,53,5 / 2021,1,7", options: Options{Weeks: calendar.MMWR}, only: cases, want: twoMMWRWeeks},
	"week 53":               {text: "YEAR,WEEK,cases / 2014,52,5 / 2014,53,7", fails: `f:3: "2014-53" is no ISO week, since 2014 has 52; give weeks = "mmwr"`},
	"year only once":        {text: "year,week,cases / 2021,1,5 / ,2,7 / ,3,1", fails: `f:3: column "year" holds "", which is no year`},
	"weeks without years":   {text: "week,cases / 51,5 / 52,7 / 1,3", fails: "add a column of years"},
	"week's start":          {text: "week_start,cases / 2020-12-28,5 / 2021-01-04,7", only: cases, want: twoISOWeeks, note: "2020-12-28 is 2021-01-03"},
	"start and end":         {text: "start_date,end_date,cases / 2020-12-28,2021-01-03,5 / 2021-01-04,2021-01-10,7", only: cases, want: twoISOWeeks, note: silent},
	"weekly dates":          {text: "date,cases / 2021-01-03,5 / 2021-01-10,7", want: twoISOWeeks, note: "taken to end on its date"},
	"dates as weeks":        {text: "date,cases / 2020-12-27,5 / 2021-01-03,7", options: Options{Weeks: calendar.MMWR}, want: twoMMWRWeeks},
	"days as weeks":         {text: "date,cases / 2021-03-13,5 / 2021-03-14,7", options: Options{Weeks: calendar.ISO}, fails: "not whole weeks apart"},
	"order from other rows": {text: "date,region,cases / 03/04/2021,N,5 / 03/14/2021,S,7", options: Options{Where: where("region", "N")}, only: cases, want: "cases | 1 2021-03-04 5"},
	"months":                {text: "period,cases / 2021-01,5 / 2021-02,7", only: cases, want: twoMonths, note: "read as the month"},
	"names of months":       {text: "year,month,cases / 2021,January,5 / 2021,February,7", only: cases, want: twoMonths},
	"firsts of months":      {text: "month,cases / 2021-01-01,5 / 2021-02-01,7", only: cases, want: twoMonths},

	"start":          {text: "date,cases / 2021-03-13,5 / 2021-03-14,7", options: Options{Start: "12 March 2021"}, want: twoDays, note: silent},
	"early start":    {text: "date,cases / 2021-03-13,5 / 2021-03-14,7", options: Options{Start: "2021-03-03"}, want: "cases | 10 2021-03-13 5 | 11 2021-03-14 7", note: "{ t = 9 }"},
	"late start":     {text: "date,cases / 2021-03-13,5 / 2021-03-14,7", options: Options{Start: "2021-03-14"}, want: "cases | 0 2021-03-14 7", note: "left out 1 row before start"},
	"start too late": {text: "date,cases / 2021-03-13,5", options: Options{Start: "2022-03-14"}, fails: "after the last row, 2021-03-13"},
	"bad start":      {text: "date,cases / 2021-03-13,5", options: Options{Start: "03/04/2021"}, fails: `start is "03/04/2021"`},
	"century":        {text: "date,cases / 30/10/61,5", options: Options{Start: "1861-10-29"}, want: "cases | 1 1861-10-30 5", note: silent},
	"unit":           {text: "week,cases / 2020-W53,5 / 2021-W01,7", options: Options{Unit: calendar.OneWeek}, only: cases, want: "cases | 1 2021-01-03 5 | 2 2021-01-10 7"},
	"numbers":        {text: "t;cases / 0,5;5 / 1;7", want: "cases | 0.5 5 | 1 7", note: silent},
	"numbered days":  {text: "day,cases / Day 1,5 / Day 2,7", only: cases, want: "cases | 1 5 | 2 7"},
	"numbered weeks": {text: "week,cases / 1,5 / 2,7", want: "week cases | 1 1 5 | 2 2 7", note: "t is in weeks"},
	"weeks in days":  {text: "week,cases / 1,5 / 2,7", options: Options{Unit: calendar.OneDay, Start: "2020-12-27"}, only: cases, want: twoISOWeeks},

	"gap": {text: "date,cases / 2021-03-13,5 / 2021-03-14,7 / 2021-03-17,1", want: twoDays + " | 3 2021-03-15 nil | 4 2021-03-16 nil | 5 2021-03-17 1",
		note: "added 2 rows of missing values where the file has none: 2021-03-15 to 2021-03-16"},
	"gap left open": {text: "date,cases / 2021-03-13,5 / 2021-03-14,7 / 2021-03-17,1", options: Options{FillGaps: new(false)}, want: twoDays + " | 5 2021-03-17 1", note: silent},
	"missing week":  {text: "week,cases / 2020-W53,5 / 2021-W02,7", only: cases, want: "cases | 7 2021-01-03 5 | 14 2021-01-10 nil | 21 2021-01-17 7"},
	"missing month": {text: "month,cases / Jan 2021,5 / Feb 2021,7 / Apr 2021,1", only: cases, want: twoMonths + " | 90 2021-03-31 nil | 120 2021-04-30 1"},
	"missing time":  {text: "t,cases / 0.1,5 / 0.2,7 / 0.4,1", want: "cases | 0.1 5 | 0.2 7 | 0.3 nil | 0.4 1"},
	"weeks often skipped": {text: "date,cases / 2021-01-02,5 / 2021-01-16,7 / 2021-01-30,1 / 2021-02-06,0",
		want: "cases | 7 2021-01-02 5 | 14 2021-01-09 nil | 21 2021-01-16 7 | 28 2021-01-23 nil | 35 2021-01-30 1 | 42 2021-02-06 0"},
	"surveys filled": {text: "t,cases / 1,5 / 3,7 / 6,1", options: Options{FillGaps: new(true)}, want: "cases | 1 5 | 2 nil | 3 7 | 4 nil | 5 nil | 6 1"},
	"surveys":        {text: "t,cases / 2,5 / 4,7 / 9,1 / 21,0", want: "cases | 2 5 | 4 7 | 9 1 | 21 0", note: "unevenly spaced"},
	"daily, then weekly": {text: "date,cases / 2021-03-01,1 / 2021-03-02,1 / 2021-03-03,1 / 2021-03-04,1 / 2021-03-11,7 / 2021-03-18,7 / 2021-03-25,7",
		want: "cases | 1 2021-03-01 1 | 2 2021-03-02 1 | 3 2021-03-03 1 | 4 2021-03-04 1 | 11 2021-03-11 7 | 18 2021-03-18 7 | 25 2021-03-25 7", note: "unevenly spaced"},
	"slip in a year": {text: "date,cases / 2021-03-13,5 / 2021-03-14,7 / 3021-03-15,1", fails: "f:4: 3021-03-15 is so long after 2021-03-14"},
}

func TestTimes(t *testing.T) { check(t, timeExamples) }
