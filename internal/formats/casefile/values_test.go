package casefile

import (
	"testing"

	"epish/internal/formats/calendar"
)

const thousands = "cases | 1 987 | 2 1234"

var (
	running  = Options{Cumulative: totalsIn("cases")}
	lineList = Options{Count: called("onset")}
)

var valueExamples = map[string]example{
	"kinds":                  {text: "t,n,ok,place,code / 1,1.5,TRUE,Unknown,007 / 2,n/a,false,..,12", want: "n ok place code | 1 1.5 true 'Unknown' '007' | 2 nil false nil '12'", note: silent},
	"dash":                   {text: "t,cases / 1,5 / 2,-", want: "cases | 1 5 | 2 nil", note: `f:3: in column "cases", "-" is read as missing, not as 0`},
	"own mark":               {text: "t,cases / 1,5 / 2,-99.0", options: Options{Missing: []string{"-99"}}, want: "cases | 1 5 | 2 nil", note: silent},
	"withheld":               {text: "t,cases / 1,<5 / 2,<5 / 3,7", want: "cases | 1 '<5' | 2 '<5' | 3 7", note: `f:2: warning: column "cases" holds "<5" among its numbers, in 2 rows`},
	"withheld as missing":    {text: "t,cases / 1,<5 / 2,7", options: Options{Missing: []string{"<5"}}, want: "cases | 1 nil | 2 7", note: silent},
	"footnote marks":         {text: "t,cases / 1,5 / 2,7* / 3,8 [p]", want: "cases | 1 5 | 2 '7*' | 3 '8 [p]'", note: "f:3: warning"},
	"broken formula":         {text: "t,cases / 1,5 / 2,#REF!", want: "cases | 1 5 | 2 '#REF!'", note: "f:3: warning"},
	"negative":               {text: "t,cases / 1,5 / 2,−3", want: "cases | 1 5 | 2 -3", note: `f:3: warning: column "cases" is negative: -3 at time 2`},
	"longitude":              {text: "t,x,y,z / 1,-3.5,-4,X / 2,-3.6,-4,X", want: "x y z | 1 -3.5 -4 'X' | 2 -3.6 -4 'X'", note: silent},
	"thousands commas":       {text: `t,cases / 1,987 / 2,"1,234"`, want: thousands, note: "1,234 is read as in the thousands"},
	"thousands points":       {text: "t;cases / 1;987 / 2;1.234", want: thousands, note: "1.234 is read as in the thousands"},
	"thousands spaces":       {text: "t;cases / 1;987 / 2;1\u202f234", want: thousands, note: silent},
	"lakhs":                  {text: `t,cases / 1,"1,23,456"`, want: "cases | 1 123456"},
	"decimal commas":         {text: "t;rate / 1;0,5 / 2;1,234", want: "rate | 1 0.5 | 2 1.234", note: silent},
	"decimal points":         {text: "t,rate / 1,2 / 2,1.234", want: "rate | 1 2 | 2 1.234", note: silent},
	"mark of another column": {text: "t;cases;rate / 1;1.234;0,5", want: "cases rate | 1 1234 0.5", note: silent},
	"either mark":            {text: "t;cases / 1;1.234 / 2;2.345", fails: `f:2: in column "cases", 1.234 may have decimals or be in the thousands`},
	"both marks":             {text: "t;x / 1;1.234 / 2;2,345", fails: "may have decimals"},
	"mark as told":           {text: "t;cases / 1;1.234", options: Options{Decimal: ','}, want: "cases | 1 1234"},
	"wrong mark":             {text: "t;x / 1;1.5", options: Options{Decimal: ','}, fails: "name the other mark"},

	"running totals":      {text: "date,cases / 2021-03-14,12 / 2021-03-13,5", options: running, want: twoDays, note: "f:3: the first total"},
	"total that falls":    {text: "t,cases / 1,0 / 2,9 / 3,7", options: running, want: "cases | 1 0 | 2 9 | 3 -2", note: `f:4: warning: the running total in column "cases" falls, so its new cases are negative: -2`},
	"totals over a gap":   {text: "t,cases / 1,0 / 2,3 / 4,10", options: running, want: "cases | 1 0 | 2 3 | 4 7", note: "unevenly spaced"},
	"totals over a blank": {text: "t,cases / 1,0 / 2,3 / 3, / 4,10", options: running, want: "cases | 1 0 | 2 3 | 4 7", note: "left out 1 row with no running total"},
	"blank beside a count": {text: "t,cases,beds / 1,0,1 / 2,,2 / 3,8,3 / 4,10,4", options: running, want: "cases beds | 1 0 1 | 2 nil 2 | 3 nil 3 | 4 2 4",
		note: "no new cases at time 3"},
	"gap beside a count": {text: "t,cases,died / 1,0,0 / 2,3,1 / 4,10,2", options: running, want: "cases died | 1 0 0 | 2 3 1 | 4 7 2", note: `fill_gaps = true if column "died"`},
	"totals with gaps filled": {text: "t,cases / 1,0 / 2,3 / 4,10 / 5,11", options: Options{Cumulative: running.Cumulative, FillGaps: new(true)},
		want: "cases | 1 0 | 2 3 | 3 nil | 4 nil | 5 1"},
	"totals before the start": {text: "date,cases / 2021-03-11,100 / 2021-03-12,110 / 2021-03-13,115", options: Options{Cumulative: running.Cumulative, Start: "2021-03-12"},
		want: "cases | 0 2021-03-12 10 | 1 2021-03-13 5"},
	"withheld total": {text: "t,cases / 1,<5 / 2,9", options: running, fails: `f:2: column "cases" holds "<5", which is no running total`},
	"no such totals": {text: "t,case / 1,5", options: running, fails: `in cumulative: unknown column "cases"`},

	"line list": {text: "name,onset / Ann,2021-03-15 / Bo,2021-03-13 / Cy,2021-03-15", options: lineList,
		want: "count | 1 2021-03-13 1 | 2 2021-03-14 0 | 3 2021-03-15 2", note: silent},
	"dates alone": {text: "onset / March 13, 2021 / March 13, 2021", options: lineList, want: "count | 1 2021-03-13 2", note: silent},
	"from the start": {text: "onset / 2021-03-13", options: Options{Count: lineList.Count, Start: "2021-03-11"},
		want: "count | 1 2021-03-12 0 | 2 2021-03-13 1", note: silent},
	"cases by week":    {text: "id,onset / 1,2021-W01 / 2,2021-W03", options: lineList, want: "count | 7 2021-01-10 1 | 14 2021-01-17 0 | 21 2021-01-24 1"},
	"days by week":     {text: "onset / 2021-03-08 / 2021-03-14 / 2021-03-15", options: Options{Count: lineList.Count, Weeks: calendar.ISO}, want: "count | 7 2021-03-14 2 | 14 2021-03-21 1"},
	"cases by number":  {text: "id,onset / 1,3 / 2,2 / 3,3", options: lineList, want: "count | 1 0 | 2 1 | 3 2"},
	"no row of totals": {text: "outcome,onset / died,2021-03-13 / died,2021-03-13 / total recovery,2021-03-13", options: lineList, want: "count | 1 2021-03-13 3"},
	"undated cases": {text: "name,onset / Ann,2021-03-13 / Bo,NA / Cy,", options: lineList, want: "count | 1 2021-03-13 1",
		note: `f:3: warning: column "onset" has no time in 2 rows`},
	"slip in the last case": {text: "name,onset / Ann,2021-03-13 / Bo,2021-03-13 / Cy,2021-0314", options: lineList, fails: `f:4: column "onset" holds "2021-0314"`},
	"counts are no cases":   {text: "onset,cases / 2021-03-13,4 / 2021-03-13,2", options: lineList, want: "count | 1 2021-03-13 2", note: `whatever column "cases" holds`},
	"list without count":    {text: "id,onset / 1,2021-03-13 / 2,2021-03-13 / 3,2021-03-14", fails: `count = "onset" if each row is one case`},
	"list of totals":        {text: "onset / 2021-03-13", options: Options{Count: lineList.Count, Cumulative: running.Cumulative}, fails: "do not apply to a line list"},
}

func TestValues(t *testing.T) { check(t, valueExamples) }
