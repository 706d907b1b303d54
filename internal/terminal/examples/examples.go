// Package examples lists the scripts that are built in, and copies them out.
package examples

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"epish/internal/base/lists"
	"epish/internal/base/spell"
	"epish/scripts"
)

// Example is a script.
type Example struct {
	// Name has no ending.
	Name   string
	Source []byte
}

// All returns the examples in the order of their names.
func All() []Example {
	paths, _ := fs.Glob(scripts.Files, "*.lua") // the files are embedded, so nothing can fail
	var all []Example
	for _, path := range paths {
		source, _ := scripts.Files.ReadFile(path)
		all = append(all, Example{strings.TrimSuffix(path, ".lua"), source})
	}
	return all
}

// Names lists the examples' names.
func Names() []string {
	return lists.Map(All(), func(example Example) string { return example.Name })
}

// Find returns the example with a name, which may be written as its file's.
func Find(name string) (Example, error) {
	name = strings.TrimSuffix(strings.TrimPrefix(name, "scripts/"), ".lua")
	i := slices.Index(Names(), name)
	if i < 0 {
		return Example{}, spell.Unknown("example", name, Names())
	}
	return All()[i], nil
}

// Summary returns the comment on the script's first line.
func (e Example) Summary() string {
	line, _, _ := bytes.Cut(e.Source, []byte("\n"))
	return strings.TrimSpace(strings.TrimLeft(string(line), "-"))
}

var required = regexp.MustCompile(`require\s*\(?\s*["']([\w.]+)["']`)

// files returns the paths of the script and of the modules that it needs.
func (e Example) files() []string {
	paths := []string{e.Name + ".lua"}
	for i := 0; i < len(paths); i++ {
		source, _ := scripts.Files.ReadFile(paths[i])
		for _, found := range required.FindAllSubmatch(source, -1) {
			path := strings.ReplaceAll(string(found[1]), ".", "/") + ".lua"
			if _, err := fs.Stat(scripts.Files, path); err == nil && !slices.Contains(paths, path) {
				paths = append(paths, path)
			}
		}
	}
	return paths
}

// CopyTo writes the script and its modules into a folder, and returns their
// paths. If one would replace something else, it writes none.
func (e Example) CopyTo(folder string) ([]string, error) {
	var paths []string
	var sources [][]byte
	for _, file := range e.files() {
		source, _ := scripts.Files.ReadFile(file)
		path := filepath.Join(folder, file)
		switch present, err := os.ReadFile(path); {
		case err == nil && !bytes.Equal(present, source):
			return nil, fmt.Errorf("%s exists and differs from the example; move it, or name another folder with --out", path)
		case err != nil && !errors.Is(err, fs.ErrNotExist):
			return nil, err
		}
		paths, sources = append(paths, path), append(sources, source)
	}
	for i, path := range paths {
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, sources[i], 0o666)); err != nil {
			return nil, err
		}
	}
	return paths, nil
}
