package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	lua "github.com/yuin/gopher-lua"

	"epish/engine"
	"epish/engine/graph"
	"epish/internal/base/spell"
	"epish/luabind/internal/api"
)

const labelsKey = "names"

var (
	rowsType = &api.Type{Name: "number[][]", Want: "a list of rows", Accepts: func(v lua.LValue) bool {
		table, ok := v.(*lua.LTable)
		return ok && table.Len() > 0
	}}
	matrixType = api.Either(rowsType, api.Graph.Type).Called("a matrix, which is a list of rows as from epi.matrix.load, or a graph")
	layersType = tableByName(api.Either(matrixType, api.NotNegative))
)

// labelsOf returns the names of a graph's nodes or of a matrix's rows, or nil.
func labelsOf(v api.Value) (labels []string) {
	if g, ok := api.Graph.From(v.Lua); ok {
		for node := range g.Nodes() {
			labels = append(labels, g.Name(node))
		}
	} else if v.Is(api.Table) {
		labels = api.Each(api.Value{Lua: v.Table().RawGetString(labelsKey)}, api.Value.Name)
	}
	return labels
}

func byNumber(a, b string) int { return cmp.Or(len(a)-len(b), strings.Compare(a, b)) }

func showNames(names []string) string {
	if len(names) > 6 {
		names = slices.Concat(names[:4], []string{"...", names[len(names)-1]})
	}
	return strings.Join(names, ", ")
}

// readMatrix returns one layer with no name, unless it is given a graph with layers.
func (g *groupsReader) readMatrix(path string, v api.Value) ([]engine.Layer, error) {
	if v.Is(api.Number) {
		var within engine.Layer
		for group := range g.spec.Names {
			within.Entries = append(within.Entries, engine.Entry{Row: group, Column: group, Value: v.Number()})
		}
		return []engine.Layer{within}, nil
	}
	network, isGraph := api.Graph.From(v.Lua)
	groups, err := g.match(labelsOf(v), isGraph && network.Numbered())
	switch {
	case err != nil:
		return nil, g.at(path, err)
	case isGraph:
		layers, err := layersOf(network, groups)
		return layers, g.at(path, err)
	}
	if names := g.spec.Names; labelsOf(v) == nil && areShuffledNumbers(names) && !slices.IsSortedFunc(names, byNumber) {
		noteOnce(g.Call, fmt.Sprintf("%s has no labels, or only a count, so its rows are taken in the order of names (%s)", path, showNames(names)))
	}
	entries, err := g.readRows(path, v.Table(), groups)
	return []engine.Layer{{Entries: entries}}, err
}

// match returns the group of each label. With none, or with numbers that name no group, the order is the groups'.
func (g *groupsReader) match(labels []string, numbered bool) ([]int, error) {
	names := g.spec.Names
	byName, groups := make(map[string]int, len(names)), make([]int, len(names))
	for group, name := range names {
		if _, taken := byName[name]; taken {
			return nil, fmt.Errorf("two groups are called %q; give each a name of its own", name)
		}
		byName[name], groups[group] = group, group
	}
	isName := func(label string) bool { _, ok := byName[label]; return ok }
	if labels == nil || (numbered && len(labels) == len(names) && !slices.ContainsFunc(labels, isName)) {
		return groups, nil
	}
	groups = groups[:0]
	for _, label := range labels {
		group, ok := byName[label]
		if !ok {
			group = slices.IndexFunc(names, func(name string) bool { return isName(name) && asRColumn(name) == label })
			if ok = group >= 0; ok {
				label = names[group]
			}
		}
		switch {
		case !ok && slices.Contains(names, label):
			return nil, fmt.Errorf("it has the label %q twice; give each row its own", label)
		case !ok:
			return nil, fmt.Errorf("its labels do not match names: %w", spell.Unknown("group", label, names))
		}
		groups = append(groups, group)
		delete(byName, label)
	}
	if i := slices.IndexFunc(names, isName); i >= 0 {
		return nil, fmt.Errorf("its labels (%s) lack group %q; give every group one", showNames(labels), names[i])
	}
	return groups, nil
}

var notInRNames = regexp.MustCompile(`[^\pL\pN._]`)

// asRColumn returns what R makes of a name in a header, such as X0.4 of 0-4.
func asRColumn(name string) string {
	if first, _ := utf8.DecodeRuneInString(name); !unicode.IsLetter(first) {
		name = "X" + name
	}
	return notInRNames.ReplaceAllString(name, ".")
}

// areShuffledNumbers reports whether a place in a list could be taken for a name, and is not that group's.
func areShuffledNumbers(names []string) bool {
	for i, name := range names {
		if number, err := strconv.Atoi(name); err == nil && number >= 1 && number <= len(names) && number != i+1 {
			return true
		}
	}
	return false
}

func layersOf(network *graph.Graph, groups []int) ([]engine.Layer, error) {
	if _, timed := network.Recording(); timed {
		return nil, errors.New("the graph's contacts come and go; aggregate them first")
	}
	const mostEdges = 50_000_000
	if network.Edges() > mostEdges {
		return nil, fmt.Errorf("the graph has %d edges; the limit between groups is %d", network.Edges(), mostEdges)
	}
	names := network.Layers()
	layers := make([]engine.Layer, max(len(names), 1))
	for i, name := range names {
		layers[i].Name = name
	}
	for node := range network.Nodes() {
		for e := range network.From(node) {
			layer := &layers[max(slices.Index(names, e.Layer), 0)]
			layer.Entries = append(layer.Entries, engine.Entry{Row: groups[node], Column: groups[e.To], Value: e.Weight})
		}
	}
	return layers, nil
}

func (g *groupsReader) readRows(path string, rows *lua.LTable, groups []int) (entries []engine.Entry, err error) {
	for key := range api.Pairs(rows) {
		if key.Type() != lua.LTNumber && key != lua.LString(labelsKey) {
			return nil, g.at(path, fmt.Errorf("it has rows and the key %s; give either a list of rows, or a matrix for each layer", api.Describe(key)))
		}
	}
	if rows.Len() != len(groups) {
		return nil, g.at(path, fmt.Errorf("it has %d rows, and there are %d groups; give a row for each", rows.Len(), len(groups)))
	}
	for i, group := range groups {
		at := fmt.Sprintf("%s[%d]", path, i+1)
		row, err := api.Check(api.ListOf(api.NotNegative).Called("a row, which is a list of numbers"), rows.RawGetInt(i+1), at)
		if err != nil {
			return nil, locate(g.Site().Of(at).String(), "epi.space.groups", err)
		}
		values := row.Numbers()
		if len(values) != len(groups) {
			return nil, g.at(at, fmt.Errorf("the row has %d numbers, and there are %d groups; give one for each", len(values), len(groups)))
		}
		for j, value := range values {
			if value != 0 {
				entries = append(entries, engine.Entry{Row: group, Column: groups[j], Value: value})
			}
		}
	}
	return entries, nil
}
