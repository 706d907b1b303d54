package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"epish/scripts"
)

// job is a run of work.lua, which has the works and the graphs by these names.
type job struct {
	work, graph                       string
	nodes, walkers, cases, replicates int
	// groups is the number among which the nodes are shared, where the graph is one of the populations.
	groups int
	// forks, if not zero, is how often to fork a live simulation, which is timed in place of the run.
	forks int
	// fitting, unless empty, is "filter" or "posterior". The replicates of a filter are its particles, and
	// those of a posterior its draws, or 0. The data have so many rows.
	fitting string
	rows    int
	// workers is also the number of cores allowed. Zero means one.
	workers      int
	outcomesOnly bool
	// fromFile reads the graph from the file that a peer is given.
	fromFile bool
}

type jobRound struct {
	job
	round int
}

func (j job) read(ctx context.Context, b *bench, round int) (reading, error) {
	if r, ok := b.readings[jobRound{j, round}]; ok {
		return r, nil
	}
	settings := []string{
		"work=" + j.work, "graph=" + j.graph, fmt.Sprint("nodes=", j.nodes), fmt.Sprint("walkers=", j.walkers),
		fmt.Sprint("cases=", j.cases), fmt.Sprint("replicates=", j.replicates), fmt.Sprint("series=", !j.outcomesOnly),
		fmt.Sprint("forks=", j.forks), fmt.Sprint("groups=", j.groups), "fitting=" + j.fitting, fmt.Sprint("rows=", j.rows),
	}
	if j.fromFile {
		path, err := b.edgeFile(j)
		if err != nil {
			return reading{}, err
		}
		settings = append(settings, "file="+path)
	}
	r, err := b.runScript(ctx, workScript, max(j.workers, 1), round, settings...)
	if r.nodes, r.forks = j.nodes, j.forks; err == nil && j.replicates == 1 {
		b.readings[jobRound{j, round}] = r
	}
	return r, err
}

// example is one of the scripts that come with epish.
type example struct {
	name       string
	replicates int
}

func (e example) read(ctx context.Context, b *bench, round int) (reading, error) {
	script, err := fs.ReadFile(scripts.Files, e.name)
	if err != nil {
		return reading{}, err
	}
	return b.runScript(ctx, script, 1, round, fmt.Sprint("replicates=", e.replicates))
}

// runScript runs a script in an empty folder, and so with a new log.
func (b *bench) runScript(ctx context.Context, script []byte, workers, seed int, settings ...string) (r reading, err error) {
	args := []string{"run", "script.lua", "--db", "epish.db", "--workers", strconv.Itoa(workers), "--seed", strconv.Itoa(seed)}
	for _, setting := range settings {
		args = append(args, "--set", setting)
	}
	cmd, err := confined(ctx, workers, b.epish, args...)
	if err != nil {
		return r, err
	}
	if cmd.Dir, err = os.MkdirTemp(b.folder, "run-"); err != nil {
		return r, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(cmd.Dir)) }()
	if err := os.WriteFile(filepath.Join(cmd.Dir, "script.lua"), script, 0o600); err != nil {
		return r, err
	}
	var started time.Time
	r.whole, err = watch(cmd, func(line string) {
		switch word, rest, _ := strings.Cut(line, " "); word {
		case "started":
			started = time.Now()
		case "finished":
			r.simulating = time.Since(started)
		case "effective":
			r.effective, _ = strconv.ParseFloat(rest, 64) // as for the peak
		case "peak":
			kibibytes, _ := strconv.ParseFloat(rest, 64) // a row that needs it refuses zero
			r.peakBytes = 1024 * kibibytes
		}
	})
	if err != nil || slices.Contains(settings, "fitting=filter") || slices.Contains(settings, "fitting=posterior") { // these log no replicates
		return r, err
	}
	return r, b.readLog(ctx, filepath.Join(cmd.Dir, "epish.db"), &r)
}

// readLog finds what the first run did and, unless the script has said, how long it took.
func (b *bench) readLog(ctx context.Context, log string, r *reading) error {
	const query = "SELECT events, moves, seconds FROM replicates JOIN runs USING (run) WHERE run = 1"
	output, err := exec.CommandContext(ctx, b.epish, "sql", query, "--db", log, "--format", "json").Output()
	if err != nil {
		return fmt.Errorf("reading the log: %w", err)
	}
	var replicates []struct{ Events, Moves, Seconds float64 }
	if err := json.Unmarshal(output, &replicates); err != nil || len(replicates) == 0 {
		return errors.Join(errors.New("the log has no replicates"), err)
	}
	for _, replicate := range replicates {
		r.changes, r.moves = append(r.changes, replicate.Events), r.moves+replicate.Moves
	}
	if r.simulating == 0 {
		r.simulating = seconds(replicates[0].Seconds)
	}
	return nil
}
