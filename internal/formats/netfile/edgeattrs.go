package netfile

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"epish/internal/base/phrase"
	"epish/internal/base/spell"
	"epish/internal/formats/textfile"
)

// namedValue is one attribute of an edge or a node.
type namedValue struct {
	name, text string
	// isTruth says that the file declares it true or false, which may be 1 or 0.
	isTruth bool
}

// takeValue removes an attribute and returns its text. Other capitals will do
// only if none has the name exactly.
func takeValue(attrs *[]namedValue, name string) string {
	i := slices.IndexFunc(*attrs, func(a namedValue) bool { return a.name == name })
	if i < 0 {
		i = slices.IndexFunc(*attrs, func(a namedValue) bool { return strings.EqualFold(a.name, name) })
	}
	if i < 0 {
		return ""
	}
	text := (*attrs)[i].text
	*attrs = slices.Delete(*attrs, i, i+1)
	return text
}

// edgeAttrs knows the attributes that a file's edges have by name.
type edgeAttrs struct {
	// names lists them, and spellings finds them by their names in small letters.
	names     []string
	spellings map[string][]string
	// given holds those that some edge has, or that have a default.
	given    map[string]bool
	defaults map[string]namedValue
	// asked holds each name that was looked up, with the other spelling, if any,
	// that has answered to it.
	asked map[string]string
}

func newEdgeAttrs() edgeAttrs {
	return edgeAttrs{spellings: map[string][]string{}, given: map[string]bool{}, defaults: map[string]namedValue{}, asked: map[string]string{}}
}

// see records that some edge has an attribute.
func (a *edgeAttrs) see(name string) error {
	if a.given[name] {
		return nil
	}
	name = strings.Clone(name)
	a.given[name] = true
	return a.declare(name)
}

// declare records that edges may have an attribute.
func (a *edgeAttrs) declare(name string) error {
	small := strings.ToLower(name)
	switch {
	case slices.Contains(a.spellings[small], name):
	case len(a.names) == maxAttrs:
		return fmt.Errorf("the edges have more than the limit of %d attributes", maxAttrs)
	default:
		a.names, a.spellings[small] = append(a.names, name), append(a.spellings[small], name)
	}
	return nil
}

func (a *edgeAttrs) setDefault(value namedValue) error {
	a.defaults[value.name] = value
	return a.see(value.name)
}

func (a *edgeAttrs) knows(name string) bool { return a.spellings[strings.ToLower(name)] != nil }

// find returns one of an edge's attributes. A name in other capitals answers
// only if the file has none that is spelt exactly so.
func (a *edgeAttrs) find(attrs []namedValue, wanted string) (namedValue, error) {
	name, spellings := wanted, a.spellings[strings.ToLower(wanted)]
	switch {
	case len(spellings) == 0 || slices.Contains(spellings, wanted):
		a.asked[wanted] = cmp.Or(a.asked[wanted], wanted)
		if borrowed := a.asked[wanted]; borrowed != wanted {
			return namedValue{}, fmt.Errorf("the first edges have only %s, and later ones %s; spell it one way, or give every edge the one that is meant",
				phrase.Quote(borrowed), phrase.Quote(wanted))
		}
	case len(spellings) > 1:
		return namedValue{}, fmt.Errorf("%s may mean %s or %s; spell it as the file does", phrase.Quote(wanted), phrase.Quote(spellings[0]), phrase.Quote(spellings[1]))
	default:
		name, a.asked[wanted] = spellings[0], spellings[0]
	}
	for _, attr := range slices.Backward(attrs) {
		if attr.name == name {
			return attr, nil
		}
	}
	return a.defaults[name], nil
}

// checkAsked refuses a name that was looked up, and that no edge has.
func (a *edgeAttrs) checkAsked() error {
	for _, wanted := range slices.Sorted(maps.Keys(a.asked)) {
		if !a.given[a.asked[wanted]] {
			return spell.Unknown("attribute of edges", wanted, a.givenNames())
		}
	}
	return nil
}

func (a *edgeAttrs) givenNames() []string {
	return slices.DeleteFunc(slices.Clone(a.names), func(name string) bool { return !a.given[name] })
}

func (a *edgeAttrs) unused() []string {
	used := slices.Collect(maps.Values(a.asked))
	return slices.DeleteFunc(a.givenNames(), func(name string) bool { return slices.Contains(used, name) })
}

// beginNamed starts a format whose edges have named attributes.
func (c *collector) beginNamed() error {
	has, err := c.namedRoles()
	return cmp.Or(err, c.begin(has))
}

func (c *collector) namedRoles() (has [roles]bool, err error) {
	for r := weightRole; r < roles; r++ {
		column := c.columnFor(r)
		if column.Position > 0 {
			return has, fmt.Errorf(`%s is %s, but the edges of %s have attributes, not columns; name one, as in %[1]s = %[1]q`, roleNames[r], column, c.kind)
		}
		if has[r] = column.given(); has[r] {
			c.byName[r] = cmp.Or(column.Name, roleNames[r])
		}
	}
	return has, nil
}

// namedEdge is an edge with the ids of its ends, and its attributes.
type namedEdge struct {
	record
	source, target string
	attrs          []namedValue
}

// fillRoles gives an edge's record the attributes that are in use.
func (c *collector) fillRoles(edge *namedEdge) error {
	for _, attr := range edge.attrs {
		if err := c.edgeAttrs.see(attr.name); err != nil {
			return err
		}
		if !c.has[weightRole] && isZero(attr.text) && isWeightWord(attr.name) {
			edge.unusedZero = phrase.Quote(attr.name)
		}
	}
	for role, wanted := range c.byName {
		if wanted != "" {
			attr, err := c.edgeAttrs.find(edge.attrs, wanted)
			if err != nil {
				return err
			}
			edge.cells[role] = attr.text
		}
	}
	return nil
}

func (c *collector) addNamed(edge *namedEdge) error {
	err := c.fillRoles(edge)
	if err == nil && c.filter.given() {
		err = c.addIfKept(&edge.record, namedRow{c, edge})
	} else if err == nil {
		err = c.add(&edge.record)
	}
	return textfile.At(edge.line, err)
}

// namedRow shows an edge's attributes to the filter.
type namedRow struct {
	c    *collector
	edge *namedEdge
}

func (r namedRow) width() int { return 0 }

func (r namedRow) find(column Column) (string, error) {
	if column.Position > 0 {
		return "", fmt.Errorf("it asks for column %s, but the edges of %s have attributes, not columns; name one", column, r.c.kind)
	}
	if end, isEnd := endCalled(column.Name); isEnd && !r.c.edgeAttrs.knows(column.Name) {
		r.c.filter.sawIDs = true
		return [...]string{r.edge.source, r.edge.target}[end], nil
	}
	attr, err := r.c.edgeAttrs.find(r.edge.attrs, column.Name)
	if attr.isTruth {
		return booleanText(attr.text), err
	}
	return attr.text, err
}

func endCalled(name string) (end role, found bool) {
	for _, names := range endNames[:2] {
		if i := slices.Index(names[:], name); i >= 0 {
			return role(i), true
		}
	}
	return 0, false
}
