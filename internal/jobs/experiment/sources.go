package experiment

import (
	"crypto/sha256"
	"encoding/hex"
	"os"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"epish/internal/jobs/snapshot"
	"epish/internal/results/runlog"
)

// sources gathers what a job reads.
type sources struct {
	lock    sync.Mutex
	list    []runlog.Source
	hashed  map[fileVersion]bool
	modules map[[2]string]bool
	entries int
	kept    int // how many of list may be in the log
	// refusal is about an input that is not as it was submitted.
	refusal atomic.Pointer[error]
}

// fileVersion spares hashing a file again in each replicate that reads it.
type fileVersion struct {
	path     string
	size     int64
	modified time.Time
}

func (s *sources) snapshot() []runlog.Source {
	s.lock.Lock()
	defer s.lock.Unlock()
	s.kept = len(s.list)
	return slices.Clip(s.list)
}

func (s *sources) addCode(kind runlog.SourceKind, path, text string) {
	s.list = append(s.list, runlog.Source{Kind: kind, Path: path, Hash: hashText(text), Text: text})
}

// NoteScript records the text of the script that the job runs. Any later
// script, as one loaded at the prompt, counts as a module.
func (j *Job) NoteScript(path string, text []byte) {
	s := &j.sources
	if len(s.snapshot()) > 0 {
		j.NoteModule(path, text)
		return
	}
	s.lock.Lock()
	defer s.lock.Unlock()
	s.addCode(runlog.Script, path, string(text))
	j.record.File = path
	if j.seeds.drawn && j.options.Shard.Count > 0 {
		j.seeds.script = seedOf(string(text) + j.record.Arguments.String())
	}
}

// NoteModule records the text of a Lua file that the script loaded.
func (j *Job) NoteModule(path string, text []byte) {
	s := &j.sources
	s.lock.Lock()
	defer s.lock.Unlock()
	if isNew(&s.modules, [2]string{path, string(text)}) {
		s.addCode(runlog.Module, path, string(text))
	}
}

// NoteEntry records an entry typed at the prompt, before it runs.
func (j *Job) NoteEntry(text string) {
	s := &j.sources
	s.lock.Lock()
	defer s.lock.Unlock()
	s.entries++
	s.addCode(runlog.Entry, strconv.Itoa(s.entries), text)
}

// CancelEntry forgets the last entry unless it began a run, so that a replay
// does not enter the endless loop that the user interrupted.
func (j *Job) CancelEntry() {
	s := &j.sources
	s.lock.Lock()
	defer s.lock.Unlock()
	for i := len(s.list) - 1; i >= s.kept; i-- {
		if s.list[i].Kind == runlog.Entry {
			s.list = slices.Delete(s.list, i, i+1)
			return
		}
	}
}

// NoteInput records the hash of a data file that the script reads. A file that
// cannot be read is left for the script to complain of, and the log is no input.
func (j *Job) NoteInput(path string) {
	info, err := os.Stat(path)
	if err != nil || info.IsDir() {
		return
	}
	s := &j.sources
	s.lock.Lock()
	defer s.lock.Unlock()
	if isNew(&s.hashed, fileVersion{path, info.Size(), info.ModTime()}) && !runlog.IsPartOf(j.options.Database, path) {
		if hash, err := snapshot.HashFile(path); err == nil {
			s.list = append(s.list, runlog.Source{Kind: runlog.Input, Path: path, Hash: hash})
			j.checkInput(path, hash)
		}
	}
}

func (j *Job) checkInput(path, hash string) {
	if j.options.Submitted == nil {
		return
	}
	if note, err := j.options.Submitted.CheckInput(path, hash); err != nil {
		j.sources.refusal.CompareAndSwap(nil, &err)
	} else if note != "" {
		j.notef("%s", note)
	}
}

// ReadSource reads the script or a module: as it was, if the job was submitted.
func (j *Job) ReadSource(path string) ([]byte, error) {
	if j.options.Submitted == nil {
		return os.ReadFile(path)
	}
	return j.options.Submitted.ReadSource(path)
}

// isNew adds a key to a set and reports whether it was missing.
func isNew[K comparable](set *map[K]bool, key K) bool {
	if *set == nil {
		*set = map[K]bool{}
	}
	seen := (*set)[key]
	(*set)[key] = true
	return !seen
}

func hashText(text string) string {
	sum := sha256.Sum256([]byte(text))
	return hex.EncodeToString(sum[:])
}
