package engine

// Tally returns the number of agents in a state, and the entries into it since the start. Unless stratum
// is empty, they are those of one group, or of the agents with that value of Record.By, of whom there may be none.
func (s *Sim) Tally(state, stratum string) (count, entries int64, err error) {
	number, err := s.model.State(state)
	switch {
	case err != nil:
		return 0, 0, err
	case stratum != "":
		return s.recorder.Tally(number, stratum)
	}
	y := s.world.Agents.Tally(number)
	return int64(y.Count), y.Entered - int64(y.Initial), nil
}
