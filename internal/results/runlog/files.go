package runlog

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/sys/unix"
)

// location is the absolute path of a log, through no symbolic link. SQLite keeps
// its side files there, whatever name the log is opened by.
type location string

const (
	walFile     = "-wal"
	indexFile   = "-shm"
	journalFile = "-journal"
)

var sideFiles = []string{walFile, indexFile, journalFile}

// locate follows links, even to a log that is yet to be made.
func locate(name string) (location, error) {
	const mostLinks = 40
	path := name
	if !filepath.IsAbs(path) {
		directory, err := os.Getwd()
		if err != nil {
			return "", err
		}
		path = directory + "/" + path // Join would take link/.. for nothing
	}
	for range mostLinks {
		folder, base := filepath.Split(path)
		folder, err := filepath.EvalSymlinks(folder)
		if err != nil {
			return "", fmt.Errorf("cannot keep a run log at %s: its folder does not exist", name)
		}
		target, err := os.Readlink(filepath.Join(folder, base))
		if err != nil {
			return location(filepath.Join(folder, base)), nil
		}
		if path = target; !filepath.IsAbs(target) {
			path = folder + "/" + target
		}
	}
	return "", fmt.Errorf("cannot keep a run log at %s: its links go round in a circle", name)
}

// IsPartOf reports whether a path leads to the log called name, or to one of its side files.
func IsPartOf(name, path string) bool {
	log, logErr := locate(name)
	file, fileErr := locate(path)
	side, beside := strings.CutPrefix(string(file), string(log))
	return logErr == nil && fileErr == nil && beside && (side == "" || slices.Contains(sideFiles, side))
}

func (at location) folder() string { return filepath.Dir(string(at)) }

// size is -1 for a side file that does not exist.
func (at location) size(side string) int64 {
	info, err := os.Stat(string(at) + side)
	if err != nil {
		return -1
	}
	return info.Size()
}

// isReadOnly is false of a file that does not exist.
func isReadOnly(path string) bool {
	err := unix.Access(path, unix.W_OK)
	return err != nil && !errors.Is(err, unix.ENOENT)
}

func (at location) header() (header [100]byte, err error) {
	file, err := os.Open(string(at))
	if err != nil {
		return header, err
	}
	defer file.Close()
	_, err = io.ReadFull(file, header[:])
	return header, err
}

func (at location) usesWAL() bool {
	const writeVersion, wal = 18, 2
	header, _ := at.header()
	return header[writeVersion] == wal
}

// isWhole reports whether the side files hold nothing of the log.
func (at location) isWhole() bool { return at.size(walFile) <= 0 && at.size(journalFile) <= 0 }

// isOnlyRead reports whether this user could not both make and remove side files.
func (at location) isOnlyRead() bool { return isReadOnly(string(at)) || isReadOnly(at.folder()) }

// mustReadBare reports whether a log has to be read without SQLite's locks and side
// files. Those of a user who cannot write it would stay, and lock its owner out.
func (at location) mustReadBare() bool {
	return at.isOnlyRead() && at.usesWAL() && at.isWhole() && (at.size(walFile) < 0 || at.size(indexFile) < 0)
}

// obstacles lists the side files that this user cannot write.
func (at location) obstacles() (paths []string) {
	for _, side := range sideFiles {
		if isReadOnly(string(at) + side) {
			paths = append(paths, string(at)+side)
		}
	}
	return paths
}

// clearObstacles takes back the side files that another program left when it read
// the log without the right to write. Whatever stays, explain names.
func (at location) clearObstacles() {
	if isReadOnly(string(at)) || at.obstacles() == nil {
		return
	}
	at.shareSideFiles()
	obstacles := at.obstacles()
	if obstacles == nil {
		return
	}
	file, err := os.OpenFile(string(at), os.O_RDWR, 0)
	if err != nil {
		return
	}
	defer file.Close()
	if unix.FcntlFlock(file.Fd(), unix.F_SETLK, &unix.Flock_t{Type: unix.F_WRLCK}) != nil {
		return // the log is in use
	}
	for _, side := range sideFiles {
		if slices.Contains(obstacles, string(at)+side) && (side == indexFile || at.size(side) == 0) {
			_ = os.Remove(string(at) + side)
		}
	}
}

// shareSideFiles gives the log's group and permissions to those that this user owns,
// so that whoever may write the log may write them.
func (at location) shareSideFiles() {
	var log, file unix.Stat_t
	if unix.Stat(string(at), &log) != nil {
		return
	}
	for _, side := range sideFiles {
		path := string(at) + side
		if unix.Lstat(path, &file) == nil && file.Mode&unix.S_IFMT == unix.S_IFREG && file.Nlink == 1 &&
			(file.Gid != log.Gid || file.Mode != log.Mode) {
			_, _ = os.Chown(path, -1, int(log.Gid)), os.Chmod(path, os.FileMode(log.Mode).Perm())
		}
	}
}
