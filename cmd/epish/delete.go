package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"epish/internal/results/runlog"
)

func (a *app) deleteCommand() *cobra.Command {
	var spans []runlog.Span
	return &cobra.Command{
		Use:   "delete RUN...",
		Short: "Delete runs from the log",
		Long: `Deletes runs for good: all that are named or, if one does not exist, none. A
range such as 4-9 names the runs in it that exist. Numbers are never used again.
The file keeps its size until ` + "`epish sql --write vacuum`.",
		Example:           "  epish delete 3\n  epish delete 1 4-9",
		ValidArgsFunction: cobra.NoFileCompletions,
		Args: cobra.MatchAll(takes(1, -1), func(_ *cobra.Command, args []string) error {
			for _, text := range args {
				span, err := parseSpan(text)
				if err != nil {
					return err
				}
				spans = append(spans, span)
			}
			return nil
		}),
		RunE: a.workOnLog(func(ctx context.Context, log *runlog.Log, _ []string) error {
			deleted, err := log.Delete(ctx, spans...)
			if err == nil {
				notef("deleted %s from %s", runlog.NameNumbers("run", deleted), log.Name())
			}
			return err
		}),
	}
}

func parseSpan(text string) (span runlog.Span, err error) {
	first, last, isRange := strings.Cut(text, "-")
	if !isRange {
		last = first
	}
	if span.First, err = parseRun(first); err == nil {
		span.Last, err = parseRun(last)
	}
	if isRange && (err != nil || span.Last < span.First) {
		err = fmt.Errorf("%q is no range of runs; write one like 4-9", text)
	}
	return span, err
}
