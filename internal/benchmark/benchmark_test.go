package main

import (
	"context"
	"errors"
	"strings"
	"testing"

	"epish/internal/testkit/testenv"
)

// steady is a side that always gives one reading.
type steady reading

func (s steady) read(context.Context, *bench, int) (reading, error) { return reading(s), nil }

func TestReportJudgesEachRow(t *testing.T) {
	second := steady{simulating: seconds(1), changes: []float64{2, 1000}}
	against := func(name string, reference side) row {
		return row{name: name, subject: second, reference: reference, measure: perChange, faster: true, must: 2, aim: 4, sameWork: true}
	}
	for _, c := range []struct {
		row
		verdict, failure string
	}{
		{against("near", steady{simulating: seconds(3), changes: []float64{1002}}), "| reached", ""},
		{against("far", steady{simulating: seconds(5), changes: []float64{1002}}), "aim reached", ""},
		{against("short", steady{simulating: seconds(1.5), changes: []float64{1002}}), "MISSED", "missed the target of short"},
		{against("other", steady{simulating: seconds(5), changes: []float64{1020}}), "failed", "different models"},
		{against("untimed", steady{changes: []float64{1002}}), "failed", "no measure"},
		{against("alone", peer{name: "absent"}), "skipped, for want of --peer absent=", ""},
		{row{name: "costly", subject: steady{peakBytes: 3e6}, measure: peakMemory, must: 2}, "MISSED", "costly"},
	} {
		var out strings.Builder
		err := report(t.Context(), &bench{}, []row{c.row}, 2, &out)
		if !strings.Contains(out.String(), c.verdict) || (err == nil) != (c.failure == "") || err != nil && !strings.Contains(err.Error(), c.failure) {
			t.Errorf("%s: got the error %v and\n%swant %q and %q", c.name, err, &out, c.failure, c.verdict)
		}
	}
}

func TestPeersFollowTheProtocol(t *testing.T) {
	b := &bench{folder: t.TempDir(), peers: map[string]string{
		"good":  `answer() { wc -l < "$1"; printf '%s\n' "$2" "$3" 0.5; }; answer`,
		"short": "echo",
		"wordy": `printf '1\n2\nthree\n4\n'; :`,
		"fails": "echo broken >&2; false",
	}}
	work := job{graph: "barabasi", nodes: 100, cases: 7, replicates: 3}
	r, err := peer{"good", work}.read(t.Context(), b, 1)
	if err != nil || r.changes[0] < 450 || r.changes[1] != 100 || r.changes[2] != 7 || r.simulating != seconds(0.5) {
		t.Errorf("got %+v, %v", r, err)
	}
	for name, want := range map[string]string{"short": "printed 1 lines", "wordy": `line 3 is "three"`, "fails": "broken"} {
		if _, err := (peer{name, work}).read(t.Context(), b, 1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got the error %v, want one that says %q", name, err, want)
		}
	}
}

func TestBadFlagsAreRefused(t *testing.T) {
	for want, o := range map[string]options{
		"no row matches": {only: "nothing"},
		"--rounds is 0":  {},
		"NAME=COMMAND":   {rounds: 1, peers: []string{"eon"}},
		`"pholme"`:       {rounds: 1, peers: []string{"pholm=x"}},
	} {
		if err := run(t.Context(), o, &strings.Builder{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want one that says %q", err, want)
		}
	}
}

// Each side runs once, much smaller, so that the rows keep up with the Lua names.
func TestEverySideRuns(t *testing.T) {
	b, err := newBench(t.Context(), testenv.Epish(t), nil)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = b.close() })
	done := map[side]bool{nil: true}
	for _, r := range rows() {
		for _, s := range []side{shrunk(r.subject), shrunk(r.reference)} {
			if done[s] {
				continue
			}
			done[s] = true
			if got, err := s.read(t.Context(), b, 1); !errors.Is(err, errLacking) && (err != nil || got.whole <= 0) {
				t.Errorf("%s: got %+v, %v", r.name, got, err)
			}
		}
	}
}

func shrunk(s side) side {
	switch s := s.(type) {
	case job:
		s.nodes, s.walkers, s.cases, s.replicates = 200, min(s.walkers, 50), 5, 2
		s.forks, s.groups, s.rows = min(s.forks, 3), min(s.groups, 20), min(s.rows, 3)
		if s.fitting == "posterior" {
			s.replicates = 40
		}
		return s
	case example:
		s.replicates = 1
		return s
	}
	return s
}
