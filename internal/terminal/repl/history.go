package repl

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/peterh/liner"
)

// history is the path of a file with one quoted entry to a line. Each entry is
// appended at once, so none is lost to a crash or to another session. A history
// that cannot be kept is no reason to stop, so errors are dropped.
type history string

// HistoryFile returns where the history is kept, or "" if there is nowhere.
func HistoryFile() string {
	if path, set := os.LookupEnv("EPISH_HISTORY"); set {
		return path
	}
	folder := os.Getenv("XDG_STATE_HOME")
	if folder == "" {
		home, err := os.UserHomeDir()
		if err != nil {
			return ""
		}
		folder = filepath.Join(home, ".local", "state")
	}
	return filepath.Join(folder, "epish", "history")
}

func (h history) load() []string {
	content, _ := os.ReadFile(string(h))
	lines := strings.SplitAfter(string(content), "\n")
	recent := lines[max(len(lines)-liner.HistoryLimit-1, 0):]
	var entries []string
	for _, line := range recent {
		if entry, err := strconv.Unquote(strings.TrimSpace(line)); err == nil {
			entries = append(entries, entry)
		}
	}
	// A file that is not all history is somebody else's, and is never cut.
	if len(lines) > 2*liner.HistoryLimit && len(entries) == liner.HistoryLimit {
		_ = os.WriteFile(string(h), []byte(strings.Join(recent, "")), 0o600)
	}
	return entries
}

func (h history) add(entry string) {
	if h == "" {
		return
	}
	_ = os.MkdirAll(filepath.Dir(string(h)), 0o700)
	if file, err := os.OpenFile(string(h), os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600); err == nil {
		_, _ = file.WriteString(strconv.Quote(entry) + "\n")
		_ = file.Close()
	}
}
