package netfile

import (
	"cmp"
	"math"
	"slices"
	"sort"
)

// span is a stretch of time, which may be without start or end.
type span struct{ start, end float64 }

var always = span{math.Inf(-1), math.Inf(1)}

// joinSpans sorts spans, and joins those that overlap or touch.
func joinSpans(spans []span) (joined []span) {
	slices.SortFunc(spans, func(a, b span) int { return cmp.Compare(a.start, b.start) })
	for _, s := range spans {
		if last := len(joined) - 1; last >= 0 && s.start <= joined[last].end {
			joined[last].end = max(joined[last].end, s.end)
		} else {
			joined = append(joined, s)
		}
	}
	return joined
}

func (s span) finite() bool { return s.start > always.start && s.end < always.end }

// inside reports whether one of some joined spans covers s.
func (s span) inside(joined []span) bool {
	i := sort.Search(len(joined), func(i int) bool { return joined[i].end >= s.end })
	return i < len(joined) && joined[i].start <= s.start
}

// overlaps returns the parts of some spans that lie in others, which are joined.
func overlaps(spans, joined []span) (parts []span) {
	for _, s := range spans {
		i := sort.Search(len(joined), func(i int) bool { return joined[i].end > s.start })
		for ; i < len(joined) && joined[i].start < s.end; i++ {
			parts = append(parts, span{max(s.start, joined[i].start), min(s.end, joined[i].end)})
		}
	}
	return parts
}
