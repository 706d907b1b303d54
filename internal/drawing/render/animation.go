package render

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/gif"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

// Animation shows agents changing state on a stage.
type Animation struct {
	Title  string
	States []string
	Stage  Stage
	Frames []Frame
	// FramesPerSecond is from 1 to 50.
	FramesPerSecond float64
}

// Frame is the moment that one picture shows.
type Frame struct {
	Time   float64
	Agents []Occupant
	// Edges join the sites of a Network or of Places.
	Edges [][2]int
}

// Occupant is an agent at a site of the stage, in one of the animation's states.
type Occupant struct{ Site, State int }

// Limits beyond which an animation could not be made out.
const (
	MaxSites    = 2000
	MaxEdges    = 50000
	MaxAgents   = 250000
	MaxFrames   = 1000
	maxGridSide = stageSide
)

// The picture's parts, in pixels.
const (
	stageSide    = 520
	stageMargin  = 14
	headerHeight = 34
	countsRow    = 22
)

// CheckAnimationPath refuses a name that Save could not write to.
func CheckAnimationPath(path string) error {
	if !strings.EqualFold(filepath.Ext(path), ".gif") {
		return fmt.Errorf("an animation is a GIF, so end the name %q in .gif", path)
	}
	return nil
}

// Save writes the animation as a GIF that loops.
func (a Animation) Save(ctx context.Context, path string) error {
	if err := CheckAnimationPath(path); err != nil {
		return err
	}
	if len(a.Frames) == 0 {
		return errors.New("there is nothing to animate")
	}
	scene, err := a.Stage.scene(a.Frames)
	if err != nil {
		return err
	}
	colours := StateColours(a.States)
	quantiser := newQuantiser(colours)
	var film gif.GIF
	var backdrop *image.RGBA
	for i, frame := range a.Frames {
		if err := ctx.Err(); err != nil {
			return err
		}
		if i == 0 || !slices.Equal(frame.Edges, a.Frames[i-1].Edges) {
			backdrop = a.paint(nil, func(_, stage draw.Canvas) { scene.drawBackdrop(stage, frame) })
		}
		picture := a.paint(backdrop, func(page, stage draw.Canvas) {
			scene.drawAgents(stage, frame, colours)
			a.drawCaptions(page, frame, colours)
		})
		film.Image = append(film.Image, quantiser.reduce(picture))
		film.Delay = append(film.Delay, int(100/a.FramesPerSecond+0.5))
	}
	film.Delay[len(film.Delay)-1] += 150 // a pause shows where the loop ends
	var encoded bytes.Buffer
	if err := gif.EncodeAll(&encoded, &film); err != nil {
		return err
	}
	return writeFile(path, encoded.Bytes())
}

// paint draws over a copy of the backdrop, if there is one.
func (a Animation) paint(backdrop *image.RGBA, paint func(page, stage draw.Canvas)) *image.RGBA {
	columns, _ := a.countsGrid()
	footer := vg.Length((len(a.States)+columns-1)/columns*countsRow + stageMargin)
	canvas := vgimg.NewWith(vgimg.UseWH(stageSide+2*stageMargin, stageSide+headerHeight+footer), vgimg.UseDPI(72))
	picture := canvas.Image().(*image.RGBA)
	if backdrop != nil {
		copy(picture.Pix, backdrop.Pix)
	}
	page := draw.New(canvas)
	paint(page, draw.Crop(page, stageMargin, -stageMargin, footer, -headerHeight))
	return picture
}

// countsGrid returns how many states' counts fit in a row, and the width of each.
func (a Animation) countsGrid() (columns int, width vg.Length) {
	for _, state := range a.States {
		width = max(width, textStyle(14).Width(state+" 000000")+26)
	}
	return max(int(stageSide/width), 1), width
}

func (a Animation) drawCaptions(page draw.Canvas, frame Frame, colours []Colour) {
	top := page.Max.Y - headerHeight/2
	write(page, 15, draw.XLeft, vg.Point{X: stageMargin, Y: top}, printable(a.Title))
	write(page, 14, draw.XLeft, vg.Point{X: page.Max.X - 100, Y: top}, "t = "+strconv.FormatFloat(frame.Time, 'g', 7, 64))
	counts := make([]int, len(a.States))
	for _, agent := range frame.Agents {
		counts[agent.State]++
	}
	columns, width := a.countsGrid()
	for i, state := range a.States {
		at := vg.Point{
			X: stageMargin + 6 + vg.Length(i%columns)*width,
			Y: top - headerHeight/2 - stageSide - countsRow*(vg.Length(i/columns)+0.8),
		}
		disc(page, at, 6, colours[i])
		write(page, 14, draw.XLeft, at.Add(vg.Point{X: 11}), printable(state)+" "+strconv.Itoa(counts[i]))
	}
}

// quantiser maps pictures on to a GIF's palette: the states' colours and black,
// each fading to white so that edges stay smooth.
type quantiser struct {
	palette color.Palette
	known   map[color.RGBA]uint8
}

func newQuantiser(states []Colour) *quantiser {
	q := &quantiser{palette: color.Palette{white, paleGrey, lightGrey, Grey}, known: map[color.RGBA]uint8{}}
	colours := slices.Compact(slices.Sorted(slices.Values(append([]Colour{Ink}, states...))))
	const shades = 12
	for _, c := range colours {
		for i := range shades {
			q.palette = append(q.palette, c.towards(white, float64(i)/shades))
		}
	}
	return q
}

func (q *quantiser) reduce(picture *image.RGBA) *image.Paletted {
	reduced := image.NewPaletted(picture.Rect, q.palette)
	var last color.RGBA
	var index uint8
	for i := range reduced.Pix {
		if c := (color.RGBA{picture.Pix[4*i], picture.Pix[4*i+1], picture.Pix[4*i+2], 0xFF}); c != last {
			var ok bool
			if index, ok = q.known[c]; !ok {
				index = uint8(q.palette.Index(c))
				q.known[c] = index
			}
			last = c
		}
		reduced.Pix[i] = index
	}
	return reduced
}

// FrameInterval returns a round time between frames, for about a hundred of them.
func FrameInterval(duration float64) float64 { return roundStep(max(duration, 1e-9) / 125) }
