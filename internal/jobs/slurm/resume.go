package slurm

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"epish/internal/jobs/snapshot"
)

// earlier is the folder of a submission that may be continued.
type earlier struct {
	folder string
	seed   uint64
	// code is nil in the folder of a release that kept none.
	code   *snapshot.Snapshot
	edited []string
	// begun is false after a dry run or a refusal.
	begun bool
	made  time.Time
}

// Resume makes s continue the latest submission that was given in the same way, with
// the code as it was then, and lists what has been edited since. With anySeed it takes
// that one's seed; otherwise s may stay a new submission.
func (s *Submission) Resume(anySeed bool) (edited []string, err error) {
	beside, start := filepath.Split(s.foldersStart())
	entries, _ := os.ReadDir(beside) // no folder, no submission
	text, _ := os.ReadFile(s.Script) // it may be gone
	var found []earlier
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), start) {
			if e, ok := s.continues(beside+entry.Name(), text); ok && (anySeed || e.seed == s.Seed) {
				found = append(found, e)
			}
		}
	}
	if found == nil && anySeed {
		return nil, fmt.Errorf("cannot resume: %s, as it is now, was never submitted with these --db, --set, --seed and --shards; "+
			"give the same as before, or leave out --resume", s.Script)
	}
	if found == nil {
		return nil, nil
	}
	best := slices.MaxFunc(found, func(a, b earlier) int {
		return cmp.Or(prefer(a.begun, b.begun), prefer(a.edited == nil, b.edited == nil), a.made.Compare(b.made))
	})
	s.folder, s.Seed, s.code = best.folder, best.seed, best.code
	return best.edited, nil
}

func prefer(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return 1
	}
	return -1
}

// continues reports whether s, whose script now has a text, can continue a folder.
func (s *Submission) continues(folder string, text []byte) (e earlier, ok bool) {
	ending := strings.Split(strings.TrimPrefix(folder, s.foldersStart()), "-") // a hash, the seed and perhaps a count
	info, err := os.Stat(filepath.Join(folder, arrayScript))
	if err != nil || len(ending) < 2 {
		return e, false
	}
	e = earlier{folder: folder, made: info.ModTime(), begun: holds(folder, queuedFile) || holds(folder, "part-1.db")}
	if e.seed, err = strconv.ParseUint(ending[1], 10, 64); err != nil {
		return e, false
	}
	sameText := strings.HasPrefix(folder, s.folderPrefix(text))
	if !holds(folder, codeFolder) {
		return e, sameText
	}
	if e.code, err = snapshot.Load(filepath.Join(folder, codeFolder)); err != nil {
		return e, false
	}
	// After an edit, only unfinished work is worth going back for.
	if !sameText && (!e.code.IsOf(s.Script) || !e.begun || holds(folder, mergedFile)) {
		return e, false
	}
	submitted, err := e.code.ReadSource(e.code.Script)
	e.edited = e.code.Edited()
	return e, err == nil && strings.HasPrefix(folder, s.folderPrefix(submitted))
}

func holds(folder, name string) bool {
	_, err := os.Stat(filepath.Join(folder, name))
	return err == nil
}
