package casefile

import "testing"

const twoDays = "cases | 1 2021-03-13 5 | 2 2021-03-14 7"

var cases = []string{"cases"}

var layoutExamples = map[string]example{
	"clean":        {text: "date,cases / 2021-03-13,5 / 2021-03-14,7", want: twoDays, note: silent},
	"newest first": {text: "date,cases / 2021-03-14,7 / 2021-03-13,5", want: twoDays, note: silent},
	"one row":      {text: "date,cases / 2021-03-13,5", want: "cases | 1 2021-03-13 5"},
	"shuffled": {text: "date,cases / 2021-03-14,7 / 2021-03-13,5 / 2021-03-15,1", want: twoDays + " | 3 2021-03-15 1",
		note: "f:4: 2021-03-15 is out of order"},
	"R's row names":  {text: `"","date","cases" / "1",2021-03-13,5 / "2",2021-03-14,7`, want: twoDays, note: silent},
	"R's table":      {text: `"date" "cases" / "1" 2021-03-13 5 / "2" 2021-03-14 7`, want: twoDays, note: silent},
	"pandas's index": {text: ",cases / 2021-03-13,5 / 2021-03-14,7", want: twoDays, note: silent},
	"title":          {text: "Flu in March 2021, by day /  / date,cases / 2021-03-13,5 / 2021-03-14,7", want: twoDays, note: `line 1, "Flu in March 2021 by day", as a title`},
	"padded title":   {text: "Flu;; / ;; / date;cases; / 2021-03-13;5; / 2021-03-14;7;", want: twoDays},
	"details of the export": {text: "Source:,The agency / Export date,2021-04-01 / Rows,2 /  / date,cases / 2021-03-13,5 / 2021-03-14,7", want: twoDays,
		note: "skipped line 3"},
	"more prose than rows":   {text: "A b / C d / E f / G h / date;cases / 13 Mar 2021;5 / 14 Mar 2021;7 / I j / K l / M, n, o", want: twoDays, note: "skipped more lines"},
	"units":                  {text: "date,cases / day,people / 2021-03-13,5 / 2021-03-14,7", want: twoDays, note: `line 2, "day people", as a note`},
	"units beside row names": {text: ",date,cases / (n),-,(people) / 1,2021-03-13,5 / 2,2021-03-14,7", want: twoDays},
	"only numbers":           {text: "0\t0", fails: "has no header"},
	"tags":                   {text: "date,cases / #date,#affected / 2021-03-13,5 / 2021-03-14,7", want: twoDays},
	"header in a comment":    {text: "# date cases / 2021-03-13 5 / 2021-03-14 7", want: twoDays},
	"row in a comment":       {text: "date,cases / 2021-03-13,5 / 2021-03-14,7 / #2021-03-15,9", want: twoDays, note: "skipped line 4"},
	"grouped header": {text: "Date,Cases,,Deaths, / ,male,female,male,female / 2021-03-13,1,2,3,4",
		want: "Date Cases male Cases female Deaths male Deaths female | 1 2021-03-13 '2021-03-13' 1 2 3 4"},
	"ages in the header": {text: "date,0,5,10 / 2021-03-13,1,2,3", want: "0 5 10 | 1 2021-03-13 1 2 3"},
	"repeated names":     {text: "date,n,n,t / 2021-03-13,1,2,3", want: "n n_2 t_2 | 1 2021-03-13 1 2 3", note: `column 3 is called "n_2"`},
	"total below":        {text: "date,cases / 2021-03-13,5 / 2021-03-14,7 / Total,12", want: twoDays, note: `line 4, "Total 12", as a total`},
	"total above":        {text: "date,cases / Total 2021,12 / 2021-03-13,5 / 2021-03-14,7", want: twoDays, note: "as a total"},
	"total with no name": {text: "date,cases / 2021-03-13,5 / 2021-03-14,7 / ,12", want: twoDays, note: "skipped line 4"},
	"total of the times": {text: "place,day,cases / A,1,5 / A,2,7 / Total,3,12", only: cases, want: "cases | 1 5 | 2 7", note: "as a total"},
	"footnotes":          {text: "date,cases / 2021-03-13,5 / 2021-03-14*,7 / 1,Provisional / Source: the agency, 2021, by post", want: twoDays, note: "as a note"},
	"joined files":       {text: "date,cases / 2021-03-13,5 / date,cases / 2021-03-14,7", want: twoDays, note: "the header again"},
	"a second table":     {text: "date,cases / 2021-03-13,5 / 2021-03-14,7 / date,deaths / 2021-03-15,1", fails: `f:4: column "date" holds "date"`},
	"unknown date":       {text: "date,cases / 2021-03-13,5 / Unknown,3 / 2021-03-14,7", want: twoDays, note: `f:3: warning: column "date" has no time in 1 row`},
	"empty date":         {text: "date,cases / 2021-03-13,5 / ,3 / 2021-03-14,7", fails: `f:3: column "date" holds ""`},
	"empty date, left out": {text: "date,cases / 2021-03-13,5 / ,3 / 2021-03-14,7", options: Options{Missing: []string{""}}, want: twoDays,
		note: "f:3: warning"},
	"slip in the last date": {text: "date,cases / 2021-03-13,5 / 2021-03-14,7 / 2021-03-1x,3", fails: `f:4: column "date" holds "2021-03-1x"`},
	"short row":             {text: "date,cases,deaths / 2021-03-13,5,0 / 2021-03-14,7", only: cases, want: twoDays, note: "f:3: warning: cells are lacking"},
	"long row":              {text: "date,cases / 2021-03-13,5 / 2021-03-14,1,234", fails: "f:3: this row"},
	"row pushed along":      {text: "date,cases,note / 2021-03-13,5, / 2021-03-14,7,000,", only: cases, want: twoDays, note: "f:3: warning: there are too many commas"},
	"no header":             {text: "2021-03-13,5 / 2021-03-14,7", fails: "has no header"},
	"only a header":         {text: "date,cases", fails: "no row of dates or numbers"},
	"empty":                 {fails: "holds no rows"},

	"regions": {text: "date,code,region,cases / 2021-03-13,N,North,5 / 2021-03-13,S,South,6",
		fails: `f:3: 2021-03-13 is also on line 2; column "region" has "North", "South"; pick one, as in where = { region = "North" }`},
	"numbered regions": {text: "date,area id,cases / 2021-03-13,1,5 / 2021-03-13,2,6 / 2021-03-14,1,7 / 2021-03-14,2,8", fails: `where = { ["area id"] = "1" }`},
	"one region": {text: "date,region,cases / 2021-03-13,N,5 / 2021-03-13,Total,6 / 2021-03-14,N,7", options: Options{Where: where("region", "N")},
		only: cases, want: twoDays, note: silent},
	"no such region": {text: "date,region,cases / 2021-03-13,N,5 / A note", options: Options{Where: where("region", "S")}, fails: `is never "S"; it is "N"`},
	"region in other capitals": {text: "date,region,cases / 2021-03-13,N,5 / 2021-03-14,N,7 / 2021-03-15,n,1", options: Options{Where: where("region", "N")},
		only: cases, want: twoDays, note: `leaves out the rows in which column "region" is "n"`},
	"a row twice": {text: "date,cases / 2021-03-13,5 / 2021-03-13,5", fails: "remove one of the two"},

	"dates across": {text: "Province,Country,Lat,3/13/21,3/14/21 / ,Italy,41.9,5,12 / ,Peru,-9.2,0,1",
		options: Options{Where: where("Country", "Italy"), Cumulative: totalsIn("count")},
		want:    "count Province Country Lat | 1 2021-03-13 5 nil 'Italy' 41.9 | 2 2021-03-14 7 nil 'Italy' 41.9"},
	"regions with dates across": {text: "Province,Country,3/13/21,3/14/21 / ,Italy,5,12 / ,Peru,0,1", fails: `where = { Country = "Italy" }`},
	"turned table": {text: "Week number,10,11 / Week ended,12-Mar-2021,19-Mar-2021 / cases,5,7 / deaths,0,-1 / Source: the agency", only: []string{"cases", "deaths"},
		want: "cases deaths | 7 2021-03-12 5 0 | 14 2021-03-19 7 -1", note: `f:4: warning: column "deaths" is negative`},
}

func TestLayouts(t *testing.T) { check(t, layoutExamples) }
