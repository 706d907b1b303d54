package matrixfile

import (
	"fmt"
	"testing"

	"epish/internal/formats/source"
)

const settings = "setting,from,to,rate/home,a,a,1/home,a,b,2/home,b,a,3/home,b,b,4/work,a,a,9"

var longExamples = map[string]example{
	"by order":              {text: "x,y,z/a,a,1/a,b,2/b,a,3/b,b,4", want: ab, note: `column "x" gives the rows`},
	"no header":             {text: "a,a,1/a,b,2/b,a,3/b,b,4", want: ab},
	"to before from":        {text: "to,from,rate/a,a,1/b,a,2/a,b,3/b,b,4", want: ab},
	"contact first":         {text: "contact_age,age,mean/a,a,1/b,a,2/a,b,3/b,b,4", want: ab},
	"the value first":       {text: "n,destination,origin/1,a,a/2,b,a/3,a,b/4,b,b", want: ab},
	"numbered places":       {text: "2,2,4/1,1,1/1,2,2/2,1,3", want: "1|2: 1 2/3 4"},
	"row numbers":           {text: ",Var1,Var2,value/1,1,1,1/2,2,1,3/3,1,2,2/4,2,2,4", want: "1|2: 1 2/3 4"},
	"NumPy's header":        {text: "# j i rate/1.0e+00 2.0e+00 3.0e+00", want: "1|2: 0 0/3 0", options: Options{Format: Long}},
	"absent pairs":          {text: "from,to,rate/a,b,2/b,c,3", want: "a|b|c: 0 2 0/0 0 3/0 0 0", note: "2 of the 9 pairs"},
	"ages in order":         {text: "from,to,rate/10-14,5-9,3/5-9,10-14,2", want: "5-9|10-14: 0 2/3 0"},
	"an open band":          {text: "x,y,z/0,0,1/0,5+,2/5+,0,3/5+,5+,4", want: "0|5+: 1 2/3 4"},
	"changed by R":          {text: "age,name,value/0-4,X0.4,1/0-4,X5.,2/5+,X0.4,3/5+,X5.,4", want: "0-4|5+: 1 2/3 4"},
	"ages and a country":    {text: "country,year,wave,contact_age,age,value/IL,2020,7,0,0,1/IL,2020,7,5,0,2/IL,2020,7,0,5,3/IL,2020,7,5,5,4", want: "0|5: 1 2/3 4"},
	"a pair put out of use": {text: "from,to,n/a,b,2/#a,a,1/b,a,3", want: "a|b: 0 2/3 0", note: "line 3"},
	"one setting":           {text: settings, options: where("setting", "home"), want: ab},
	"one year":              {text: "year,from,to,n/2020.0,a,b,2/2020.0,b,a,3/2021.0,a,b,9", options: where("year", "2020"), want: "a|b: 0 2/3 0"},
	"bounds":                {text: "from,to,mean,low,high/a,b,2,1,3/b,a,3,2,4", want: "a|b: 0 2/3 0", note: `"mean"`},
	"totals":                {text: "from,to,n/a,b,2/b,a,3/Total,,5", want: "a|b: 0 2/3 0", note: "totals"},
	"three rows, told":      {text: "1,1,5/1,2,3/2,1,4", options: Options{Format: Long}, want: "1|2: 5 3/4 0"},
	"a named column":        {text: "x,y,z/a,a,1/b,a,2/a,b,3/b,b,4", options: Options{From: source.Pick{Name: "y"}}, want: ab},
	"a named value":         {text: "from,to,p,q/a,b,2,8/b,a,3,9", options: Options{Value: source.Pick{Position: 3}}, want: "a|b: 0 2/3 0"},
	"unquoted brackets":     {text: "age.group,contact.age.group,Freq/[0,5),[5,9),2/[5,9),[0,5),3", want: "[0,5)|[5,9): 0 2/3 0"},
	"Prem et al.": {
		text: "iso3c,location_contact,age_cotactee,age_contactor,mean_number_of_contacts/" +
			"ISR,all,0 to 4,5+,3/ISR,all,5+,0 to 4,2/ISR,home,5+,0 to 4,1",
		options: where("location_contact", "all"), want: "0 to 4|5+: 0 2/3 0",
	},
}

func TestLong(t *testing.T) { check(t, longExamples) }

func TestFaultsOfTheLongForm(t *testing.T) {
	check(t, map[string]example{
		"several settings":      {text: settings, fails: `m:6: the pair "a", "a" is on line 2 too; choose rows, as in where = { ["setting"] = "home" }`},
		"no such setting":       {text: settings, options: where("setting", "Home"), fails: `never "Home"; it is "home", "work"`},
		"no such column":        {text: settings, options: where("seting", "home"), fails: `did you mean "setting"`},
		"several values":        {text: "from,to,p,q/a,b,2,8/b,a,3,9", fails: `columns = { value = "q" }`},
		"a missing value":       {text: "from,to,n/a,b,NA/b,a,3", fails: `m:2: column 3 holds "NA"`},
		"a bad first value":     {text: "a,a,x/a,b,2/b,a,3/b,b,4", fails: `m:1: column 3 holds "x"`},
		"only row numbers":      {text: ",from,to/1,a,b/2,b,a", fails: "no column of numbers"},
		"empty values":          {text: ",from,to,n/1,a,b,/2,b,a,", fails: `m:2: column 4 holds ""`},
		"a tab in a label":      {text: "from,to,n/a\tc,b,2/b,a,3", fails: "control character"},
		"a first value missing": {text: "a,b,NA/b,a,2/a,a,1/b,b,3", fails: `m:1: column 3 holds "NA"`},
		"a last value bad":      {text: "from,to,n/a,b,5/b,a,6/c,d,many", fails: `m:4: column 3 holds "many"`},
		"cut short":             {text: "from,to,n/a,b,2/b,a,3/b,b", fails: "m:4:"},
		"no label":              {text: "from,to,n/a,b,2/,a,3", fails: `m:3: a label is ""`},
		"two spellings":         {text: "from,to,n/a,b,2/A,a,3", fails: "differ only in spelling"},
		"different groups":      {text: "from,to,n/a,a,1/a,c,2/b,a,3/b,c,4", fails: `only rows are called "b", and only columns "c"`},
		"a date":                {text: "from,to,n/0-4,2024-05-09,2/2024-05-09,0-4,3", fails: "is a date"},
		"one column twice":      {text: settings, options: Options{From: source.Pick{Position: 2}, To: source.Pick{Position: 2}}, fails: "three different"},
	})
}

func TestTooManyGroupsForTheMemory(t *testing.T) {
	text := []byte("from,to,n")
	for place := range 100_000 {
		text = fmt.Appendf(text, "/%d,0,1", place)
	}
	check(t, map[string]example{"a star": {text: string(text), fails: "epi.graph.load"}})
}
