package snapshot

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"
)

// A file that was written after the process started is taken to be its own work.
var started = time.Now()

// ReadSource returns a Lua file as it was.
func (s *Snapshot) ReadSource(path string) ([]byte, error) {
	file, known := s.Files[s.locate(path)]
	if file.Kept {
		kept := filepath.Join(s.folder, file.Hash+".lua")
		content, err := os.ReadFile(kept)
		if err != nil || hash(content) != file.Hash {
			return nil, fmt.Errorf("its copy %s is lost or changed; submit it afresh, without --resume", kept)
		}
		return content, nil
	}
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	if !known && s.Listed[filepath.Dir(s.locate(path))] && s.writtenInQueue(path) {
		return nil, &fs.PathError{Op: "open", Path: path, Err: fs.ErrNotExist} // so that it hides no module that was there
	}
	_, err = s.CheckInput(path, hash(content))
	return content, err
}

func (s *Snapshot) writtenInQueue(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.ModTime().After(s.Taken) && info.ModTime().Before(started)
}

// CheckInput refuses a file, whose SHA-256 is given, that was changed before the job
// started. One that is new, or was written since, may be the script's own and gets a note.
func (s *Snapshot) CheckInput(path, hash string) (note string, err error) {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() || isSystems(path) {
		return "", err
	}
	file, known := s.Files[s.locate(path)]
	changed := known && !file.sameAs(stamp(info, hash)) || !known && info.ModTime().After(s.Taken)
	isNew := !known && s.Listed[filepath.Dir(s.locate(path))]
	switch {
	case !changed:
		return "", nil
	case isNew || info.ModTime().After(started):
		return fmt.Sprintf("%s was written after the job was submitted, and is read as it is now", path), nil
	}
	return "", fmt.Errorf("%s has changed since the job was submitted; restore it and submit with --resume, or submit afresh", path)
}
