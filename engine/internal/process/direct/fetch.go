package direct

import "math"

// fetchAhead reads what the candidates are likely to need, and changes nothing.
// In its loops no read waits for another, so the cache misses overlap.
func (k *Kernel) fetchAhead(candidates []candidate) {
	var members [batchSize]member
	var subjects [batchSize]int32
	for i := range candidates {
		c := &candidates[i]
		if listed := k.lists[c.list].members; int(c.index) < len(listed) {
			members[i%batchSize] = listed[c.index]
		}
	}
	slots := subjects[:len(candidates)]
	k.findSubjects(candidates, &members, slots)

	states, sum := k.agents.States(), uint32(0)
	if k.stubs == nil {
		for _, slot := range slots {
			sum += uint32(states[slot])
		}
	} else {
		offsets := k.stubs.offsets
		for _, slot := range slots {
			sum += uint32(states[slot]) + offsets[min(int(slot), len(offsets)-1)]
		}
	}
	if k.followed != nil {
		changing := slots[:0]
		for i, slot := range slots {
			if c := &candidates[i]; c.position < 0 || k.states[k.lists[c.list].state].contacts[states[slot]] != 0 {
				changing = append(changing, slot)
			}
		}
		sum += k.followed.Out.Fetch(changing)
	}
	k.fetched += sum
}

// findSubjects sets slots to the agents whom the candidates would change.
func (k *Kernel) findSubjects(candidates []candidate, members *[batchSize]member, slots []int32) {
	s := k.stubs
	if s != nil && s.weights == nil {
		for i := range slots {
			m, position := &members[i%batchSize], candidates[i].position
			exit, stub := int64(math.Float64bits(position))>>63, int64(position)
			inside := (stub - int64(m.degree)) >> 63 &^ exit
			slots[i] = s.targets[(int64(m.offset)+stub)&inside]&^int32(exit) | m.slot&int32(exit)
		}
		return
	}
	for i := range slots {
		m := &members[i%batchSize]
		if slots[i] = m.slot; m.degree > 0 && candidates[i].position >= 0 {
			k.fetched += s.weights.Fetch(m.slot, m.offset, m.degree, k.edgeDraws[i])
		}
	}
	for i := range slots {
		if m := &members[i%batchSize]; m.degree > 0 && candidates[i].position >= 0 {
			slots[i] = s.weights.Pick(m.offset, m.degree, k.edgeDraws[i])
		}
	}
}
