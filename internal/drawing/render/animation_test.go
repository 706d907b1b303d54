package render

import (
	"image/gif"
	"math"
	"os"
	"path/filepath"
	"testing"
)

func TestAnimationsShowAnAgentMoveAndChange(t *testing.T) {
	edges := [][2]int{{0, 1}, {1, 2}}
	for name, stage := range map[string]Stage{"grid": Grid{Width: 3, Height: 2, Obstacles: []int{4}}, "network": Network{3}, "places": Places{3}} {
		path := filepath.Join(t.TempDir(), "a.gif")
		animation := Animation{States: []string{"S", "I"}, Stage: stage, FramesPerSecond: 10, Frames: []Frame{
			{0, []Occupant{{Site: 0, State: 0}}, edges},
			{1, []Occupant{{Site: 2, State: 1}}, edges},
		}}
		if err := animation.Save(t.Context(), path); err != nil {
			t.Fatal(err)
		}
		file, err := os.Open(path)
		if err != nil {
			t.Fatal(err)
		}
		film, err := gif.DecodeAll(file)
		_ = file.Close()
		if err != nil || len(film.Image) != 2 {
			t.Fatalf("%s: %v", name, err)
		}
		for _, frame := range film.Image {
			frame.Rect.Max.Y = headerHeight + stageSide // without the legend
		}
		before, after := extent(film.Image[0], usualStates["S"]), extent(film.Image[1], usualStates["I"])
		if before.Empty() || after.Empty() || before.Overlaps(after) || !extent(film.Image[1], usualStates["S"]).Empty() {
			t.Errorf("%s: the agent is at %v and then at %v", name, before, after)
		}
	}
}

func TestARingIsLaidOutAsACircle(t *testing.T) {
	const n = 30
	var edges [][2]int
	for i := range n {
		edges = append(edges, [2]int{i, (i + 1) % n})
	}
	for i, p := range layOut(n, edges) {
		if radius := math.Hypot(p.x-0.5, p.y-0.5); math.Abs(radius-0.5) > 0.03 {
			t.Errorf("node %d is %.3f from the centre", i, radius)
		}
	}
}
