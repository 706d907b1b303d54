package netfile

import (
	"encoding/xml"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"epish/internal/base/phrase"
	"epish/internal/formats/numeral"
)

func writeGraphML(o *output) error {
	o.put(xml.Header, `<graphml xmlns="http://graphml.graphdrawing.org/xmlns">`, "\n")
	attrs := o.g.Attrs()
	texts := append(o.texts(), attrs...)
	for _, attr := range attrs {
		for node := range o.g.Nodes() {
			if text, ok := o.g.Text(attr, node); ok {
				texts = append(texts, text)
			}
		}
	}
	for _, text := range texts {
		if !utf8.ValidString(text) || strings.ContainsFunc(text, func(r rune) bool { return r < ' ' && r != '\t' && r != '\n' }) {
			return fmt.Errorf("XML cannot hold the text %s; save as .csv", phrase.Quote(text))
		}
	}
	for i, attr := range attrs {
		o.key("n"+strconv.Itoa(i), "node", attr, o.attrType(attr))
	}
	var keys []string
	err := o.edges(func(names []string) {
		keys = names
		for _, name := range names[2:] {
			kind := "double"
			if name == "layer" {
				kind = "string"
			}
			o.key(name, "edge", name, kind)
		}
		o.nodes(attrs)
	}, func(cells []string) {
		o.put(`    <edge source="`, escaped(cells[0]), `" target="`, escaped(cells[1]), `">`)
		for i := 2; i < len(cells); i++ {
			o.datum(keys[i], cells[i])
		}
		o.put("</edge>\n")
	})
	o.put("  </graph>\n</graphml>\n")
	return err
}

func (o *output) key(id, domain, name, kind string) {
	o.put(`  <key id="`, id, `" for="`, domain, `" attr.name="`, escaped(name), `" attr.type="`, kind, `"/>`, "\n")
}

func (o *output) datum(key, value string) { o.put(`<data key="`, key, `">`, escaped(value), "</data>") }

func (o *output) attrType(attr string) string {
	kind := "long"
	for node := range o.g.Nodes() {
		if _, isText := o.g.Text(attr, node); isText {
			return "string"
		}
		if x, ok := o.g.Number(attr, node); ok && x != float64(int64(x)) {
			kind = "double"
		}
	}
	return kind
}

func (o *output) nodes(attrs []string) {
	edgeDefault := "undirected"
	if o.g.Directed() {
		edgeDefault = "directed"
	}
	o.put(`  <graph edgedefault="`, edgeDefault, `">`, "\n")
	for node := range o.g.Nodes() {
		o.put(`    <node id="`, escaped(o.g.Name(node)), `">`)
		for i, attr := range attrs {
			if x, ok := o.g.Number(attr, node); ok {
				o.datum("n"+strconv.Itoa(i), formatNumber(x))
			} else if text, ok := o.g.Text(attr, node); ok {
				o.datum("n"+strconv.Itoa(i), text)
			}
		}
		o.put("</node>\n")
	}
}

func escaped(text string) string {
	if numeral.IsInteger(text) {
		return text
	}
	var out strings.Builder
	_ = xml.EscapeText(&out, []byte(text)) // a Builder never fails
	return out.String()
}
