package render

import (
	"strings"
	"testing"
	"time"

	"epish/internal/base/lists"
)

func TestDateTicksSuitTheRange(t *testing.T) {
	origin := time.Date(2020, 12, 26, 0, 0, 0, 0, time.UTC)
	for _, c := range []struct {
		days, low, high float64
		want            string
	}{
		{1, 3.5, 8.5, "30 Dec 2020|31 Dec|1 Jan 2021|2 Jan|3 Jan"},
		{1, -3, 6, "24 Dec 2020|26 Dec|28 Dec|30 Dec|1 Jan 2021"},
		{7, 1, 5, "2 Jan 2021|9 Jan|16 Jan|23 Jan|30 Jan"},
		{7, 0, 20, "Jan 2021|Feb|Mar|Apr|May"},
		{1, 0, 500, "Jan 2021|Apr|Jul|Oct|Jan 2022|Apr"},
		{365.25, -20, 0, "2005|2010|2015|2020"},
		{1, 0, 1e9, "0|2e8|4e8|6e8|8e8|1e9"},
	} {
		s := scale{Axis: Axis{Calendar: &Calendar{origin, c.days}}, low: c.low, high: c.high}
		if got := strings.Join(lists.Map(s.ticks(6), func(t tick) string { return t.label }), "|"); got != c.want {
			t.Errorf("%g to %g in units of %g days has %s, want %s", c.low, c.high, c.days, got, c.want)
		}
	}
	if at := (Calendar{origin, 7}).ticks(0, 20, 6)[0].at; at != 6.0/7 {
		t.Errorf("1 January lies at %g weeks, want 6/7", at)
	}
}
