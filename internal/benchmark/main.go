// Command benchmark times the epish binary, beside its peers and against
// itself, and prints each figure with its target. docs/performance.md gives the
// method and the protocol for peers. Run it from the top of the checkout:
//
//	go run ./internal/benchmark [--only REGEXP] [--peer NAME=COMMAND]...
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"os/signal"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"epish/internal/base/spell"
)

type options struct {
	epish, only string
	peers       []string
	rounds      int
	list        bool
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := command().ExecuteContext(ctx)
	stop()
	if err != nil {
		os.Exit(1)
	}
}

func command() *cobra.Command {
	var o options
	cmd := &cobra.Command{
		Use: "benchmark", Short: "Time epish against its targets", Args: cobra.NoArgs, SilenceUsage: true,
		RunE: func(cmd *cobra.Command, _ []string) error { return run(cmd.Context(), o, cmd.OutOrStdout()) },
	}
	cmd.Flags().StringVar(&o.epish, "epish", "", "the binary to time (default: build ./cmd/epish)")
	cmd.Flags().StringVar(&o.only, "only", "", "run only the rows whose names match a regular expression")
	cmd.Flags().StringArrayVar(&o.peers, "peer", nil, "a peer's shell command, as NAME=COMMAND; the names are "+strings.Join(peerNames(), ", "))
	cmd.Flags().IntVar(&o.rounds, "rounds", 3, "how many times the two sides of a row alternate")
	cmd.Flags().BoolVar(&o.list, "list", false, "list the rows and run none")
	return cmd
}

func run(ctx context.Context, o options, out io.Writer) error {
	selected, err := selectRows(o.only)
	if err != nil {
		return err
	}
	if o.list {
		for _, r := range selected {
			if _, err := fmt.Fprintf(out, "%-*s  %s\n", nameWidth, r.name, r.about); err != nil {
				return err
			}
		}
		return nil
	}
	if o.rounds < 1 {
		return fmt.Errorf("--rounds is %d; it must be 1 or more", o.rounds)
	}
	peers, err := parsePeers(o.peers)
	if err != nil {
		return err
	}
	b, err := newBench(ctx, o.epish, peers)
	if err != nil {
		return err
	}
	return errors.Join(report(ctx, b, selected, o.rounds, out), b.close())
}

func selectRows(only string) ([]row, error) {
	pattern, err := regexp.Compile(only)
	if err != nil {
		return nil, fmt.Errorf("--only: %w", err)
	}
	selected := slices.DeleteFunc(rows(), func(r row) bool { return !pattern.MatchString(r.name) })
	if len(selected) == 0 {
		return nil, fmt.Errorf("no row matches %q; --list shows them", only)
	}
	return selected, nil
}

func peerNames() []string {
	names := map[string]bool{}
	for _, r := range rows() {
		if p, ok := r.reference.(peer); ok {
			names[p.name] = true
		}
	}
	return slices.Sorted(maps.Keys(names))
}

func parsePeers(flags []string) (map[string]string, error) {
	peers := map[string]string{}
	for _, flag := range flags {
		name, command, ok := strings.Cut(flag, "=")
		if !ok || command == "" {
			return nil, fmt.Errorf("--peer %s has no command; write NAME=COMMAND", flag)
		}
		if !slices.Contains(peerNames(), name) {
			return nil, spell.Unknown("peer", name, peerNames())
		}
		peers[name] = command
	}
	return peers, nil
}
