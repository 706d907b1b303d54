package netfile

import (
	"archive/zip"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"epish/internal/base/spell"
)

// This file tells, by their names, which file of an archive or sheet of a workbook is meant.

var (
	// systemFile matches what an operating system adds, and the folders.
	systemFile = lazyPattern(`(?i)(?:^|/)(?:__MACOSX/|\.[^./][^/]*(?:/|$)|thumbs\.db$|desktop\.ini$|$)`)
	prose      = lazyPattern(`(?i)^(?:meta\.|(?:licen[cs]e|copying|citation|changelog|about|notes?|info|description|codebook)(?:\.|$))|` +
		`read[-_ ]?me|\.(?:md|rst|html?|pdf|docx?|rtf|tex|bib|png|jpe?g|gif|svg|py|r|m|ipynb|lua|sh)$`)
	nodeFile = lazyPattern(`(?i)^ent\.|(?:^|[^a-z])(?:nodes?|vertices|metadata|attributes|community|communities|labels)(?:[^a-z]|$)`)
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
	likely := o.likelyNames(names)
	switch {
	case len(names) == 0:
		return nil, errors.New("the archive holds no file")
	case o.Member != "":
		if likely = membersCalled(o.Member, names); likely == nil {
			return nil, spell.Unknown("member", o.Member, names)
		}
	case len(likely) == 1:
		o.noteOthers(s, "archive", names, likely[0])
	case len(likely) == 0:
		likely = names
	}
	if len(likely) > 1 {
		return nil, fmt.Errorf("%d of its files could be meant (%s); say which, as in %s = %q", len(likely), some(likely), o.option("member"), likely[0])
	}
	return files[slices.IndexFunc(files, func(file *zip.File) bool { return file.Name == likely[0] })], nil
}

func (o opener) noteOthers(s *source, container string, names []string, picked string) {
	others := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return name == picked })
	if len(others) > 0 && !o.forNodes {
		s.notes = append(s.notes, fmt.Sprintf("the %s also holds %s", container, some(others)))
	}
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

func (o opener) likelyNames(names []string) (likely []string) {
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
		describes := prose().MatchString(path.Base(name)) || extensionOf(name) == ".txt" && networks[stem(name)] // as football.txt does football.gml
		if !describes && (!mixed || listsNodes(name) == o.forNodes) {
			likely = append(likely, name)
		}
	}
	return likely
}
