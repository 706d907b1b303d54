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
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"epish/engine/graph"
	"epish/internal/base/memory"
	"epish/internal/formats/safetext"
)

// Load reads a network, and returns it with one line that says what was read
// and what was left out.
func Load(ctx context.Context, path string, options Options) (*graph.Graph, string, error) {
	g, summary, err := load(ctx, path, options)
	if err != nil {
		return nil, "", shownError{err}
	}
	return g, safetext.Line(summary), nil
}

func load(ctx context.Context, path string, options Options) (*graph.Graph, string, error) {
	from, err := opener{Part: options.Part, options: options}.open(ctx, path)
	if err != nil {
		return nil, "", err
	}
	defer from.close()
	return read(ctx, from, options)
}

func read(ctx context.Context, from *source, options Options) (*graph.Graph, string, error) {
	c := newCollector(options)
	if from.isSheet {
		if c.Separator != 0 {
			return nil, "", inFile(from.name, errors.New("separator does not apply to a workbook; leave it out"))
		}
		c.Separator = from.separator()
	}
	if err := c.readNetwork(from.file, buffer(ctx, from.text)); err != nil {
		return nil, "", from.explain(err)
	}
	c.noteSource(from)
	if options.Nodes != "" {
		if err := c.loadNodeTable(ctx); err != nil {
			return nil, "", err
		}
	}
	g, err := c.build()
	if err != nil {
		return nil, "", inFile(from.name, err)
	}
	return g, from.name + ": " + c.summary(g), nil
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
		err = c.readDL(newLines(text, c.Skip))
	case GML:
		err = c.readGML(text)
	case Pajek:
		err = c.readPajek(newLines(text, c.Skip))
	case MatrixMarket:
		err = c.readMatrixMarket(newLines(text, c.Skip))
	default:
		err = c.readTable(newLines(text, c.Skip), format)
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

// buffer also makes reading stop when the context ends, or the memory would.
func buffer(ctx context.Context, text io.Reader) *bufio.Reader {
	const readsPerCheck = 64
	var growth memory.Growth
	reads := 0
	return bufio.NewReaderSize(readerFunc(func(p []byte) (int, error) {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		if reads++; reads%readsPerCheck == 0 && !growth.CanGoOn() {
			return 0, errMemory
		}
		return text.Read(p)
	}), 16<<10)
}

var errMemory = &memory.Error{What: "the network", Remedy: "give the job more memory, or load a part of the network"}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

// shownError keeps what it quotes of a file from being obeyed by a terminal.
type shownError struct{ error }

func (e shownError) Error() string { return safetext.Lines(e.error.Error()) }
func (e shownError) Unwrap() error { return e.error }

// lineError is a fault at one line of a file.
type lineError struct {
	line int
	err  error
}

func (e *lineError) Error() string { return fmt.Sprintf("%d: %v", e.line, e.err) }
func (e *lineError) Unwrap() error { return e.err }

func errorAt(line int, format string, args ...any) error {
	return &lineError{line, fmt.Errorf(format, args...)}
}

// at gives an error, if there is one, a line, unless it has one.
func at(line int, err error) error {
	if err == nil {
		return nil
	}
	if _, placed := errors.AsType[*lineError](err); placed {
		return err
	}
	return &lineError{line, err}
}

func inFile(path string, err error) error {
	if _, placed := errors.AsType[*lineError](err); placed {
		return fmt.Errorf("%s:%w", path, err)
	}
	return fmt.Errorf("%s: %w", path, err)
}
