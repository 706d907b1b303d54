package picture

import (
	"fmt"
	"slices"

	"epish/engine"
	"epish/engine/graph"
	"epish/internal/memory"
	"epish/internal/plot"
)

// Film gathers the frames of an animation from a simulation, as that runs.
type Film struct {
	plot.Animation
	// roads are the edges between places, which never change.
	roads [][2]int
}

// Shoot adds a frame that shows the simulation as it is now.
func (f *Film) Shoot(sim *engine.Sim) error {
	if len(f.Frames) == plot.MaxFrames {
		return fmt.Errorf("there would be over %d frames; give a larger every, or a shorter duration", plot.MaxFrames)
	}
	// There must be room for one more frame, and for the picture of each.
	const bytesPerAgent, bytesPerPicture = 64, 500_000
	if !memory.Fits(float64(bytesPerAgent*plot.MaxAgents + bytesPerPicture*len(f.Frames))) {
		return &memory.Error{What: fmt.Sprintf("an animation of over %d frames", len(f.Frames)), Remedy: "give a larger every, or a shorter duration"}
	}
	if f.Stage == nil {
		if err := f.setStage(sim); err != nil {
			return err
		}
	}
	if agents, _ := sim.Count(engine.AnyState); agents > plot.MaxAgents {
		return tooLarge("agents", plot.MaxAgents)
	}
	frame := plot.Frame{Time: sim.Time(), Edges: f.roads}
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
			frame.Agents = append(frame.Agents, plot.Occupant{Site: site, State: state})
		}
	}
	if _, onNetwork := f.Stage.(plot.Network); onNetwork {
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
		grid := plot.Grid{Width: space.Max.X - space.Min.X + 1, Height: space.Max.Y - space.Min.Y + 1}
		for _, cell := range space.Obstacles {
			grid.Obstacles = append(grid.Obstacles, gridSite(space, cell))
		}
		f.Stage = grid
	case engine.Places:
		f.Stage = plot.Places{Sites: space.Graph.Nodes()}
		f.roads, err = edgesOf(space.Graph)
	default:
		f.Stage = plot.Network{}
	}
	return err
}

func gridSite(grid engine.Grid, cell engine.Cell) int {
	return (cell.Y-grid.Min.Y)*(grid.Max.X-grid.Min.X+1) + cell.X - grid.Min.X
}

func edgesOf(g *graph.Graph) ([][2]int, error) {
	switch {
	case g.Nodes() > plot.MaxSites:
		return nil, tooLarge("places", plot.MaxSites)
	case g.Edges() > plot.MaxEdges:
		return nil, tooLarge("edges", plot.MaxEdges)
	}
	var edges [][2]int
	for edge := range g.All() {
		edges = append(edges, [2]int{edge.From, edge.To})
	}
	return edges, nil
}

func (f *Film) site(sim *engine.Sim, agent engine.Agent) (int, error) {
	switch stage := f.Stage.(type) {
	case plot.Grid:
		cell, err := sim.Cell(agent)
		return gridSite(sim.Space().(engine.Grid), cell), err
	case plot.Network:
		if int(agent) >= plot.MaxSites {
			return 0, tooLarge("nodes, newborns included", plot.MaxSites)
		}
		f.Stage = plot.Network{Sites: max(stage.Sites, int(agent)+1)}
		return int(agent), nil
	}
	return sim.Place(agent)
}

// addContacts gives a frame the edges that carry contacts now, each pair once.
func (f *Film) addContacts(sim *engine.Sim, frame *plot.Frame) error {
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
		if len(frame.Edges) > plot.MaxEdges {
			return tooLarge("edges", plot.MaxEdges)
		}
	}
	if last := len(f.Frames) - 1; last >= 0 && slices.Equal(frame.Edges, f.Frames[last].Edges) {
		frame.Edges = f.Frames[last].Edges // kept once
	}
	return nil
}
