package netfile

import (
	"bufio"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"epish/engine/graph"
	"epish/internal/base/phrase"
	"epish/internal/formats/delimited"
	"epish/internal/formats/numeral"
	"epish/internal/formats/safetext"
)

// Save writes a graph as GraphML, as CSV or as a plain list of edges, as the
// path's extension says, and packs it if that ends in .gz. Unless raw is set, a table
// gets an apostrophe before a name that a spreadsheet would run. Save returns notes
// on that and on what the format could not hold. A file at path is replaced only on success.
func Save(ctx context.Context, g *graph.Graph, path string, raw bool) (notes []string, err error) {
	write := writeEdgeList
	switch extension := extensionOf(path); {
	case g.Edges() > graph.MaxEdges:
		return nil, fmt.Errorf("the graph has %d edges, and the limit is %d", g.Edges(), graph.MaxEdges)
	case extension == ".graphml" || extension == ".xml":
		write = writeGraphML
	case extension == ".csv":
		write = writeCSV
	case slices.Contains([]string{".gml", ".net", ".paj", ".mtx", ".gexf", ".json", ".dot", ".adjlist", ".xlsx", ".zip"}, extension) || strings.HasSuffix(path, ".bz2"):
		return nil, fmt.Errorf("cannot write %s; end the name in .graphml, .csv or, for a plain list of edges, .txt", path)
	}
	err = replaceFile(path, func(file io.Writer) error {
		out := &output{ctx: ctx, g: g, raw: raw, Writer: bufio.NewWriterSize(file, 64<<10)}
		out.tabs = extensionOf(path) == ".tsv"
		if err := write(out); err != nil {
			return err
		}
		notes = out.notes(path)
		return out.Flush()
	})
	if err != nil {
		return nil, fmt.Errorf("cannot write %s: %w", path, err)
	}
	return notes, nil
}

// replaceFile writes beside path, and renames the file once it is whole.
func replaceFile(path string, write func(io.Writer) error) (err error) {
	packed := strings.HasSuffix(strings.ToLower(path), ".gz")
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return errors.New("it is not a plain file")
	}
	partial := path + "." + strconv.Itoa(os.Getpid()) + ".partial"
	file, err := os.OpenFile(partial, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if pathErr, ok := errors.AsType[*os.PathError](err); ok {
		return pathErr.Err
	}
	if packed {
		packer := gzip.NewWriter(file)
		err = errors.Join(write(packer), packer.Close())
	} else {
		err = write(file)
	}
	if err = errors.Join(err, file.Close()); err == nil {
		err = os.Rename(partial, path)
	}
	if err != nil {
		_ = os.Remove(partial) // the first error matters more
	}
	return err
}

// output is a graph on its way to a file. Its Writer keeps an error until Flush.
type output struct {
	*bufio.Writer
	ctx       context.Context
	g         *graph.Graph
	tabs, raw bool
	lost      []string
	// guarded is the first name that has been given an apostrophe.
	guarded string
}

func (o *output) notes(path string) (notes []string) {
	if o.lost != nil {
		notes = append(notes, safetext.Line(fmt.Sprintf("%s does not hold %s; GraphML would", path, strings.Join(o.lost, " or "))))
	}
	if o.guarded != "" {
		notes = append(notes, fmt.Sprintf("%s has an apostrophe before names that a spreadsheet would run, such as %s; "+
			"epi.graph.load takes it off, and raw = true writes none", path, phrase.Quote(o.guarded)))
	}
	return notes
}

// guard keeps a table's cell from being a formula.
func (o *output) guard(cell string) string {
	if o.raw {
		return cell
	}
	safe := safetext.ToCSV(cell)
	if o.guarded == "" && len(safe) > len(cell) {
		o.guarded = cell
	}
	return safe
}

func (o *output) put(texts ...string) {
	for _, text := range texts {
		_, _ = o.WriteString(text)
	}
}

// edges calls write with each edge's cells, once it has told start their names.
func (o *output) edges(start func(names []string), write func(cells []string)) error {
	names := []string{"source", "target"}
	_, timed := o.g.Recording()
	weighted, layered := o.g.Weighted(), o.g.Layers() != nil
	if weighted {
		names = append(names, "weight")
	}
	if layered {
		names = append(names, "layer")
	}
	if timed {
		names = append(names, "start", "end")
	}
	start(names)
	var cells []string
	for edge := range o.g.All() {
		cells = append(cells[:0], o.g.Name(edge.From), o.g.Name(edge.To))
		if weighted {
			cells = append(cells, formatNumber(edge.Weight))
		}
		if layered {
			cells = append(cells, edge.Layer)
		}
		if timed {
			cells = append(cells, formatNumber(edge.Start), formatNumber(edge.End))
		}
		if write(cells); o.ctx.Err() != nil {
			break
		}
	}
	return o.ctx.Err()
}

func formatNumber(x float64) string {
	if x == float64(int64(x)) {
		return strconv.FormatInt(int64(x), 10)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

func (o *output) isolated() []string {
	var names []string
	for node := range o.g.Nodes() {
		if o.g.Degree(node)+o.g.InDegree(node) == 0 {
			names = append(names, o.g.Name(node))
		}
	}
	return names
}

func (o *output) loseAttrs() {
	if attrs := o.g.Attrs(); attrs != nil {
		o.lost = append(o.lost, "the attributes ("+phrase.Some(attrs)+")")
	}
}

// writeEdgeList keeps all but the edges in comments, which other programs skip.
func writeEdgeList(o *output) error {
	separator := " "
	if o.tabs {
		separator = "\t"
	}
	breaks := func(r rune) bool { return r == '#' || unicode.IsSpace(r) && (r != ' ' || !o.tabs) }
	for _, name := range o.texts() {
		if strings.ContainsFunc(name, breaks) || strings.ContainsAny(name[:1], `%"'({`) || !o.tabs && strings.ContainsAny(name, ",;|") ||
			o.guard(name) != name && strings.Contains(name, "'") {
			return fmt.Errorf("a plain list of edges cannot hold the name %s; save as .graphml or .csv", phrase.Quote(name))
		}
	}
	if err := o.checkCells(); err != nil {
		return err
	}
	o.loseAttrs()
	if o.g.Directed() {
		o.put("# Directed graph\n")
	} else {
		o.put("# Undirected graph\n")
	}
	err := o.edges(func(names []string) { o.put("# ", strings.Join(names, separator), "\n") },
		func(cells []string) {
			for i, cell := range cells {
				cells[i] = o.guard(cell)
			}
			o.put(strings.Join(cells, separator), "\n")
		})
	for _, name := range o.isolated() {
		o.put(isolatedMark, o.guard(name), "\n")
	}
	return err
}

// texts lists the names of the layers and of the nodes that are not numbered.
func (o *output) texts() []string {
	texts := o.g.Layers()
	for node := range o.g.Nodes() {
		if name := o.g.Name(node); !numeral.IsInteger(name) {
			texts = append(texts, name)
		}
	}
	return texts
}

// checkCells refuses a name that a table would give back as another.
func (o *output) checkCells() error {
	for _, name := range o.texts() {
		if back, _ := nodeName(delimited.Trim(name)); back != name {
			return fmt.Errorf("a table cannot hold the name %s as it stands; save as .graphml", phrase.Quote(name))
		}
	}
	return nil
}

// writeCSV writes the table that Gephi and pandas expect.
func writeCSV(o *output) error {
	if err := o.checkCells(); err != nil {
		return err
	}
	o.loseAttrs()
	if isolated := len(o.isolated()); isolated > 0 {
		o.lost = append(o.lost, phrase.Count(isolated, "isolated node"))
	}
	kind := "Undirected"
	if o.g.Directed() {
		kind = "Directed"
	}
	write := func(cells []string, last string) {
		for _, cell := range cells {
			// encoding/csv would not quote what looks like a comment or another separator.
			if cell = o.guard(cell); strings.ContainsAny(cell, "\"',;|\t#%{") {
				cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
			}
			o.put(cell, ",")
		}
		o.put(last, "\n")
	}
	return o.edges(func(names []string) { write(names, "type") }, func(cells []string) { write(cells, kind) })
}
