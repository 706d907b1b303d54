package netfile

import (
	"strconv"

	"epish/engine/graph"
	"epish/internal/formats/textfile"
)

// Format is a kind of network file.
type Format string

// The formats.
const (
	EdgeList      Format = "edges"
	AdjacencyList Format = "adjacency"
	Matrix        Format = "matrix"
	MatrixMarket  Format = "mtx"
	GraphML       Format = "graphml"
	GML           Format = "gml"
	Pajek         Format = "pajek"
	GEXF          Format = "gexf"
	NodeLink      Format = "json"
	DL            Format = "dl"
)

// Choice is an option that is left to the file unless it is set.
type Choice uint8

// The values of a Choice.
const (
	Detect Choice = iota
	Yes
	No
)

// Column picks a column, or an edge's attribute, in one of three ways.
type Column struct {
	Name string
	// Position counts from 1.
	Position int
	// Usual picks the one that the format provides.
	Usual bool
}

func (c Column) given() bool { return c != Column{} }

func (c Column) String() string {
	switch {
	case c.Usual:
		return "true"
	case c.Position > 0:
		return strconv.Itoa(c.Position)
	}
	return strconv.Quote(c.Name)
}

// Part picks a file in a zip archive, and a sheet in a workbook.
type Part struct {
	Member string
	Sheet  Column
}

// Options settle what a file leaves open. Error messages call them by their
// names in Lua, which docs/spaces.md describes.
type Options struct {
	Format Format
	// Part picks the network in a zip archive or a workbook.
	Part     Part
	Directed Choice
	Weight   Column
	// DefaultWeight, if not nil, is the weight of an edge that has none.
	DefaultWeight *float64
	Repeats       graph.Merge
	Layer         Column
	// Where, if not nil, says which rows make edges. So do Matches, all of which
	// a row must meet.
	Where   func(*Row) (bool, error)
	Matches []Match

	// Columns names a table's columns in order. Roles instead says which column
	// is "from", "to", "time", "start", "end" or "duration".
	Columns []string
	Roles   map[string]Column
	Header  Choice
	Skip    int
	// Separator is one byte, and ' ' stands for any white space.
	Separator, Decimal byte
	Encoding           string
	// Missing, if not nil, lists the cells that mean "no value".
	Missing []string
	// Raw keeps the apostrophe that stops a spreadsheet from running a cell.
	Raw bool

	// Window is the length of a contact that ends at its record's time.
	Window float64
	// Origin is the time that becomes 0: a number, a date or "first".
	Origin string
	// TimeUnit is the length of one unit of simulated time.
	TimeUnit float64
	// DateOrder is "dmy" or "mdy".
	DateOrder string
	// Repeat plays the recording again after Period, or else at its end.
	Repeat bool
	Period float64

	// Names is the attribute that names the nodes, or "id".
	Names string
	// Nodes is the path of a node table, and NodeColumns names its columns.
	Nodes       string
	NodePart    Part
	NodeColumns []string
	// AddNodes makes a node of each row of that table that matches none.
	AddNodes bool
}

// The limits on a file, beside those of packages graph and textfile.
const (
	maxLineBytes = textfile.MaxLineBytes
	maxNesting   = textfile.MaxNesting
	maxAttrs     = 1000
)

// These keep a small file from making a large graph. Fuzz tests lower them.
var (
	// maxUnlistedNodes bounds the nodes that only a header's count stands for.
	maxUnlistedNodes = 10_000_000
	// maxEmptyValues bounds the places that attributes leave without a value.
	maxEmptyValues = 100_000_000
	// maxImplied bounds the values and the contacts that a file implies without listing them.
	maxImplied = 2_000_000
)
