package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"epish/internal/base/version"
)

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:               "version",
		Short:             "Print the version",
		Example:           "  epish version",
		Args:              takes(0, 0),
		ValidArgsFunction: cobra.NoFileCompletions,
		Run:               func(*cobra.Command, []string) { fmt.Println("epish", version.String()) },
	}
}
