package policies

import (
	"container/heap"

	"epish/internal/base/ticks"
)

// agenda is a heap of policies by instant, and then in the order of their adding.
type agenda []*policy

func (a *agenda) book(p *policy, due float64) {
	if p.due = due; p.Until == 0 || !ticks.Before(p.Until, due) {
		heap.Push(a, p)
	}
}

func (a agenda) Len() int      { return len(a) }
func (a agenda) Swap(i, j int) { a[i], a[j] = a[j], a[i] }
func (a agenda) Less(i, j int) bool {
	return ticks.Before(a[i].due, a[j].due) || (!ticks.Before(a[j].due, a[i].due) && a[i].order < a[j].order)
}
func (a *agenda) Push(p any) { *a = append(*a, p.(*policy)) }
func (a *agenda) Pop() any {
	last := (*a)[len(*a)-1]
	*a = (*a)[:len(*a)-1]
	return last
}
