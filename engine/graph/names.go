package graph

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"epish/engine/internal/storage/csr"
)

// Name returns a node's name.
func (g *Graph) Name(node int) string {
	switch names := &g.data().Names; {
	case names.Texts != nil:
		return names.Texts[node]
	case names.Numbers != nil:
		return strconv.FormatInt(names.Numbers[node], 10)
	}
	return strconv.Itoa(node + 1)
}

// Lookup returns the node with a name.
func (g *Graph) Lookup(name string) (int, bool) {
	names := &g.data().Names
	if names.Texts != nil {
		node, ok := names.ByText[name]
		return int(node), ok
	}
	number, ok := integer(name)
	switch {
	case !ok:
		return 0, false
	case names.Numbers != nil:
		return slices.BinarySearch(names.Numbers, number)
	}
	return int(number - 1), number >= 1 && number <= int64(g.Nodes())
}

// Numbered reports whether the nodes' names are 1 to Nodes(), in order.
func (g *Graph) Numbered() bool {
	return g.data().Names.Texts == nil && g.data().Names.Numbers == nil
}

// integer parses a name that is an integer in its usual spelling: "007" is not.
func integer(name string) (int64, bool) {
	digits, negative := strings.CutPrefix(name, "-")
	if len(digits) == 0 || len(digits) > 18 || digits[0] == '0' && len(name) > 1 {
		return 0, false
	}
	var number int64
	for _, c := range []byte(digits) {
		if c < '0' || c > '9' {
			return 0, false
		}
		number = number*10 + int64(c-'0')
	}
	if negative {
		number = -number
	}
	return number, true
}

// roster numbers names as they appear. Most files use small integers, which
// cost it neither a string nor a hash.
type roster struct {
	counted int     // the first nodes are named 1 to counted
	numbers []int64 // for each later node its name, unless byText has it
	small   []int32 // by name, the node plus one
	large   map[int64]int32
	byText  map[string]int32
}

func (r *roster) size() int { return r.counted + len(r.numbers) }

func (r *roster) find(name string) (int, bool) {
	if number, ok := integer(name); ok {
		return r.findNumber(number)
	}
	node, ok := r.byText[name]
	return int(node), ok
}

func (r *roster) findNumber(number int64) (int, bool) {
	switch {
	case number >= 1 && number <= int64(r.counted):
		return int(number - 1), true
	case number >= 0 && number < int64(len(r.small)) && r.small[number] > 0:
		return int(r.small[number] - 1), true
	}
	node, ok := r.large[number]
	return int(node), ok
}

// add gives the next node to a name that is new.
func (r *roster) add(name string) int {
	if r.large == nil {
		r.large, r.byText = map[int64]int32{}, map[string]int32{}
	}
	node := int32(r.size())
	number, ok := integer(name)
	r.numbers = append(r.numbers, number)
	if ok && number >= int64(len(r.small)) && number < int64(16*len(r.numbers)+1024) {
		r.growSmall()
	}
	switch {
	case !ok:
		r.byText[strings.Clone(name)] = node
	case number >= 0 && number < int64(len(r.small)):
		r.small[number] = node + 1
	default:
		r.large[number] = node
	}
	return int(node)
}

// growSmall doubles the table of small names, and moves in those that now fit.
func (r *roster) growSmall() {
	r.small = append(r.small, make([]int32, max(len(r.small), 1024))...)
	for number, node := range r.large {
		if number >= 0 && number < int64(len(r.small)) {
			r.small[number] = node + 1
			delete(r.large, number)
		}
	}
}

// finish returns the names. Integers are put in ascending order, and then rank
// gives each node's new number; otherwise it is nil.
func (r *roster) finish() (names csr.Names, rank []int32) {
	if len(r.numbers) == 0 {
		return names, nil
	}
	if len(r.byText) > 0 {
		return r.textNames(), nil
	}
	type named struct {
		name int64
		node int32
	}
	order := make([]named, r.size())
	for node := range order {
		order[node] = named{r.numberOf(node), int32(node)}
	}
	slices.SortFunc(order, func(a, b named) int { return cmp.Compare(a.name, b.name) })
	rank, names.Numbers = make([]int32, len(order)), make([]int64, len(order))
	for i, entry := range order {
		rank[entry.node], names.Numbers[i] = int32(i), entry.name
	}
	if order[0].name == 1 && order[len(order)-1].name == int64(len(order)) {
		names.Numbers = nil
	}
	return names, rank
}

func (r *roster) numberOf(node int) int64 {
	if node < r.counted {
		return int64(node + 1)
	}
	return r.numbers[node-r.counted]
}

func (r *roster) textNames() csr.Names {
	texts := make([]string, r.size())
	for name, node := range r.byText {
		texts[node] = name
	}
	for node, name := range texts {
		if name == "" {
			texts[node] = strconv.FormatInt(r.numberOf(node), 10)
			r.byText[texts[node]] = int32(node)
		}
	}
	return csr.Names{Texts: texts, ByText: r.byText}
}
