package slurm

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"epish/internal/base/lists"
	"epish/internal/jobs/snapshot"
	"epish/internal/results/runlog"
)

// The files in a submission's folder, beside each shard's log and output.
const (
	program     = "epish"
	arrayScript = "shard.sh"
	mergeScript = "merge.sh"
	codeFolder  = "code"
	// mergeOutput takes what the script prints from the merged log.
	mergeOutput = "merge.out"
	// queuedFile has the array's id, and mergedFile says that no replicate is lacking.
	queuedFile = "queued"
	mergedFile = "merged"
)

// foldersStart is how the path of every submission to the log starts.
func (s *Submission) foldersStart() string {
	return strings.TrimSuffix(s.absoluteDatabase(), filepath.Ext(s.Database)) + "-shards-"
}

func (s *Submission) absoluteDatabase() string {
	if filepath.IsAbs(s.Database) {
		return filepath.Clean(s.Database)
	}
	return filepath.Join(s.Directory, s.Database)
}

// folderPrefix is the folder's name without its seed. It is the same for
// submissions that differ only in that, or in other files than the script.
func (s *Submission) folderPrefix(script []byte) string {
	sum := sha256.Sum256(fmt.Appendf(slices.Clip(script), "%q %d %t", s.Arguments, s.Shards, s.ReplacesSeeds))
	return fmt.Sprintf("%s%x-", s.foldersStart(), sum[:3])
}

// Prepare makes the submission's folder, beside the log, unless Resume has found it.
// It fails if the script, or a module that it names, does not parse.
func (s *Submission) Prepare(scan func(path string, source []byte) ([]snapshot.Literal, error)) error {
	if strings.Contains(s.foldersStart(), `\`) {
		return fmt.Errorf("Slurm cannot write its output beside %s, because of the backslash; name another place with --db", s.absoluteDatabase())
	}
	if s.folder == "" {
		if err := s.freeze(scan); err != nil {
			return err
		}
	}
	array, merge := s.scripts()
	return errors.Join(
		keepProgram(filepath.Join(s.folder, program)),
		os.WriteFile(filepath.Join(s.folder, arrayScript), []byte(array), 0o666),
		os.WriteFile(filepath.Join(s.folder, mergeScript), []byte(merge), 0o666))
}

var submissionsFolder = regexp.MustCompile(`-shards-[0-9a-f]{6}-[0-9-]+$`)

// freeze keeps the code in a folder. That of the very same submission is used again
// with its shards, so that only what they lack is done.
func (s *Submission) freeze(scan func(string, []byte) ([]snapshot.Literal, error)) (err error) {
	s.code, err = snapshot.Take(snapshot.Request{
		Script: s.Script, Arguments: slices.Sorted(maps.Values(s.Arguments)), Scan: scan,
		Ignores: func(path string) bool {
			return submissionsFolder.MatchString(path) || runlog.IsPartOf(s.Database, path)
		},
	})
	if err != nil {
		return err
	}
	first := s.folderPrefix(s.code.Text()) + strconv.FormatUint(s.Seed, 10)
	s.folder = first
	for count := 2; ; count++ {
		if err := os.Mkdir(s.folder, 0o777); err == nil {
			break
		} else if !errors.Is(err, fs.ErrExist) {
			return fmt.Errorf("cannot make a folder for the shards beside %s: %w", s.Database, errors.Unwrap(err))
		}
		if kept, err := snapshot.Load(filepath.Join(s.folder, codeFolder)); err == nil && kept.Agrees(s.code) {
			break
		}
		s.folder = fmt.Sprintf("%s-%d", first, count)
	}
	return s.code.Save(filepath.Join(s.folder, codeFolder))
}

// keepProgram copies the running program, so that every shard runs one version
// however long it waits in the queue, and on nodes where epish is not installed.
func keepProgram(path string) error {
	if _, err := os.Stat(path); err == nil {
		return nil
	}
	self, err := os.Executable()
	if err != nil {
		return err
	}
	content, err := os.ReadFile(self)
	if err != nil {
		return err
	}
	if err := os.WriteFile(path+".new", content, 0o777); err != nil {
		return err
	}
	return os.Rename(path+".new", path)
}

// scripts returns the two batch scripts. Shards always resume, so that a task
// which Slurm requeues loses nothing. The merge then runs the script on the whole
// log, where nothing is left to simulate, for its tables and figures.
func (s *Submission) scripts() (array, merge string) {
	seedOption := "--default-seed"
	if s.ReplacesSeeds {
		seedOption = "--seed"
	}
	options := []string{"--resume", seedOption, strconv.FormatUint(s.Seed, 10)}
	for _, name := range slices.Sorted(maps.Keys(s.Arguments)) {
		options = append(options, "--set="+name+"="+s.Arguments[name])
	}
	directory, script, database := s.Directory, s.Script, s.Database
	epish := `"$folder/` + program + `"`
	run := "exec " + epish + ` run --workers "${SLURM_CPUS_ON_NODE:-1}" ` + quoteAll(append(options, s.RunOptions...))
	if s.code != nil {
		run, script = run+` --submitted "$folder/`+codeFolder+`"`, s.code.Script
		if here, _ := filepath.EvalSymlinks(directory); here != s.code.Directory { // it is resumed from elsewhere
			directory, database = s.code.Directory, s.absoluteDatabase()
		}
	}
	head := "#!/bin/sh\nset -e\ncd " + quote(directory) + "\nfolder=" + quote(s.folder) + "\n"
	script, database = " -- "+quote(script)+"\n", " --db="+quote(database)
	array = fmt.Sprintf(`%s%s --shard "$SLURM_ARRAY_TASK_ID/%d" --db "$folder/part-$SLURM_ARRAY_TASK_ID.db"%s`, head, run, s.Shards, script)
	merge = head + epish + " merge" + database + ` "$folder"/part-*.db` + "\n" + `: >"$folder/` + mergedFile + "\"\n" + run + database + script
	return array, merge
}

var plainWord = regexp.MustCompile(`^[\w./:=,+-]+$`)

// quote returns text as one word of a shell's.
func quote(text string) string {
	if plainWord.MatchString(text) {
		return text
	}
	// Quotes are closed inside a CRLF, because sbatch refuses a script that has one.
	return "'" + strings.NewReplacer("'", `'\''`, "\r\n", "\r''\n").Replace(text) + "'"
}

func quoteAll(words []string) string {
	return strings.Join(lists.Map(words, quote), " ")
}
