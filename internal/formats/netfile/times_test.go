package netfile

import "testing"

func TestTimedContacts(t *testing.T) {
	with := func(o Options, change func(*Options)) Options {
		change(&o)
		return o
	}
	spans := Options{Columns: []string{"from", "to", "start", "end"}}
	lasting := Options{Columns: []string{"from", "to", "start", "duration"}}
	checkReadings(t, []reading{
		{name: "windows that touch", text: "40 b a\n20 a b\n80 a b\n", options: timeFirst, want: "a-b[0,40] a-b[60,80]", says: "3 contacts from time 0 to 80"},
		{name: "a headed time", text: "i,j,t\n1,2,30\n", options: Options{Window: 20}, want: "1-2[10,30]"},
		{name: "KONECT", text: "% sym positive\n1 2 1 30\n", options: Options{Window: 20}, want: "1-2[10,30]"},
		{name: "directed", text: "20 a b\n20 b a\n", options: with(timeFirst, func(o *Options) { o.Directed = Yes }), want: "a>b[0,20] b>a[0,20]"},
		{name: "before 0", text: "0 a b\n", options: timeFirst, want: "a-b[-20,0]", says: `origin = "first"`},
		{name: "long after 0", text: "1700000000 a b\n", options: timeFirst, says: `origin = "first"`},
		{
			name: "origin and unit", text: "1020 a b\n1100 a b\n", want: "a-b[0,2] a-b[8,10]",
			options: with(timeFirst, func(o *Options) { o.Origin, o.TimeUnit = "first", 10 }),
		},
		{
			name: "times that rounding makes one", text: "0.2 a b\n0.3 c d\n", says: "2 contacts",
			options: with(timeFirst, func(o *Options) { o.Window, o.Origin = 0.1, "-1000" }),
		},
		{name: "repeated", text: "30 a b\n60 a b\n", options: with(timeFirst, func(o *Options) { o.Repeat = true }), says: "repeated every 50"},
		{name: "too short a period", text: "30 a b\n60 a b\n", options: with(timeFirst, func(o *Options) { o.Period = 40 }), fails: "at least the recording's length, 50"},
		{name: "overlaps", text: "a b 0 5\na b 3 9\n", options: spans, want: "a-b[0,9]"},
		{
			name: "the heavier holds", text: "a b 0 9 2\na b 3 5 4\n", want: "a-b:2[0,3] a-b:2[5,9] a-b:4[3,5]",
			options: with(spans, func(o *Options) { o.Weight.Position = 5 }),
		},
		{name: "no length", text: "a b 1 1\na c 1 2\n", options: spans, want: "a-c[1,2] b", says: "1 contact of no length"},
		{name: "backwards", text: "a b 2 1\n", options: spans, fails: "net:1: the contact ends at 1"},
		{name: "durations", text: "a;b;1,5;2,5\n", options: lasting, want: "a-b[1.5,4]"},
		{name: "a missed call", text: "a b 1 -1\n", options: lasting, fails: `missing = "-1"`},
		{name: "missed calls skipped", text: "a b 1 -1\na c 1 2\n", options: with(lasting, func(o *Options) { o.Missing = []string{"-1"} }), want: "a-c[1,3] b"},
		{name: "no window", text: "20 a b\n", options: Options{Columns: timeFirst.Columns}, fails: "window ="},
		{name: "no times", text: "a b\n", options: Options{Window: 20}, fails: "need a column of times"},
		{name: "not a time", text: "20 a b\nnoon a b\n", options: timeFirst, fails: `net:2: the time is "noon"`},

		{name: "date-times among spaces", text: "2024-02-28 23:59:50 a b\n2024-03-01 00:00:10 a b\n", options: timeFirst, want: "a-b[0,20] a-b[86420,86440]"},
		{name: "zones", text: "a,b,2024-03-31T00:30:00Z,2024-03-31T03:30:00.5+02:00\n", options: spans, want: "a-b[0,3600.5]", says: "time 0 is 2024-03-31 00:30:00 UTC"},
		{name: "zones for some", text: "a,b,2024-03-31T00:30:00Z,2024-03-31T03:30:00\n", options: spans, fails: "write them all one way"},
		{name: "midnight without a clock", text: "a,b,2024-03-01,2024-03-01 00:01\n", options: spans, want: "a-b[0,60]"},
		{name: "twelve hours", text: "a,b,3/13/2024 11:59 am,3/13/2024 1:00 PM\n", options: spans, want: "a-b[0,3660]"},
		{name: "day first", text: "a,b,01/02/2024,13/02/2024\n", options: spans, want: "a-b[0,1036800]"},
		{name: "either first", text: "a,b,01/02/2024,02/02/2024\n", options: spans, fails: `dates = "dmy"`},
		{name: "month first, as told", text: "a,b,01.02.2024,02.02.2024\n", options: with(spans, func(o *Options) { o.DateOrder = "mdy" }), want: "a-b[0,2678400]"},
		{name: "points", text: "a;b;01.02.2024;02.02.2024\n", options: spans, want: "a-b[0,86400]"},
		{name: "no such day", text: "a,b,2023-02-28,2023-02-29\n", options: spans, fails: `"2023-02-29"`},
		{name: "times of day", text: "a,b,09:00,09:01:30\n", options: spans, want: "a-b[32400,32490]"},
		{name: "a date as origin", text: "a,b,2024-03-02,2024-03-03\n", options: with(spans, func(o *Options) { o.Origin, o.TimeUnit = "2024-03-01", 86400 }), want: "a-b[1,2]"},
	})
}
