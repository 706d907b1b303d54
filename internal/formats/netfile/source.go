package netfile

import (
	"path"
	"slices"
	"strings"

	"epish/internal/base/memory"
	"epish/internal/formats/source"
	"epish/internal/formats/textfile"
)

// This file tells, by their names, which file of an archive or sheet of a workbook holds the network.

var (
	nodeFile = textfile.LazyPattern(`(?i)^ent\.|(?:^|[^a-z])(?:nodes?|vertices|metadata|attributes|community|communities|labels)(?:[^a-z]|$)`)
	edgeFile = textfile.LazyPattern(`(?i)edge|link|contact`)
	// networkExtensions are those of formats that hold nothing but networks.
	networkExtensions = []string{".graphml", ".gexf", ".gml", ".net", ".paj", ".mtx", ".dl", ".edges", ".edgelist", ".adjlist"}
)

// sourceOptions finds the text of a network, or of a table of nodes.
func (o Options) sourceOptions(part Part, forNodes bool) source.Options {
	options := source.Options{
		Member: part.Member, Sheet: source.Pick{Name: part.Sheet.Name, Position: part.Sheet.Position},
		Encoding: o.Encoding, Decimal: o.Decimal, TooLarge: errMemory,
		Likely: func(names []string) []string { return likelyNames(names, forNodes) },
	}
	if forNodes {
		options.Prefix = "node_"
	}
	return options
}

var errMemory = &memory.Error{What: "the network", Remedy: "give the job more memory, or load a part of the network"}

func likelyNames(names []string, forNodes bool) (likely []string) {
	stem := func(name string) string { return strings.TrimSuffix(name, path.Ext(name)) }
	isNetwork := func(name string) bool { return slices.Contains(networkExtensions, extensionOf(name)) }
	listsNodes := func(name string) bool {
		return nodeFile().MatchString(path.Base(name)) && !edgeFile().MatchString(path.Base(name)) && !isNetwork(name)
	}
	networks := map[string]bool{}
	for _, name := range names {
		networks[stem(name)] = networks[stem(name)] || isNetwork(name)
	}
	mixed := slices.ContainsFunc(names, listsNodes)
	for _, name := range names {
		describes := source.IsProse(name) || extensionOf(name) == ".txt" && networks[stem(name)] // as football.txt does football.gml
		if !describes && (!mixed || listsNodes(name) == forNodes) {
			likely = append(likely, name)
		}
	}
	return likely
}
