package netfile

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"epish/engine/graph"
	"epish/internal/base/phrase"
	"epish/internal/formats/safetext"
	"epish/internal/formats/source"
)

func (c *collector) note(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); !slices.Contains(c.notes, note) {
		c.notes = append(c.notes, note)
	}
}

// leave records a part of the file that is not used.
func (c *collector) leave(what string) {
	if len(c.unused) < maxAttrs && !slices.Contains(c.unused, what) {
		c.unused = append(c.unused, what)
	}
}

func (c *collector) noteSource(from *source.Source) {
	for _, note := range from.Remarks() {
		c.note("%s", note)
	}
}

func (c *collector) noteSkipped(t *table) {
	if len(t.titles) > 0 {
		c.note("skipped %s as a title", lineRange(t.titles))
	}
	if line := t.hidden[usualWidth(t.Sample)]; line > 0 {
		c.note("skipped lines that start with # or %% as comments, such as line %d (quote a name that starts so)", line)
	}
}

func lineRange(lines []int) string {
	if len(lines) == 1 {
		return fmt.Sprintf("line %d", lines[0])
	}
	return fmt.Sprintf("lines %d to %d", lines[0], lines[len(lines)-1])
}

func (c *collector) summary(g *graph.Graph) string {
	parts := []string{"read " + c.kind + ": " + Describe(g)}
	if dropped := Dropped(c.report, c.has[weightRole], c.Repeats); dropped != "" {
		parts = append(parts, dropped)
	}
	parts = append(parts, c.filter.report()...)
	if c.report.Reversed > 0 && !c.report.Mirrored && c.Directed == Detect && c.declared == unsaid && c.said[undirected] == 0 {
		parts = append(parts, "some edges are given both ways (directed = true keeps directions)")
	}
	if c.skipped > 0 {
		parts = append(parts, "skipped "+phrase.Count(c.skipped, "row")+" with a missing value")
	}
	if len(c.unused) > 0 {
		unused := "left unused: " + phrase.Some(c.unused)
		if slices.ContainsFunc(c.unused, namesTimes) {
			unused += " (times apply only with columns =)"
		} else if !c.has[weightRole] {
			unused += " (weights apply only with weight =)"
		}
		parts = append(parts, unused)
	}
	for _, name := range slices.Sorted(maps.Keys(c.unusedZeros)) {
		parts = append(parts, fmt.Sprintf("%s is 0 for %s, kept all the same (with weight =, a 0 is no edge)", name, phrase.Count(c.unusedZeros[name], "edge")))
	}
	return strings.Join(append(parts, c.notes...), "; ")
}

func namesTimes(column string) bool {
	return slices.Contains(timeWords, headerWord(strings.Trim(strings.TrimPrefix(column, "column "), `"`)))
}

// Describe says in a few words what a graph holds.
func Describe(g *graph.Graph) string {
	kind := "undirected "
	if g.Directed() {
		kind = "directed "
	}
	if g.Weighted() {
		kind += "weighted "
	}
	text := phrase.Count(g.Nodes(), "node") + ", " + phrase.Count(g.Edges(), kind+"edge")
	if r, timed := g.Recording(); timed {
		text += fmt.Sprintf(", %s from time %.10g to %.10g", phrase.Count(r.Records, "contact"), r.Start, r.End)
		if r.Period > 0 {
			text += fmt.Sprintf(", repeated every %.10g", r.Period)
		}
	}
	if layers := g.Layers(); len(layers) > 0 {
		text += ", layers (" + phrase.Some(layers) + ")"
	}
	if attrs := g.Attrs(); len(attrs) > 0 {
		text += ", attributes (" + phrase.Some(attrs) + ")"
	}
	return safetext.Line(strings.ReplaceAll(text, "\n", " "))
}

// Dropped says what building a graph left out or merged, if anything.
func Dropped(report graph.Report, weighted bool, merge graph.Merge) string {
	var dropped, parts []string
	repeats, merged := report.Repeats, 0
	if weighted {
		repeats, merged = 0, report.Repeats
		if report.Mirrored && merge != graph.Sum {
			repeats, merged = report.Reversed, report.Repeats-report.Reversed
		}
	}
	if report.Loops > 0 {
		dropped = append(dropped, phrase.Count(report.Loops, "self loop"))
	}
	if repeats > 0 {
		dropped = append(dropped, phrase.Count(repeats, "repeated edge"))
	}
	if report.Instants > 0 {
		dropped = append(dropped, phrase.Count(report.Instants, "contact")+" of no length")
	}
	if report.Zeros > 0 {
		dropped = append(dropped, phrase.Count(report.Zeros, "edge")+" of weight 0")
	}
	if dropped != nil {
		parts = append(parts, "dropped "+strings.Join(dropped, " and "))
	}
	if merged > 0 {
		parts = append(parts, "merged "+phrase.Count(merged, "repeated edge")+map[graph.Merge]string{
			graph.SumUnlessMirrored: `, adding up the weights (repeats = "max" keeps the largest)`,
			graph.Sum:               ", adding up the weights",
			graph.Max:               ", keeping the largest weight",
			graph.Min:               ", keeping the smallest weight",
		}[merge])
	}
	return strings.Join(parts, "; ")
}
