// Package lattice is the geometry of a grid with obstacles. Cells are numbered
// row by row from 0.
package lattice

import (
	"slices"
	"sync"
	"sync/atomic"

	"epish/internal/base/memory"
)

// Lattice is a rectangle of cells, bounded or wrapped. Any goroutine may ask for its rings.
type Lattice struct {
	Width, Height int
	Wrap          bool
	Blocked       []bool
	OpenCells     int

	caching sync.Mutex
	rings   map[ringKey]*Ring
	// nearest spares the map for the first rings of a small lattice.
	nearest [][nearRings]atomic.Pointer[Ring]
}

type ringKey struct{ cell, distance int32 }

// mostCached bounds the memory of the rings kept on a large grid.
const mostCached = 1 << 18

const nearRings = 2

// Ring is the cells at one distance from a cell, counting diagonal steps as 1.
type Ring struct {
	// Open holds those that are no obstacle.
	Open []int32
	// InContact holds those of them that a shortest walk reaches around the obstacles.
	InContact []int32
}

// New returns a lattice with no obstacle.
func New(width, height int, wrap bool) *Lattice {
	l := &Lattice{Width: width, Height: height, Wrap: wrap, OpenCells: width * height, Blocked: memory.Make[bool](width * height), rings: map[ringKey]*Ring{}}
	if width*height*nearRings <= mostCached {
		l.nearest = memory.Make[[nearRings]atomic.Pointer[Ring]](width * height)
	}
	return l
}

// Block makes a cell an obstacle.
func (l *Lattice) Block(cell int32) {
	if !l.Blocked[cell] {
		l.Blocked[cell], l.OpenCells = true, l.OpenCells-1
	}
}

// Cell returns the number of a position, which is wrapped if the lattice is.
func (l *Lattice) Cell(x, y int) (int32, bool) {
	if l.Wrap && (uint(x) >= uint(l.Width) || uint(y) >= uint(l.Height)) {
		x, y = (x%l.Width+l.Width)%l.Width, (y%l.Height+l.Height)%l.Height
	}
	return int32(y*l.Width + x), x >= 0 && x < l.Width && y >= 0 && y < l.Height
}

func (l *Lattice) distance(a, b int32) int {
	along := func(d, size int) int {
		if d = max(d, -d); l.Wrap {
			return min(d, size-d)
		}
		return d
	}
	return max(along(int(a)%l.Width-int(b)%l.Width, l.Width), along(int(a)/l.Width-int(b)/l.Width, l.Height))
}

// Ring returns the ring at a distance of 1 or more. Obstacles must not change afterwards.
func (l *Lattice) Ring(cell int32, distance int) *Ring {
	if l.nearest == nil || distance > nearRings {
		return l.findRing(cell, distance)
	}
	kept := &l.nearest[cell][distance-1]
	if kept.Load() == nil {
		kept.Store(l.findRing(cell, distance))
	}
	return kept.Load()
}

func (l *Lattice) findRing(cell int32, distance int) *Ring {
	if distance >= max(l.Width, l.Height) {
		return &Ring{}
	}
	key := ringKey{cell, int32(distance)}
	l.caching.Lock()
	ring, ok := l.rings[key]
	if l.caching.Unlock(); ok {
		return ring
	}
	ring = &Ring{Open: l.open(cell, distance)}
	if ring.InContact = ring.Open; distance > 1 {
		inner := l.Ring(cell, distance-1).InContact
		ring.InContact = slices.DeleteFunc(slices.Clone(ring.Open), func(far int32) bool {
			return !slices.ContainsFunc(inner, func(near int32) bool { return l.distance(near, far) == 1 })
		})
	}
	l.caching.Lock()
	defer l.caching.Unlock()
	if len(l.rings) >= mostCached {
		clear(l.rings)
	}
	l.rings[key] = ring
	return ring
}

func (l *Lattice) open(centre int32, distance int) []int32 {
	var cells []int32
	x, y := int(centre)%l.Width, int(centre)/l.Width
	for dy := -distance; dy <= distance; dy++ {
		stride := 2 * distance
		if dy == -distance || dy == distance {
			stride = 1
		}
		for dx := -distance; dx <= distance; dx += stride {
			// On a small torus a ring meets itself and the rings inside it.
			if cell, ok := l.Cell(x+dx, y+dy); ok && !l.Blocked[cell] && l.distance(centre, cell) == distance {
				cells = append(cells, cell)
			}
		}
	}
	slices.Sort(cells)
	return slices.Compact(cells)
}
