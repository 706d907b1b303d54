package population

import (
	"fmt"
	"strconv"
	"strings"

	"epish/engine/graph"
	"epish/engine/internal/model"
	"epish/internal/base/spell"
)

// Names turns agents into the text that users know them by. It never changes.
type Names struct {
	nodes *graph.Graph // nil when agents are numbered from 1
}

const newbornPrefix = "born:"

// Of returns an agent's name.
func (n Names) Of(a model.Agent) string {
	switch {
	case n.nodes == nil:
		return strconv.Itoa(int(a) + 1)
	case int(a) < n.nodes.Nodes():
		return n.nodes.Name(int(a))
	}
	return newbornPrefix + strconv.Itoa(int(a)-n.nodes.Nodes()+1)
}

// find is the inverse of Of. The agent may be dead or not yet born.
func (n Names) find(name string) (model.Agent, bool) {
	first := 0
	if n.nodes != nil {
		node, ok := n.nodes.Lookup(name)
		if ok {
			return model.Agent(node), true
		}
		if name, ok = strings.CutPrefix(name, newbornPrefix); !ok {
			return model.Nobody, false
		}
		first = n.nodes.Nodes()
	}
	number, err := strconv.Atoi(name)
	return model.Agent(first + number - 1), err == nil && number >= 1
}

// Names returns the agents' names.
func (d *identities) Names() Names { return d.names }

// NameIn returns the name of the agent in a slot.
func (d *identities) NameIn(slot int32) string { return d.names.Of(d.AgentIn(slot)) }

// Lookup returns the agent, living or dead, with a name.
func (p *Population) Lookup(name string) (model.Agent, error) {
	if p.Counted() {
		return model.Nobody, ErrCounted
	}
	d := &p.identities
	if a, ok := d.names.find(name); ok && a < d.NextAgent() {
		return a, nil
	}
	if d.names.nodes == nil {
		return model.Nobody, fmt.Errorf("unknown node or agent %q; they are numbered from 1 to %d", name, d.NextAgent())
	}
	known := make([]string, min(d.originals, 100_000))
	for i := range known {
		known[i] = d.names.nodes.Name(i)
	}
	return model.Nobody, spell.Unknown("node", name, known)
}
