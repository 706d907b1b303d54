package figures

import (
	"fmt"
	"slices"

	"epish/engine"
	"epish/engine/graph"
	"epish/internal/base/memory"
	"epish/internal/drawing/render"
)

// Film gathers the frames of an animation from a simulation, as that runs.
type Film struct {
	render.Animation
	// roads are the edges between places, which never change.
	roads [][2]int
}

// Shoot adds a frame that shows the simulation as it is now.
func (f *Film) Shoot(sim *engine.Sim) error {
	if len(f.Frames) == render.MaxFrames {
		return fmt.Errorf("there would be over %d frames; give a larger every, or a shorter duration", render.MaxFrames)
	}
	// There must be room for one more frame, and for the picture of each.
	const bytesPerAgent, bytesPerPicture = 64, 500_000
	if !memory.Fits(float64(bytesPerAgent*render.MaxAgents + bytesPerPicture*len(f.Frames))) {
		return &memory.Error{What: fmt.Sprintf("an animation of over %d frames", len(f.Frames)), Remedy: "give a larger every, or a shorter duration"}
	}
	if f.Stage == nil {
		if err := f.setStage(sim); err != nil {
			return err
		}
	}
	if agents, _ := sim.Count(engine.AnyState); agents > render.MaxAgents {
		return tooLarge("agents", render.MaxAgents)
	}
	frame := render.Frame{Time: sim.Time(), Edges: f.roads}
	for state, name := range f.States {
		agents, err := sim.Agents(name)
		if err != nil {
			return err
		}
		for _, agent := range agents {
			site, err := f.site(sim, agent)
			if err != nil {
				return err
			}
			frame.Agents = append(frame.Agents, render.Occupant{Site: site, State: state})
		}
	}
	if _, onNetwork := f.Stage.(render.Network); onNetwork {
		if err := f.addContacts(sim, &frame); err != nil {
			return err
		}
	}
	f.Frames = append(f.Frames, frame)
	return nil
}

func tooLarge(what string, most int) error {
	return fmt.Errorf("an animation can show at most %d %s; use a smaller space", most, what)
}

func (f *Film) setStage(sim *engine.Sim) (err error) {
	f.States = sim.States()
	switch space := sim.Space().(type) {
	case engine.Grid:
		grid := render.Grid{Width: space.Max.X - space.Min.X + 1, Height: space.Max.Y - space.Min.Y + 1}
		for _, cell := range space.Obstacles {
			grid.Obstacles = append(grid.Obstacles, gridSite(space, cell))
		}
		f.Stage = grid
	case engine.Places:
		f.Stage = render.Places{Sites: space.Graph.Nodes()}
		f.roads, err = edgesOf(space.Graph)
	default:
		f.Stage = render.Network{}
	}
	return err
}

func gridSite(grid engine.Grid, cell engine.Cell) int {
	return (cell.Y-grid.Min.Y)*(grid.Max.X-grid.Min.X+1) + cell.X - grid.Min.X
}

func edgesOf(g *graph.Graph) ([][2]int, error) {
	switch {
	case g.Nodes() > render.MaxSites:
		return nil, tooLarge("places", render.MaxSites)
	case g.Edges() > render.MaxEdges:
		return nil, tooLarge("edges", render.MaxEdges)
	}
	var edges [][2]int
	for edge := range g.All() {
		edges = append(edges, [2]int{edge.From, edge.To})
	}
	return edges, nil
}

func (f *Film) site(sim *engine.Sim, agent engine.Agent) (int, error) {
	switch stage := f.Stage.(type) {
	case render.Grid:
		cell, err := sim.Cell(agent)
		return gridSite(sim.Space().(engine.Grid), cell), err
	case render.Network:
		if int(agent) >= render.MaxSites {
			return 0, tooLarge("nodes, newborns included", render.MaxSites)
		}
		f.Stage = render.Network{Sites: max(stage.Sites, int(agent)+1)}
		return int(agent), nil
	}
	return sim.Place(agent)
}

// addContacts gives a frame the edges that carry contacts now, each pair once.
func (f *Film) addContacts(sim *engine.Sim, frame *render.Frame) error {
	agents, err := sim.Agents(engine.AnyState)
	if err != nil {
		return err
	}
	seen := map[[2]int]bool{}
	for _, agent := range agents {
		contacts, err := sim.Contacts(agent)
		if err != nil {
			return err
		}
		for _, contact := range contacts {
			if edge := [2]int{int(min(agent, contact.Agent)), int(max(agent, contact.Agent))}; !seen[edge] {
				seen[edge], frame.Edges = true, append(frame.Edges, edge)
			}
		}
		if len(frame.Edges) > render.MaxEdges {
			return tooLarge("edges", render.MaxEdges)
		}
	}
	if last := len(f.Frames) - 1; last >= 0 && slices.Equal(frame.Edges, f.Frames[last].Edges) {
		frame.Edges = f.Frames[last].Edges // kept once
	}
	return nil
}
