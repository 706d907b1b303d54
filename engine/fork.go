package engine

// Fork returns a copy that shares nothing changeable with s but the callbacks'
// own variables. Left alone, the two run alike. It must not be called from a callback.
func (s *Sim) Fork() *Sim {
	fork := new(Sim)
	s.ForkInto(fork)
	return fork
}

// ForkInto turns another Sim, or a zero one, into a Fork of s. If the two come from
// one call of Start, its memory is used again. Results that it has given stay good.
func (s *Sim) ForkInto(fork *Sim) {
	if fork == s {
		return
	}
	if fork.setup != s.setup {
		fork.assemble(s.setup)
	}
	fork.names = s.names
	fork.world.CopyFrom(s.world)
	fork.holds.CopyFrom(s.holds)
	fork.recorder.CopyFrom(s.recorder)
	if fork.loop.CopyFrom(s.loop); s.counts != nil {
		fork.counts.CopyFrom(s.counts)
	}
	for i, p := range fork.processes {
		p.CopyFrom(s.processes[i])
	}
}

// Reseed gives the replicate another future, so that forks can differ. Delays
// that have been drawn stay. It must not be called from a callback.
func (s *Sim) Reseed(seed uint64) {
	if s.world.Streams.Reseed(seed, s.model); s.counts != nil {
		s.counts.Reseed()
	}
	for _, p := range s.processes {
		p.Reseed()
	}
}
