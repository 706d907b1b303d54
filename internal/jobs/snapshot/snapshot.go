// Package snapshot keeps a script and its modules as they are, for jobs that start
// later, and lets those jobs notice a data file that has changed meanwhile.
package snapshot

import (
	"crypto/sha256"
	"encoding/gob"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"
)

// Snapshot describes the files round a script at one moment.
type Snapshot struct {
	// Directory is the working directory, from which Script and other paths lead.
	Directory, Script string
	Taken             time.Time
	// Files are by absolute path. Listed has the folders that were looked through.
	Files  map[string]File
	Listed map[string]bool

	code   map[string][]byte // by hash, until it is saved
	folder string            // where it is saved
}

// File is what is known of one.
type File struct {
	Size, Modified int64
	// Hash is the SHA-256 in hexadecimal, or empty for a large file that the script does not name.
	Hash string
	// Kept says that the snapshot has a copy.
	Kept bool
}

func hash(content []byte) string {
	sum := sha256.Sum256(content)
	return hex.EncodeToString(sum[:])
}

func (f File) sameAs(other File) bool {
	if f.Hash != "" && other.Hash != "" {
		return f.Hash == other.Hash
	}
	return f.Size == other.Size && f.Modified == other.Modified
}

func stamp(info fs.FileInfo, hash string) File {
	return File{Size: info.Size(), Modified: info.ModTime().UnixNano(), Hash: hash}
}

func (s *Snapshot) locate(path string) string {
	if filepath.IsAbs(path) {
		return filepath.Clean(path)
	}
	return filepath.Join(s.Directory, path)
}

// IsOf reports whether the script is the one at a path, which leads from the present working directory.
func (s *Snapshot) IsOf(script string) bool {
	directory, err := workingDirectory()
	return err == nil && (&Snapshot{Directory: directory}).locate(script) == s.locate(s.Script)
}

// workingDirectory is through no link, so that ".." leads where the system takes it.
func workingDirectory() (string, error) {
	directory, err := os.Getwd()
	if err != nil {
		return "", err
	}
	return filepath.EvalSymlinks(directory)
}

// Agrees reports whether jobs would do the same with another snapshot. A file that
// is not code may have come or gone, as results do.
func (s *Snapshot) Agrees(other *Snapshot) bool {
	for _, pair := range [][2]*Snapshot{{s, other}, {other, s}} {
		for path, file := range pair[0].Files {
			if theirs, known := pair[1].Files[path]; (known || file.Kept) && !file.sameAs(theirs) {
				return false
			}
		}
	}
	return s.Directory == other.Directory && s.Script == other.Script
}

// Edited lists the code that is no longer as it was, by its paths from Directory.
func (s *Snapshot) Edited() (paths []string) {
	for path, file := range s.Files {
		if !file.Kept {
			continue
		}
		if now, err := os.ReadFile(path); err != nil || hash(now) != file.Hash {
			relative, _ := filepath.Rel(s.Directory, path) // both are absolute
			paths = append(paths, relative)
		}
	}
	slices.Sort(paths)
	return paths
}

const listFile = "files.gob"

// Save writes the snapshot into a folder, which only this user can read.
func (s *Snapshot) Save(folder string) error {
	if err := os.MkdirAll(folder, 0o700); err != nil {
		return err
	}
	for hash, content := range s.code {
		err := replace(filepath.Join(folder, hash+".lua"), func(file *os.File) error {
			_, err := file.Write(content)
			return err
		})
		if err != nil {
			return err
		}
	}
	return replace(filepath.Join(folder, listFile), func(file *os.File) error { return gob.NewEncoder(file).Encode(s) })
}

// replace never shows half a file to the jobs of an earlier submission.
func replace(path string, write func(*os.File) error) error {
	file, err := os.CreateTemp(filepath.Dir(path), "new")
	if err != nil {
		return err
	}
	if err := errors.Join(write(file), file.Close()); err != nil {
		return errors.Join(err, os.Remove(file.Name()))
	}
	return os.Rename(file.Name(), path)
}

// Load reads a snapshot that was saved in a folder.
func Load(folder string) (*Snapshot, error) {
	s := &Snapshot{folder: folder}
	file, err := os.Open(filepath.Join(folder, listFile))
	if err == nil {
		defer file.Close()
		err = gob.NewDecoder(file).Decode(s)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read the submitted code in %s (%w); submit it afresh, without --resume", folder, err)
	}
	return s, nil
}
