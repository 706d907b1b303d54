package snapshot

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
	"unicode"
)

// Literal is a string in Lua code.
type Literal struct {
	Text string
	// Required says that it is the argument of require, and Loaded that of dofile or loadfile.
	Required, Loaded bool
}

// Request says what to take a snapshot of.
type Request struct {
	Script string
	// Arguments are the values given to the script, which may name files.
	Arguments []string
	// Scan lists the strings in Lua code, or gives its syntax error.
	Scan func(path string, source []byte) ([]Literal, error)
	// Ignores reports whether a file or folder is epish's own.
	Ignores func(path string) bool
}

// A script can compute any name, so beside the files that it spells out, the folders
// near it are looked through, nearest first. These bounds keep that quick in a home folder.
const (
	mostEntries = 5000
	mostGuesses = 5000
	smallFile   = 4 << 20
	mostHashed  = 64 << 20
)

type taking struct {
	*Snapshot
	Request Request
	// templates are where require may look, as in package.path.
	templates []string
	folders   []string // still to be listed
	scanned   map[string]bool
	hashed    int64
	guesses   int
}

// Take returns a snapshot, or the syntax error of the script or of a module that it loads by name.
func Take(request Request) (*Snapshot, error) {
	directory, err := workingDirectory()
	if err != nil {
		return nil, err
	}
	beside := filepath.Dir(request.Script)
	t := &taking{
		Snapshot: &Snapshot{
			Directory: directory, Script: request.Script, Taken: time.Now(),
			Files: map[string]File{}, Listed: map[string]bool{}, code: map[string][]byte{},
		},
		Request:   request,
		templates: []string{beside + "/?.lua", beside + "/?/init.lua", "?.lua", "?/init.lua"},
		folders:   []string{beside, "."},
		scanned:   map[string]bool{},
	}
	for _, argument := range request.Arguments {
		for _, text := range append(strings.Split(argument, ","), argument) {
			_ = t.follow(Literal{Text: text}) // it fails only for what is surely loaded
		}
	}
	if err := t.addCode(request.Script); err != nil {
		return nil, err
	}
	t.listFolders()
	return t.Snapshot, nil
}

// Text returns the script of a snapshot that has just been taken.
func (s *Snapshot) Text() []byte { return s.code[s.Files[s.locate(s.Script)].Hash] }

func (t *taking) keep(path string) ([]byte, error) {
	if file := t.Files[t.locate(path)]; file.Kept {
		return t.code[file.Hash], nil
	}
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the script %s: %w", path, errors.Unwrap(err))
	}
	file := File{Hash: hash(content), Kept: true}
	t.Files[t.locate(path)], t.code[file.Hash] = file, content
	return content, nil
}

// addCode keeps a file, and whatever its strings name.
func (t *taking) addCode(path string) error {
	if t.scanned[t.locate(path)] {
		return nil
	}
	source, err := t.keep(path)
	if err != nil {
		return err
	}
	literals, err := t.Request.Scan(path, source)
	if err != nil {
		return err
	}
	t.scanned[t.locate(path)] = true
	for _, literal := range literals {
		if err := t.follow(literal); err != nil {
			return err
		}
	}
	return nil
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

// follow adds what a string may name: a module, a file, a folder or the start of a path.
func (t *taking) follow(literal Literal) error {
	const longestPath = 4096
	text := literal.Text
	if len(text) > longestPath || !strings.ContainsFunc(text, func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }) {
		return nil
	}
	if t.guesses++; t.guesses > mostGuesses && !literal.Required && !literal.Loaded {
		return nil // a table of data has many strings
	}
	for part := range strings.SplitSeq(text, ";") {
		if strings.Contains(part, "?") && strings.HasSuffix(part, ".lua") {
			t.templates = append(t.templates, part)
		}
		start := part[:strings.IndexAny(part+"?", "?%")]
		if folder := filepath.Dir(start); strings.Contains(start, "/") && folder != "/" {
			t.folders = append(t.folders, folder)
		}
	}
	t.folders = append(t.folders, text)

	var code []string
	if literal.Loaded || strings.HasSuffix(text, ".lua") {
		code = []string{text, filepath.Join(filepath.Dir(t.Script), text)}
	} else {
		for _, template := range t.templates {
			code = append(code, filepath.Clean(strings.ReplaceAll(template, "?", strings.ReplaceAll(text, ".", "/"))))
		}
	}
	if i := slices.IndexFunc(code, isFile); i >= 0 {
		if err := t.addCode(code[i]); literal.Required || literal.Loaded {
			return err
		}
	}
	if _, known := t.Files[t.locate(text)]; !known && isFile(text) && !isSystems(text) && !t.Request.Ignores(text) {
		t.addData(text, true)
	}
	return nil
}

func (t *taking) addData(path string, named bool) {
	info, err := os.Stat(path)
	if err != nil {
		return
	}
	file := stamp(info, "")
	if named || info.Size() <= smallFile && t.hashed < mostHashed {
		file.Hash, _ = HashFile(path) // one that cannot be read has none
		t.hashed += min(info.Size(), smallFile)
	}
	t.Files[t.locate(path)] = file
}

func (t *taking) listFolders() {
	room := mostEntries
	for ; len(t.folders) > 0 && room > 0; t.folders = t.folders[1:] {
		folder := t.locate(t.folders[0])
		if t.Listed[folder] || isSystems(folder) {
			continue
		}
		names, whole := list(folder, room)
		if room -= len(names); whole {
			t.Listed[folder] = true
		}
		for _, name := range names {
			t.addEntry(filepath.Join(folder, name))
		}
	}
}

// isSystems reports whether a path is among those that differ between machines, and may block when read.
func isSystems(path string) bool {
	return slices.ContainsFunc([]string{"/dev/", "/proc/", "/sys/"}, func(top string) bool { return strings.HasPrefix(path+"/", top) })
}

// list returns up to most of the names in a folder.
func list(folder string, most int) (names []string, whole bool) {
	if info, err := os.Stat(folder); err != nil || !info.IsDir() {
		return nil, false
	}
	file, err := os.Open(folder)
	if err != nil {
		return nil, false
	}
	defer file.Close()
	names, err = file.Readdirnames(most)
	slices.Sort(names)
	return names, len(names) < most && (err == nil || errors.Is(err, io.EOF))
}

func (t *taking) addEntry(path string) {
	if _, known := t.Files[path]; known || strings.HasPrefix(filepath.Base(path), ".") || t.Request.Ignores(path) {
		return
	}
	switch info, err := os.Stat(path); {
	case err != nil:
	case info.IsDir():
		t.folders = append(t.folders, path)
	case !info.Mode().IsRegular():
	case strings.HasSuffix(path, ".lua") && info.Size() <= smallFile:
		_, _ = t.keep(path) // a job could not read it either
	default:
		t.addData(path, false)
	}
}
