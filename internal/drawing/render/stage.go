package render

import (
	"fmt"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Stage is where an animation's agents are: a Grid, a Network or Places.
type Stage interface {
	scene(frames []Frame) (scene, error)
}

type scene interface {
	drawBackdrop(stage draw.Canvas, frame Frame)
	drawAgents(stage draw.Canvas, frame Frame, colours []Colour)
}

// Grid numbers its sites row by row from the bottom left.
type Grid struct {
	Width, Height int
	Obstacles     []int
}

// Network has at most one agent on each site.
type Network struct{ Sites int }

// Places has any number of agents on each site.
type Places struct{ Sites int }

func (g Grid) scene([]Frame) (scene, error) {
	if max(g.Width, g.Height) > maxGridSide {
		return nil, fmt.Errorf("a grid of %d by %d is too large to animate; the most is %d a side", g.Width, g.Height, maxGridSide)
	}
	return g, nil
}

// cell returns a site's square, in whole pixels so that its edges are sharp.
func (g Grid) cell(stage draw.Canvas, site int) vg.Rectangle {
	side := stageSide / max(g.Width, g.Height)
	corner := stage.Min.Add(vg.Point{
		X: vg.Length((stageSide-side*g.Width)/2 + side*(site%g.Width)),
		Y: vg.Length((stageSide-side*g.Height)/2 + side*(site/g.Width)),
	})
	if side >= 6 {
		side-- // leaves a line between cells
	}
	return vg.Rectangle{Min: corner, Max: corner.Add(vg.Point{X: vg.Length(side), Y: vg.Length(side)})}
}

func (g Grid) drawBackdrop(stage draw.Canvas, _ Frame) {
	var floor, walls vg.Path
	for site := range g.Width * g.Height {
		floor = append(floor, g.cell(stage, site).Path()...)
	}
	for _, site := range g.Obstacles {
		walls = append(walls, g.cell(stage, site).Path()...)
	}
	fill(stage, floor, paleGrey)
	fill(stage, walls, Grey)
}

func (g Grid) drawAgents(stage draw.Canvas, frame Frame, colours []Colour) {
	byState := make([]vg.Path, len(colours))
	for _, agent := range frame.Agents {
		square := g.cell(stage, agent.Site)
		shape := square.Path()
		if side := square.Size().X; side >= 10 {
			shape = circle(square.Min.Add(square.Max).Scale(0.5), side*0.44)
		}
		byState[agent.State] = append(byState[agent.State], shape...)
	}
	for state, path := range byState {
		fill(stage, path, colours[state])
	}
}

// graphScene draws each site as a disc, which holds a crowd or is its one agent.
type graphScene struct {
	sites   []point
	radius  vg.Length
	crowded bool
	// capacity is the largest crowd in any frame.
	capacity int
}

func (n Network) scene(frames []Frame) (scene, error) {
	s, err := newGraphScene(n.Sites, frames)
	s.radius = min(max(s.radius*0.7, 2.5), 11)
	return s, err
}

func (p Places) scene(frames []Frame) (scene, error) {
	s, err := newGraphScene(p.Sites, frames)
	s.radius, s.crowded = min(max(s.radius*1.3, 4), 45), true
	for _, frame := range frames {
		crowds := make([]int, p.Sites)
		for _, agent := range frame.Agents {
			crowds[agent.Site]++
			s.capacity = max(s.capacity, crowds[agent.Site])
		}
	}
	return s, err
}

// newGraphScene lays out every edge that any frame has, so that sites keep still.
func newGraphScene(sites int, frames []Frame) (graphScene, error) {
	if sites > MaxSites {
		return graphScene{}, fmt.Errorf("a network of %d nodes is too large to animate; the most is %d", sites, MaxSites)
	}
	var edges [][2]int
	seen := map[[2]int]bool{}
	for _, frame := range frames {
		for _, edge := range frame.Edges {
			if !seen[edge] {
				seen[edge] = true
				edges = append(edges, edge)
			}
		}
	}
	s := graphScene{sites: layOut(sites, edges)}
	// The radius is a share of the usual distance to the nearest site.
	spacing := 0.0
	for i, a := range s.sites {
		nearest := 1.0
		for j, b := range s.sites {
			if i != j {
				nearest = min(nearest, math.Hypot(a.x-b.x, a.y-b.y))
			}
		}
		spacing += nearest / float64(sites)
	}
	s.radius = vg.Length(spacing * stageSide * 0.36)
	return s, nil
}

func (s graphScene) centre(stage draw.Canvas, site int) vg.Point {
	return onCanvas(draw.Crop(stage, s.radius, -s.radius, s.radius, -s.radius), s.sites[site])[0]
}

func (s graphScene) drawBackdrop(stage draw.Canvas, frame Frame) {
	line := draw.LineStyle{Color: lightGrey, Width: vg.Length(min(max(18/math.Sqrt(float64(len(frame.Edges)+1)), 0.25), 1.2))}
	for _, edge := range frame.Edges {
		stage.StrokeLines(line, []vg.Point{s.centre(stage, edge[0]), s.centre(stage, edge[1])})
	}
	if s.crowded {
		for site := range s.sites {
			disc(stage, s.centre(stage, site), s.radius, lightGrey)
			disc(stage, s.centre(stage, site), s.radius-1, white)
		}
	}
}

func (s graphScene) drawAgents(stage draw.Canvas, frame Frame, colours []Colour) {
	const goldenAngle = 2.399963229728653
	seated := make([]int, len(s.sites))
	byState := make([]vg.Path, len(colours))
	for _, agent := range frame.Agents {
		at, radius := s.centre(stage, agent.Site), s.radius
		if s.crowded {
			// A crowd spirals outwards like the seeds of a sunflower.
			spacing := max(s.radius/vg.Length(math.Sqrt(float64(s.capacity))+0.8), 2.6)
			spacing = min(spacing, 1.6*s.radius/vg.Length(math.Sqrt(float64(s.capacity))))
			seat := float64(seated[agent.Site])
			seated[agent.Site]++
			sin, cos := math.Sincos(seat * goldenAngle)
			at = at.Add(vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}.Scale(spacing * vg.Length(math.Sqrt(seat+min(seat, 0.9)))))
			radius = max(spacing*0.72, 1)
		}
		byState[agent.State] = append(byState[agent.State], circle(at, radius)...)
	}
	for state, path := range byState {
		fill(stage, path, colours[state])
	}
}

func circle(centre vg.Point, radius vg.Length) vg.Path {
	var path vg.Path
	path.Move(centre.Add(vg.Point{X: radius}))
	path.Arc(centre, radius, 0, 2*math.Pi)
	path.Close()
	return path
}

func disc(c draw.Canvas, centre vg.Point, radius vg.Length, colour Colour) {
	fill(c, circle(centre, radius), colour)
}

func fill(c draw.Canvas, path vg.Path, colour Colour) {
	c.SetColor(colour)
	c.Fill(path)
}
