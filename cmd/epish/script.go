package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"epish/internal/jobs/experiment"
	"epish/luabind"
)

// scriptFlags are the flags of the commands that run Lua.
type scriptFlags struct {
	experiment.Options
	maxMemory string
}

// declare adds all the flags.
func (f *scriptFlags) declare(command *cobra.Command) {
	flags := command.Flags()
	flags.Var(parsed("NAME=VALUE", f.setArgument), "set", "change an argument that the script declares with epi.args")
	flags.Var(seedFlag(&f.Seed), "seed", "the seed, which also replaces the script's own")
	flags.Var(seedFlag(&f.DefaultSeed), "default-seed", "the seed of whatever the script does not seed itself")
	command.MarkFlagsMutuallyExclusive("seed", "default-seed")
	f.declareResources(command)
}

// declareResources adds the flags that cannot change a result.
func (f *scriptFlags) declareResources(command *cobra.Command) {
	const mostWorkers = 4096
	flags := command.Flags()
	flags.Var(countFlag(&f.Workers, mostWorkers), "workers", "how many replicates run at once (default one for each core)")
	flags.Var(parsed("SIZE", f.setMemoryLimit), "max-memory", "the most that Lua's data may take, such as 500MB or 8GB (default 2GB, or less where memory is short)")
}

func (f *scriptFlags) setArgument(text string) error {
	name, value, ok := strings.Cut(text, "=")
	if name = strings.TrimSpace(name); !ok || name == "" {
		return errors.New("write it as --set beta=0.4")
	}
	if f.Arguments == nil {
		f.Arguments = map[string]string{}
	}
	f.Arguments[name] = value
	return nil
}

func seedFlag(seed **uint64) *parsedFlag {
	return parsed("N", func(text string) error {
		number, err := strconv.ParseUint(text, 10, 64)
		if err != nil || number > experiment.MaxSeed {
			return fmt.Errorf("it must be a whole number from 0 to %d", uint64(experiment.MaxSeed))
		}
		*seed = &number
		return nil
	})
}

func (f *scriptFlags) setMemoryLimit(text string) error {
	const least, most = 1 << 20, 1 << 60
	parts := regexp.MustCompile(`^([0-9.]+) ?([KMGT])(?:I?B)?$`).FindStringSubmatch(strings.ToUpper(text))
	if parts != nil {
		size, err := strconv.ParseFloat(parts[1], 64)
		size *= float64(int64(1) << (10 * (1 + strings.Index("KMGT", parts[2]))))
		if err == nil && size >= least && size <= most {
			f.maxMemory = text
			luabind.SetMemoryLimit(int64(size))
			return nil
		}
	}
	return errors.New("it must be a size of at least 1MB with its unit, such as 500MB or 8GB")
}

func (a *app) jobOptions(flags *scriptFlags) experiment.Options {
	options := flags.Options
	options.Database, options.Notes = a.database, os.Stderr
	options.ShowProgress = onTerminal(os.Stderr) && os.Getenv("TERM") != "dumb"
	return options
}

// inSession calls do with a fresh job and a Lua state that uses the standard streams.
func (a *app) inSession(flags *scriptFlags, stdin io.Reader, do func(*experiment.Job, *luabind.Session) error) error {
	job := experiment.NewJob(a.jobOptions(flags))
	currentJob.Store(job)
	session := luabind.NewSession(luabind.Options{Stdout: os.Stdout, Stderr: os.Stderr, Stdin: stdin, Job: job, ReadSource: job.ReadSource})
	defer session.Close()
	return errors.Join(do(job, session), job.Close())
}
