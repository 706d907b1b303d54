package direct

import (
	"epish/engine/internal/population"
	"epish/engine/internal/storage/reuse"
)

// CopyFrom makes k the same as other, but for running on another population.
func (k *Kernel) CopyFrom(other *Kernel, agents *population.Population) {
	drawn, lists, shares, frontier, buffer, index := k.batch, k.lists, k.shares, k.frontier, k.buffer, k.index
	*k = *other
	k.agents, k.buffer, k.index = agents, buffer, reuse.Slice(index, other.index)
	k.candidates, k.edgeDraws = reuse.Slice(drawn.candidates, other.candidates), reuse.Slice(drawn.edgeDraws, other.edgeDraws)
	k.lists = reuse.Each(lists, other.lists, func(l, from *list) {
		members := reuse.Slice(l.members, from.members)
		*l = *from
		l.members = members
	})
	k.shares.starts, k.shares.blocks = reuse.Slice(shares.starts, other.shares.starts), reuse.Slice(shares.blocks, other.shares.blocks)
	k.frontier.edges = reuse.Slice(frontier.edges, other.frontier.edges)
	k.frontier.stages = reuse.Each(frontier.stages, other.frontier.stages, func(s, from *stage) {
		*s = stage{reuse.Slice(s.members, from.members), from.rate, from.mean, from.state}
	})
}
