package render

import (
	"image/color"
	"unicode/utf8"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgpdf"
)

// pdfCanvas mends vgpdf, which darkens translucent colours and garbles all text
// but ASCII.
type pdfCanvas struct{ *vgpdf.Canvas }

// SetColor passes on the plain components, as vgpdf does not undo premultiplying.
func (c pdfCanvas) SetColor(colour color.Color) {
	if plain, ok := colour.(color.NRGBA); ok {
		colour = color.RGBA(plain)
	}
	c.Canvas.SetColor(colour)
}

// FillString draws text such as "β" as the outlines of its glyphs.
func (c pdfCanvas) FillString(face font.Face, at vg.Point, text string) {
	if utf8.RuneCountInString(text) == len(text) {
		c.Canvas.FillString(face, at, text)
		return
	}
	var buffer sfnt.Buffer
	for _, r := range text {
		c.Fill(glyphOutline(&buffer, face, r, at))
		at.X += face.Width(string(r))
	}
}

func glyphOutline(buffer *sfnt.Buffer, face font.Face, r rune, at vg.Point) vg.Path {
	const em = 2048
	index, err := face.Face.GlyphIndex(buffer, r)
	if err != nil {
		return nil
	}
	segments, err := face.Face.LoadGlyph(buffer, index, em, nil)
	if err != nil {
		return nil
	}
	place := func(p fixed.Point26_6) vg.Point {
		return at.Add(vg.Point{X: vg.Length(p.X), Y: -vg.Length(p.Y)}.Scale(face.Font.Size / em))
	}
	var path vg.Path
	var pen vg.Point
	for _, segment := range segments {
		a, b, c := place(segment.Args[0]), place(segment.Args[1]), place(segment.Args[2])
		switch segment.Op {
		case sfnt.SegmentOpMoveTo:
			path.Move(a)
			pen = a
		case sfnt.SegmentOpLineTo:
			path.Line(a)
			pen = a
		case sfnt.SegmentOpQuadTo:
			// PDF has only cubic curves.
			path.CubeTo(pen.Add(a.Scale(2)).Scale(1.0/3), b.Add(a.Scale(2)).Scale(1.0/3), b)
			pen = b
		case sfnt.SegmentOpCubeTo:
			path.CubeTo(a, b, c)
			pen = c
		}
	}
	return path
}
