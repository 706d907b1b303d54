package netfile

import (
	"archive/zip"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"epish/internal/spell"
)

// This file tells, by their names, which files of an archive may be the one that is meant.

var (
	// systemFile matches what an operating system adds, and the folders.
	systemFile = lazyPattern(`(?i)(?:^|/)(?:__MACOSX/|\.[^./][^/]*(?:/|$)|thumbs\.db$|desktop\.ini$|$)`)
	prose      = lazyPattern(`(?i)^(?:meta\.|(?:licen[cs]e|copying|citation|changelog|about|notes?|info|description|codebook)(?:\.|$))|` +
		`read[-_ ]?me|\.(?:md|rst|html?|pdf|docx?|rtf|tex|bib|png|jpe?g|gif|svg|py|r|m|ipynb|lua|sh)$`)
	nodeFile = lazyPattern(`(?i)^ent\.|(?:^|[^a-z])(?:nodes?|vertices|metadata|attributes|communit(?:y|ies)|labels)(?:[^a-z]|$)`)
	edgeFile = lazyPattern(`(?i)edge|link|contact`)
	// networkExtensions are those of formats that hold nothing but networks.
	networkExtensions = []string{".graphml", ".gexf", ".gml", ".net", ".paj", ".mtx", ".dl", ".edges", ".edgelist", ".adjlist"}
)

func (o opener) pickMember(s *source, files []*zip.File) (*zip.File, error) {
	var names []string
	for _, file := range files {
		if !systemFile().MatchString(file.Name) {
			names = append(names, file.Name)
		}
	}
	likely := o.likelyMembers(names)
	switch {
	case len(names) == 0:
		return nil, errors.New("the archive holds no file")
	case o.Member != "":
		if likely = membersCalled(o.Member, names); likely == nil {
			return nil, spell.Unknown("member", o.Member, names)
		}
	case len(likely) == 1 && len(names) > 1 && !o.forNodes && o.options.Nodes == "":
		others := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return name == likely[0] })
		s.notes = append(s.notes, "the archive also holds "+some(others))
	case len(likely) == 0:
		likely = names
	}
	if len(likely) > 1 {
		return nil, fmt.Errorf("%d of its files could be meant (%s); say which, as in %s = %q", len(likely), some(likely), o.option("member"), likely[0])
	}
	return files[slices.IndexFunc(files, func(file *zip.File) bool { return file.Name == likely[0] })], nil
}

// membersCalled takes a whole path before a name in any folder, and either before other capitals.
func membersCalled(wanted string, names []string) []string {
	wanted = plainText(strings.ReplaceAll(wanted, `\`, "/"))
	for _, same := range []func(name string) bool{
		func(name string) bool { return name == wanted },
		func(name string) bool { return strings.HasSuffix(name, "/"+wanted) },
		func(name string) bool {
			return strings.HasSuffix("/"+strings.ToLower(name), "/"+strings.ToLower(wanted))
		},
	} {
		if found := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !same(plainText(name)) }); len(found) > 0 {
			return found
		}
	}
	return nil
}

func (o opener) likelyMembers(names []string) (likely []string) {
	stem := func(name string) string { return strings.TrimSuffix(name, path.Ext(name)) }
	isNetwork := func(name string) bool { return slices.Contains(networkExtensions, extensionOf(name)) }
	networks := map[string]bool{}
	for _, name := range names {
		networks[stem(name)] = networks[stem(name)] || isNetwork(name)
	}
	for _, name := range names {
		base := path.Base(name)
		describes := prose().MatchString(base) || extensionOf(name) == ".txt" && networks[stem(name)] // as football.txt does football.gml
		listsNodes := nodeFile().MatchString(base) && !edgeFile().MatchString(base) && !isNetwork(name)
		if !describes && listsNodes == o.forNodes {
			likely = append(likely, name)
		}
	}
	return likely
}
