// Package completion finds the words and paths that a prefix could become.
package completion

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Words returns the distinct words that start with prefix, sorted.
func Words(prefix string, words []string) []string {
	words = slices.DeleteFunc(slices.Clone(words), func(word string) bool { return !strings.HasPrefix(word, prefix) })
	slices.Sort(words)
	return slices.Compact(words)
}

// Paths returns the files and folders that start with prefix, folders with a
// final slash. Hidden ones appear only after their dot.
func Paths(prefix string) []string {
	folder, start := filepath.Split(prefix)
	entries, _ := os.ReadDir(filepath.Join(ExpandHome(folder), "."))
	var paths []string
	for _, entry := range entries {
		name := entry.Name()
		if !strings.HasPrefix(name, start) || start == "" && name[0] == '.' {
			continue
		}
		if info, err := os.Stat(ExpandHome(folder) + name); err == nil && info.IsDir() {
			name += "/"
		}
		paths = append(paths, folder+name)
	}
	return paths
}

// ExpandHome replaces a leading "~/" with the home folder, as a shell would.
func ExpandHome(path string) string {
	if rest, ok := strings.CutPrefix(path, "~/"); ok {
		if home, err := os.UserHomeDir(); err == nil {
			return home + "/" + rest
		}
	}
	return path
}
