package netfile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"epish/engine/graph"
	"epish/internal/base/memory"
	"epish/internal/base/phrase"
	"epish/internal/base/spell"
	"epish/internal/formats/delimited"
	"epish/internal/formats/numeral"
)

// role is what a column, or an edge's attribute, is used for.
type role uint8

const (
	fromRole role = iota
	toRole
	weightRole
	layerRole
	timeRole
	startRole
	endRole
	durationRole
	roles
)

var roleNames = [roles]string{"from", "to", "weight", "layer", "time", "start", "end", "duration"}

// direction is what a file says of an edge, or of all of them.
type direction uint8

const (
	unsaid direction = iota
	undirected
	directed
	// directedUnlessMirrored is for matrices, and for SNAP's files, which say
	// "Directed" also when they list each undirected edge both ways.
	directedUnlessMirrored
)

// record is one edge as a file gives it.
type record struct {
	line      int
	from, to  int
	direction direction
	cells     [roles]string
	// during is the time of a contact in a format that has its own.
	during span
	// unusedZero names a value of 0 that would be the weight, if weights applied.
	unusedZero string
}

// collector turns what the readers find into a graph and its summary.
type collector struct {
	Options
	builder graph.Builder
	attrs   attributes
	// kind names the format in the summary.
	kind string
	// declared is the direction of the edges that have none of their own.
	declared direction
	said     [directedUnlessMirrored + 1]int

	has                [roles]bool
	weights, durations numeral.Column
	times              times
	// ownTimes says that the records have times, though no column holds them.
	ownTimes bool
	// byName says which attribute of an edge has each role.
	byName    [roles]string
	edgeAttrs edgeAttrs
	filter    *filter
	// unusedZeros counts the edges by their unusedZero.
	unusedZeros map[string]int

	// claimed counts the nodes that were made on a header's word.
	claimed int

	records, skipped, textNames int
	firstText                   string
	firstTextLine               int
	report                      graph.Report
	unused, notes               []string
}

func newCollector(options Options) *collector {
	c := &collector{Options: options, attrs: attributes{names: map[int32]string{}}, edgeAttrs: newEdgeAttrs(), unusedZeros: map[string]int{}}
	c.filter = newFilter(options, c.meansMissing)
	c.builder.Repeats, c.builder.DropZeros = options.Repeats, true
	c.times.order = options.DateOrder
	c.setDecimal(numeral.Column{Decimal: options.Decimal})
	return c
}

func (c *collector) setDecimal(n numeral.Column) {
	c.weights, c.durations, c.times.numbers, c.filter.style = n, n, n, n
}

// begin is told which roles the records will have.
func (c *collector) begin(has [roles]bool) (err error) {
	c.has, c.builder.Weighted = has, has[weightRole]
	if !has[weightRole] && (c.Repeats != graph.SumUnlessMirrored || c.DefaultWeight != nil) {
		return errors.New("repeats and default_weight apply to weights; name their column with weight =")
	}
	c.builder.Timed, err = c.checkTiming(func(r role) bool { return has[r] })
	return err
}

// refuseTableOptions keeps an option from being ignored.
func (c *collector) refuseTableOptions() error {
	if c.Columns != nil || c.Header != Detect || c.Separator != 0 || c.Roles["from"].given() || c.Roles["to"].given() {
		return fmt.Errorf("header, separator and a list of columns apply to lists of edges, and this is %s; leave them out", c.kind)
	}
	return nil
}

// beginValued starts a format whose edges have a value and nothing else.
func (c *collector) beginValued(hasLayers bool) error {
	w := c.Weight
	switch {
	case w.given() && !w.Usual && w.Position != 3 && !strings.EqualFold(w.Name, "weight") && !strings.EqualFold(w.Name, "value"):
		return fmt.Errorf("weight is %s, but %s has one unnamed value for each edge; use it with weight = true", w, c.kind)
	case c.Layer.given() && !hasLayers || len(c.Roles) > 0 || c.Columns != nil:
		return fmt.Errorf("%s has no columns of layers or times; leave out layer and columns", c.kind)
	}
	return c.begin([roles]bool{weightRole: w.given(), layerRole: c.Layer.given()})
}

func (c *collector) columnFor(r role) Column {
	switch r {
	case weightRole:
		return c.Weight
	case layerRole:
		return c.Layer
	default:
		return c.Roles[roleNames[r]]
	}
}

func (c *collector) missing(cell string) bool {
	return c.Missing != nil && slices.Contains(c.Missing, cell)
}

// meansMissing goes by the usual marks unless the user has listed others.
func (c *collector) meansMissing(cell string) bool {
	return c.missing(cell) || c.Missing == nil && delimited.UsuallyMissing(cell)
}

// add adds an edge, unless the user has said that one of its cells is missing.
func (c *collector) add(r *record) (err error) {
	c.records++
	c.said[r.direction]++
	for role := weightRole; role < roles && c.Missing != nil; role++ {
		if c.has[role] && c.missing(r.cells[role]) && (role != weightRole || c.DefaultWeight == nil) {
			c.skipped++
			return nil
		}
	}
	if r.unusedZero != "" && r.from != r.to {
		c.unusedZeros[r.unusedZero]++
	}
	if c.filter.given() && r.from != r.to {
		c.filter.inKept.add(r.from, r.to)
	}
	edge := graph.Edge{From: r.from, To: r.to, TwoWay: r.direction == undirected}
	if c.has[layerRole] {
		if edge.Layer = r.cells[layerRole]; edge.Layer == "" {
			return c.lacks(layerRole, "give every edge one")
		}
	}
	if c.builder.Weighted {
		if edge.Weight, err = c.weight(r); err != nil {
			return err
		}
	}
	if c.builder.Timed {
		if edge.Start, edge.End, err = c.span(r); err != nil {
			return err
		}
	}
	return c.builder.Add(edge)
}

func (c *collector) weight(r *record) (float64, error) {
	cell := r.cells[weightRole]
	if delimited.UsuallyMissing(cell) || c.missing(cell) {
		if c.DefaultWeight == nil {
			return 0, c.lacks(weightRole, "default_weight = 1 gives such edges one")
		}
		return *c.DefaultWeight, nil
	}
	weight, ok := c.weights.Parse(cell, r.line)
	if !ok {
		return 0, fmt.Errorf("the weight is %s; it must be a finite number, 0 or more", phrase.Quote(cell))
	}
	return weight, nil
}

func (c *collector) lacks(r role, remedy string) error {
	if wanted := c.byName[r]; wanted != "" && len(c.edgeAttrs.names) > 0 && !c.edgeAttrs.knows(wanted) {
		return fmt.Errorf("this edge has no %s (%s): %w", roleNames[r], remedy, spell.Unknown("attribute", wanted, c.edgeAttrs.names))
	}
	return fmt.Errorf("this edge has no %s; %s", roleNames[r], remedy)
}

// claim refuses a number of nodes, given in a header, that is past the limit.
func claim(nodes int) error {
	if nodes > graph.MaxNodes {
		return fmt.Errorf("the header claims %d nodes, and the limit is %d; check that line", nodes, graph.MaxNodes)
	}
	return nil
}

func tooManyUnlisted(claimed int) error {
	return fmt.Errorf("the header claims %d nodes, and the limit is %d that no other line mentions; check the header", claimed, maxUnlistedNodes)
}

// number adds the nodes 1 to n that a header claims.
func (c *collector) number(nodes int) error {
	if err := claim(nodes); err != nil {
		return err
	}
	c.claimed = nodes
	return c.builder.Number(nodes)
}

// sideNode returns a node of a bipartite graph, whose sides each count from 1.
func (c *collector) sideNode(side int, name string) (int, error) {
	name = [...]string{"left:", "right:"}[side] + name
	node, err := c.builder.Node(name)
	if err != nil {
		return 0, err
	}
	return node, c.attrs.set(node, name, "side", [...]string{"1", "2"}[side], 0)
}

// finishReading makes the checks that need the whole file.
func (c *collector) finishReading() error {
	for _, name := range c.edgeAttrs.unused() {
		c.leave("the edges' " + phrase.Quote(name))
	}
	if err := c.edgeAttrs.checkAsked(); err != nil {
		return err
	}
	if c.builder.Nodes() == 0 {
		return errors.New("there are no nodes or edges in it")
	}
	if c.claimed-2*c.records-len(c.attrs.names) > maxUnlistedNodes {
		return tooManyUnlisted(c.claimed)
	}
	return cmp.Or(doubtNumbers(&c.weights, &c.durations, &c.times.numbers), c.filter.check(), c.settleAttrs(numeral.Column{Decimal: c.Decimal}))
}

// checkRoom refuses edges that could be read, but not sorted into a graph.
func (c *collector) checkRoom() error {
	bytesEach := 16.0
	if c.builder.Timed {
		bytesEach = 200
	} else if c.builder.Weighted {
		bytesEach = 48
	}
	return memory.Require(bytesEach*float64(c.records-c.filter.dropped), errMemory.What, errMemory.Remedy)
}

func (c *collector) build() (g *graph.Graph, err error) {
	oneWay := c.declared == directed && (c.records == 0 || c.said[unsaid] > 0) || c.said[directed] > 0
	byMirror := !oneWay && c.Directed == Detect && (c.declared == directedUnlessMirrored || c.said[directedUnlessMirrored] > 0)
	c.builder.Directed = c.Directed == Yes || c.Directed == Detect && (oneWay || byMirror)
	if err := c.checkRoom(); err != nil {
		return nil, err
	}
	if g, c.report, err = c.builder.Build(); err != nil {
		return nil, err
	}
	if byMirror && (c.report.Mirrored || g.Edges() == 0) && !c.timed() {
		if g, err = g.Undirected(); err != nil {
			return nil, err
		}
		c.note("every edge is given both ways")
	}
	if c.timed() {
		if g, err = c.setClock(g); err != nil {
			return nil, err
		}
	}
	c.noteOddNames(g)
	return c.attrs.attach(g)
}

func (c *collector) timed() bool { return c.ownTimes || c.has[timeRole] || c.has[startRole] }
