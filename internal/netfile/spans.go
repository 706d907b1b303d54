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

// within appends the parts of s that lie in some joined spans. An instant stays one.
func (s span) within(joined, parts []span) []span {
	if s.start == s.end {
		return append(parts, s)
	}
	first := sort.Search(len(joined), func(i int) bool { return joined[i].end > s.start })
	for _, other := range joined[first:] {
		if other.start >= s.end {
			break
		}
		parts = append(parts, span{max(s.start, other.start), min(s.end, other.end)})
	}
	return parts
}
