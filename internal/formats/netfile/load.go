// Package netfile reads and writes networks in the files that people have.
//
// Each format's reader feeds one collector. Where a file could mean two things,
// a reader stops and names the option that settles it; whatever else it decides
// or leaves out goes into the summary.
package netfile

import (
	"bufio"
	"context"
	"errors"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"epish/engine/graph"
	"epish/internal/formats/delimited"
	"epish/internal/formats/safetext"
	"epish/internal/formats/source"
	"epish/internal/formats/textfile"
)

// Load reads a network, and returns it with one line that says what was read
// and what was left out.
func Load(ctx context.Context, path string, options Options) (*graph.Graph, string, error) {
	g, summary, err := load(ctx, path, options)
	if err != nil {
		return nil, "", safetext.Error(err)
	}
	return g, safetext.Line(summary), nil
}

func load(ctx context.Context, path string, options Options) (*graph.Graph, string, error) {
	from, err := source.Open(ctx, path, options.sourceOptions(options.Part, false))
	if err != nil {
		return nil, "", err
	}
	defer from.Close()
	return read(ctx, from, options)
}

func read(ctx context.Context, from *source.Source, options Options) (*graph.Graph, string, error) {
	c := newCollector(options)
	var err error
	if c.Separator, err = from.Separator(c.Separator); err != nil {
		return nil, "", err
	}
	if err := c.readNetwork(from.File, from.Text); err != nil {
		return nil, "", from.Explain(err)
	}
	c.noteSource(from)
	if options.Nodes != "" {
		if err := c.loadNodeTable(ctx); err != nil {
			return nil, "", err
		}
	}
	g, err := c.build()
	if err != nil {
		return nil, "", textfile.InFile(from.Name, err)
	}
	return g, from.Name + ": " + c.summary(g), nil
}

func (c *collector) readNetwork(path string, text *bufio.Reader) error {
	head, err := text.Peek(text.Size())
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	format := c.Format
	if format == "" {
		if format, err = detect(path, head); err != nil {
			return err
		}
	}
	switch marked := slices.Contains([]Format{GraphML, GEXF, GML, NodeLink}, format); {
	case c.Skip > 0 && marked:
		return errors.New("skip does not apply to GraphML, GEXF, GML and JSON; leave it out")
	case c.Names != "" && !marked && format != Pajek:
		return errors.New("names applies to GraphML, GEXF, GML, JSON and Pajek files; leave it out")
	}
	switch format {
	case GraphML:
		err = c.readGraphML(text)
	case GEXF:
		err = c.readGEXF(text)
	case NodeLink:
		err = c.readNodeLink(text)
	case DL:
		err = c.readDL(delimited.NewLines(text, c.Skip))
	case GML:
		err = c.readGML(text)
	case Pajek:
		err = c.readPajek(delimited.NewLines(text, c.Skip))
	case MatrixMarket:
		err = c.readMatrixMarket(delimited.NewLines(text, c.Skip))
	default:
		err = c.readTable(delimited.NewLines(text, c.Skip), format)
	}
	if err != nil {
		return err
	}
	return c.finishReading()
}

// detect recognises the formats that announce themselves. It returns no format
// for a table, whose rows must tell.
func detect(path string, head []byte) (Format, error) {
	starts := func(pattern string) bool { return regexp.MustCompile(`(?is)\A\s*` + pattern).Match(head) }
	const comments = `(?:[%#][^\n]*\n\s*)*`
	switch extension := extensionOf(path); {
	case starts(`(?:<\?.*?\?>\s*|<!--.*?-->\s*|<!doctype[^>]*>\s*)*<(?:\w+:)?gexf\b`), extension == ".gexf" && !starts(`.*<graphml`):
		return GEXF, nil
	case starts(`<(?:\?xml|!--|!doctype|graphml|html)`), extension == ".graphml":
		return GraphML, nil
	case starts(`(?:\{\s*"|\[\s*[\[{])`), extension == ".json" && starts(`[/{\[]`):
		return NodeLink, nil
	case starts(`dl[\s,]+(?:(?:n|nr|nc|nm)\s*(?:=|\s\d+[\s,]+(?:n[rcm]|format|data|labels|row|diagonal)\b)|format\s*=)`),
		extension == ".dl" && starts(comments+`dl\b`), starts(`dl\s*\n`):
		return DL, nil
	case starts(comments + `%+\s*MatrixMarket`):
		return MatrixMarket, nil
	case starts(`(?:[^\n*]*\n\s*){0,3}(?:[%#*][^\n]*\n\s*)*\*[ \t]*(?:vertices|network)\b`),
		(extension == ".net" || extension == ".paj") && starts(`.*\n\s*\*vertices\s+\d`):
		return Pajek, nil
	case starts(`(?:#[^\n]*\n\s*|\w+\s+(?:"[^"]*"|[\d.]+)\s+)*graph\s*\[`), extension == ".gml":
		return GML, nil
	case starts(`(?:(?:strict\s+)?(?:di)?graph\b[^\n]*\s*\{\s|nodedef>|\*node data)`):
		return "", errors.New("this looks like DOT, GDF or VNA, which cannot be read; export it as GraphML or as a list of edges")
	case extension == ".mtx":
		return MatrixMarket, nil
	case extension == ".adjlist":
		return AdjacencyList, nil
	}
	return "", nil
}

// extensionOf looks past the extension of a packed file.
func extensionOf(path string) string {
	return filepath.Ext(strings.TrimSuffix(strings.TrimSuffix(strings.ToLower(path), ".gz"), ".bz2"))
}
