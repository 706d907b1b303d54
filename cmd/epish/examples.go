package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"epish/internal/formats/tabular"
	"epish/internal/terminal/examples"
)

func examplesCommand() *cobra.Command {
	var (
		folder string
		show   bool
	)
	command := &cobra.Command{
		Use:   "examples [NAME]",
		Short: "List the example scripts, or copy one out",
		Long: `Lists the scripts that are built in. With a name it copies that script, and any
modules that it needs, into the working directory. It never replaces a file.`,
		Example:   "  epish examples\n  epish examples sir && epish run sir.lua\n  epish examples sir --print",
		ValidArgs: examples.Names(),
		Args: cobra.MatchAll(takes(0, 1), func(command *cobra.Command, args []string) error {
			if len(args) == 0 && (show || command.Flag("out").Changed) {
				return errors.New("name the example, as in `epish examples sir`")
			}
			if strings.HasSuffix(folder, ".lua") {
				return fmt.Errorf("--out names a folder; for another name, use --print > %s", folder)
			}
			return nil
		}),
		RunE: work(func(_ context.Context, args []string) error {
			if len(args) == 0 {
				return listExamples()
			}
			example, err := examples.Find(args[0])
			if err != nil {
				return err
			}
			if show {
				_, err = os.Stdout.Write(example.Source)
				return err
			}
			paths, err := example.CopyTo(folder)
			if err == nil {
				notef("wrote %s; run it with `epish run %s`", strings.Join(paths, ", "), paths[0])
			}
			return err
		}),
	}
	command.Flags().StringVarP(&folder, "out", "o", ".", "the `FOLDER` to copy it into")
	command.Flags().BoolVar(&show, "print", false, "print the script instead")
	command.MarkFlagsMutuallyExclusive("out", "print")
	return command
}

func listExamples() error {
	var rows [][]string
	for _, example := range examples.All() {
		rows = append(rows, []string{example.Name, example.Summary()})
	}
	_, err := fmt.Print(tabular.Align(rows, tabular.Left))
	return err
}
