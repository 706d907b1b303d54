package report

import (
	"context"
	"fmt"
	"io"
	"strconv"
	"strings"

	"epish/internal/formats/safetext"
	"epish/internal/formats/tabular"
	"epish/internal/results/runlog"
)

// Query writes the result of a read-only query.
func Query(ctx context.Context, log *runlog.Log, out io.Writer, format tabular.Format, query string, args ...any) error {
	return Rows(out, format, func(sink runlog.Sink) error { return log.Query(ctx, sink, query, args...) })
}

// Rows writes what produce gives its sink.
func Rows(out io.Writer, format tabular.Format, produce func(runlog.Sink) error) error {
	writer, err := tabular.New(out, format)
	if err != nil {
		return err
	}
	if err := produce(writer); err != nil {
		return err
	}
	return writer.Close()
}

// Runs lists the runs of a log.
func Runs(ctx context.Context, log *runlog.Log, out io.Writer, format tabular.Format) error {
	return Query(ctx, log, out, format, `
		SELECT run, name, sweep,
		       (SELECT group_concat(p.name || '=' || iif(type = 'number', format('%.14g', value), value), ' ' ORDER BY position)
		        FROM params p WHERE p.run = runs.run AND origin = 'point') AS point,
		       status, completed, replicates, seed, started, round(seconds, 2) AS seconds, file
		FROM runs ORDER BY run`)
}

// Show returns all that `epish show` says of a run.
func Show(ctx context.Context, run *runlog.Run) (string, error) {
	outcomes, err := (&Result{Run: run}).Text(ctx)
	if err != nil {
		return "", err
	}
	origin, err := provenance(ctx, run)
	if err != nil || run.Kind != runlog.Sweep && run.Kind != runlog.Compare {
		return outcomes + "\n" + origin, err
	}
	batch, err := batchText(ctx, run)
	return outcomes + "\n" + origin + "\n" + batch, err
}

func batchText(ctx context.Context, run *runlog.Run) (string, error) {
	siblings, err := run.Siblings(ctx)
	if err != nil {
		return "", err
	}
	if run.Kind == runlog.Sweep {
		return Sweep(ctx, Results(siblings), nil)
	}
	comparison, err := Compare(ctx, Results(siblings))
	if err != nil {
		return "", err
	}
	return comparison.Text(ctx)
}

// Script returns the script and the entries at the prompt that made a run.
func Script(ctx context.Context, run *runlog.Run) (string, error) {
	job, err := run.Job(ctx)
	if err != nil {
		return "", err
	}
	var code strings.Builder
	for _, source := range job.Sources {
		if source.Kind == runlog.Script || source.Kind == runlog.Entry {
			code.WriteString(strings.TrimSuffix(safetext.FromUTF16(source.Text), "\n") + "\n")
		}
	}
	return code.String(), nil
}

// provenance says where a run came from.
func provenance(ctx context.Context, run *runlog.Run) (string, error) {
	job, err := run.Job(ctx)
	if err != nil {
		return "", err
	}
	var rows [][]string
	add := func(label, text string) {
		if text != "" {
			rows = append(rows, []string{label, text})
		}
	}
	add("status", string(run.Status))
	add("error", run.Error)
	add("sweep", run.Sweep)
	add("model", run.Model)
	add("space", run.Space)
	add("split by", run.By)
	if run.Fit != nil {
		add("data", fmt.Sprintf("%s (SHA-256 %.16s)", count(len(run.Fit.Data.Times), "row"), run.Fit.DataHash()))
	}
	add("params", runlog.NameParams(run.Params))
	if len(job.Arguments) > 0 {
		add("arguments", job.Arguments.String())
	}
	if job.Shard > 0 {
		add("shard", fmt.Sprintf("%d/%d", job.Shard, job.Shards))
	}
	add("script's seed", strconv.FormatUint(job.Seed, 10))
	add("started", fmt.Sprintf("%s, for %.3g s", run.Started, run.Seconds))
	add("version", job.Version)
	add("folder", job.Directory)
	entries := 0
	for _, source := range job.Sources {
		if source.Kind == runlog.Entry {
			entries++
		} else {
			add(string(source.Kind), fmt.Sprintf("%s (SHA-256 %.16s)", source.Path, source.Hash))
		}
	}
	if entries > 0 {
		add("typed", count(entries, "statement")+" at the prompt")
	}
	return tabular.Align(rows, tabular.Left), nil
}
