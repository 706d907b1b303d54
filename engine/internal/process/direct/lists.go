package direct

import (
	"epish/engine/internal/storage/pages"
	"epish/internal/base/memory"
)

// list holds the agents of one state and class of degree, in no order.
type list struct {
	members []member
	// Events are drawn as if the list had room members. That is set anew when
	// the length leaves the range from least to room.
	least, room int
	// unit bounds the rate of each member's events, in quanta.
	unit uint64
	// A uniform 53-bit draw, times scale, less shift, is negative for an exit,
	// and otherwise a position along the member's stubs.
	scale, shift float64
	id           uint32
	state        uint8
}

type member struct {
	slot           int32
	offset, degree uint32
}

func (k *Kernel) locate(slot int32, state uint8) (member, *list) {
	m, class := member{slot: slot}, 0
	if k.spans[state].source {
		m, class = k.stubs.locate(slot)
	}
	return m, &k.lists[int(k.spans[state].first)+class]
}

func (k *Kernel) add(slot int32, to uint8) {
	m, class := member{slot: slot}, 0
	if k.spans[to].source { // as in locate, but for the call
		m, class = k.stubs.locate(slot)
	}
	l := &k.lists[int(k.spans[to].first)+class]
	if k.indexed {
		k.index = pages.Grow(k.index, int(slot)+1)
		k.index[slot] = int32(len(l.members))
	}
	if len(l.members) < cap(l.members) {
		l.members = append(l.members, m)
	} else {
		l.members = memory.Append(l.members, m)
	}
	if len(l.members) > l.room {
		k.void = k.void || l.unit > 0
		k.refit(l)
	}
}

func (k *Kernel) removeAt(l *list, index int32) {
	n := len(l.members) - 1
	last := l.members[n]
	l.members[index] = last
	l.members = l.members[:n]
	if k.indexed {
		k.index[last.slot] = index
	}
	if n < l.least {
		k.refit(l)
	}
}

// refit gives a list some slack either way. An empty one has no room, so a
// total weight of 0 means that nothing can happen.
func (k *Kernel) refit(l *list) {
	n := len(l.members)
	slack := min((n+4)>>4, 64)
	k.shares.add(l.id, l.unit*uint64(n+slack-l.room))
	l.least, l.room = n-slack, n+slack
	k.void = k.void || k.shares.total == 0
}

func (k *Kernel) remove(slot int32, from uint8) {
	l := &k.lists[k.spans[from].first]
	if k.spans[from].source {
		_, l = k.locate(slot, from)
	}
	if at := k.picked; slot == at.slot && int(at.index) < len(l.members) && l.members[at.index].slot == slot {
		k.removeAt(l, at.index)
		return
	}
	if !k.indexed {
		k.index, k.indexed = pages.Grow(k.index, k.agents.Slots()), true
		for _, l := range k.lists {
			for index, m := range l.members {
				k.index[m.slot] = int32(index)
			}
		}
	}
	k.removeAt(l, k.index[slot])
}

// isListed reports whether the kernel must hear of changes to or from a state.
func (k *Kernel) isListed(s uint8) bool { return k.spans[s].lists > 0 }

// Changed tells the kernel of a change that it did not make itself.
func (k *Kernel) Changed(slot int32, from, to uint8) {
	if k.frontier.on {
		k.followFrontier(slot, from, to)
		return
	}
	if k.isListed(from) {
		k.remove(slot, from)
	}
	if k.isListed(to) {
		k.add(slot, to)
	}
}
