package headcount

import (
	"math"
	"slices"

	"epish/engine/internal/storage/calendar"
	"epish/engine/internal/storage/reuse"
	"epish/internal/base/memory"
	"epish/internal/base/rng"
)

// wait is the delay by which an agent will leave its state, unless something comes first.
type wait struct {
	due  float64 // +Inf if it has none left
	rule int32
}

// waits holds the agents of the states with delays, in cohorts that share a wait.
type waits struct {
	cohorts []cohort
	free    []int32
	lists   []waitList // by listOf
	// With merges, equal waits share a cohort. That suits changes that come in bulk, but picking
	// one agent then takes a look at each cohort.
	merges bool
	byWait map[cohortKey]int32
	leap   float64
	random rng.Source
	queue  *calendar.Queue // nil, like lists, without delays, as it is most of a particle
	due    []int32         // the cohorts that TakeDue has yet to return
}

type cohort struct {
	cohortKey
	count int64
	at    int32  // in its list
	stamp uint32 // which changes when it ends, and so voids its entry in the queue
}

type cohortKey struct {
	due        float64
	rule, list int32
}

type waitList struct {
	cohorts []int32
	agents  int64
}

func listOf(cell int, marked bool) int32 {
	if marked {
		return int32(2*cell + 1)
	}
	return int32(2 * cell)
}

func (ws *waits) reset(cells int) {
	for i := range ws.lists {
		ws.lists[i] = waitList{cohorts: ws.lists[i].cohorts[:0]}
	}
	if ws.lists == nil {
		ws.lists, ws.byWait, ws.queue = memory.Make[waitList](2*cells), map[cohortKey]int32{}, new(calendar.Queue)
	}
	ws.cohorts, ws.free = ws.cohorts[:0], ws.free[:0]
	clear(ws.byWait)
	ws.queue.Reset()
}

func (ws *waits) copyFrom(other *waits) {
	if other.lists == nil {
		return
	}
	if ws.queue == nil {
		ws.queue = new(calendar.Queue)
	}
	ws.cohorts, ws.free, ws.byWait = reuse.Slice(ws.cohorts, other.cohorts), reuse.Slice(ws.free, other.free), reuse.Map(ws.byWait, other.byWait)
	ws.lists = reuse.Each(ws.lists, other.lists, func(l, from *waitList) { *l = waitList{reuse.Slice(l.cohorts, from.cohorts), from.agents} })
	ws.merges, ws.random = other.merges, other.random
	ws.queue.CopyFrom(other.queue)
}

func (ws *waits) add(list int32, w wait, count int64) {
	key := cohortKey{w.due, w.rule, list}
	if ws.lists[list].agents += count; !ws.merges {
		for range count {
			ws.newCohort(key, 1)
		}
	} else if id, ok := ws.byWait[key]; ok {
		ws.cohorts[id].count += count
	} else {
		ws.byWait[key] = ws.newCohort(key, count)
	}
}

func (ws *waits) newCohort(key cohortKey, count int64) (id int32) {
	if n := len(ws.free) - 1; n >= 0 {
		id, ws.free = ws.free[n], ws.free[:n]
	} else {
		id, ws.cohorts = int32(len(ws.cohorts)), memory.Append(ws.cohorts, cohort{})
	}
	l, c := &ws.lists[key.list], &ws.cohorts[id]
	c.cohortKey, c.count, c.at, l.cohorts = key, count, int32(len(l.cohorts)), memory.Append(l.cohorts, id)
	if key.due <= math.MaxFloat64 {
		ws.queue.Push(calendar.Entry{Time: key.due, Slot: id, Stamp: c.stamp})
	}
	if ws.queue.Len() > 1<<16+2*len(ws.cohorts) {
		ws.queue.Keep(ws.valid)
	}
	return id
}

func (ws *waits) valid(e calendar.Entry) bool { return ws.cohorts[e.Slot].stamp == e.Stamp }

// take takes some agents out of a cohort.
func (ws *waits) take(id int32, count int64) wait {
	c := &ws.cohorts[id]
	l := &ws.lists[c.list]
	l.agents -= count
	if c.count -= count; c.count == 0 {
		last := l.cohorts[len(l.cohorts)-1]
		l.cohorts[c.at], ws.cohorts[last].at = last, c.at
		l.cohorts, ws.free = l.cohorts[:len(l.cohorts)-1], memory.Append(ws.free, id)
		if c.stamp++; ws.merges {
			delete(ws.byWait, c.cohortKey)
		}
	}
	return wait{c.due, c.rule}
}

// remove takes agents out of a list at random, and tells of their waits.
func (ws *waits) remove(list int32, count int64, random *rng.Source, removed func(wait, int64)) {
	l := &ws.lists[list]
	if l.agents == int64(len(l.cohorts)) {
		for range count {
			removed(ws.take(l.cohorts[random.IntN(len(l.cohorts))], 1), 1)
		}
		return
	}
	among := l.agents
	for _, id := range slices.Backward(l.cohorts) { // an ended cohort's place goes to one that has been seen
		size := ws.cohorts[id].count
		taken := random.Hypergeometric(among, size, count)
		if among, count = among-size, count-taken; taken > 0 {
			removed(ws.take(id, taken), taken)
		}
	}
}

// next returns the earliest time at which a wait ends, or +Inf.
func (ws *waits) next() float64 {
	if ws.queue == nil {
		return math.Inf(1)
	}
	for {
		if next := ws.queue.Next(); ws.queue.Len() == 0 || ws.valid(ws.queue.Peek()) {
			return next
		}
		ws.queue.Pop()
	}
}
