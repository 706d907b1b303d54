package scripts_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"epish/internal/jobs/experiment"
	"epish/internal/results/runlog"
	"epish/internal/testkit/stattest"
	"epish/internal/testkit/testenv"
	"epish/luabind"
	"epish/scripts"
)

// output is what a script leaves behind.
type output struct {
	t           testing.TB
	stdout, dir string
	log         *runlog.Log
}

// run runs an embedded script, or one in testdata, with seed 1 and some
// "name=value" arguments. It moves the test into an empty folder.
func run(t testing.TB, name string, arguments ...string) output {
	t.Helper()
	out, err := try(t, name, arguments...)
	if err != nil {
		t.Fatalf("%v\n%s", err, luabind.Traceback(err))
	}
	return out
}

// try is like run but returns the script's error.
func try(t testing.TB, name string, arguments ...string) (output, error) {
	t.Helper()
	out, seed := output{t: t, dir: t.TempDir()}, uint64(1)
	t.Chdir(out.dir)
	options := experiment.Options{Database: "epish.db", Seed: &seed, Arguments: map[string]string{}}
	for _, argument := range arguments {
		key, value, _ := strings.Cut(argument, "=")
		options.Arguments[key] = value
	}
	job := experiment.NewJob(options)
	var stdout strings.Builder
	session := luabind.NewSession(luabind.Options{Stdout: &stdout, Job: job, ReadSource: func(path string) ([]byte, error) {
		if strings.HasPrefix(path, "testdata/") {
			if source, err := os.ReadFile(filepath.Join(testenv.Root(), "scripts", path)); err == nil {
				return source, nil
			}
		}
		return scripts.Files.ReadFile(filepath.ToSlash(filepath.Clean(path)))
	}})
	t.Cleanup(func() {
		session.Close()
		if err := job.Close(); err != nil {
			t.Error(err)
		}
	})
	err := session.RunFile(t.Context(), name)
	if out.stdout = stdout.String(); err == nil {
		out.log, err = job.Log(t.Context())
	}
	return out, err
}

// rows returns the result of a query whose columns are all numbers.
func (o output) rows(query string, args ...any) [][]float64 {
	o.t.Helper()
	var table runlog.Table
	if err := o.log.Query(o.t.Context(), &table, query, args...); err != nil {
		o.t.Fatal(err)
	}
	rows := make([][]float64, len(table.Rows))
	for i, row := range table.Rows {
		for _, value := range row {
			switch x := value.(type) {
			case int64:
				rows[i] = append(rows[i], float64(x))
			case float64:
				rows[i] = append(rows[i], x)
			default:
				o.t.Fatalf("%v is no number, in %s", value, query)
			}
		}
	}
	return rows
}

// sample returns the first column of a query.
func (o output) sample(query string, args ...any) stattest.Sample {
	o.t.Helper()
	var sample stattest.Sample
	for _, row := range o.rows(query, args...) {
		sample.Add(row[0])
	}
	return sample
}

// wrote fails unless the script has written each file.
func (o output) wrote(paths ...string) {
	o.t.Helper()
	for _, path := range paths {
		if info, err := os.Stat(filepath.Join(o.dir, path)); err != nil || info.Size() == 0 {
			o.t.Errorf("%s is missing or empty", path)
		}
	}
}

// given writes a file outside the folder that a script will run in.
func given(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func refuses(t *testing.T, want, script string, arguments ...string) {
	t.Helper()
	if _, err := try(t, script, arguments...); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("%v gave %v, want %q", arguments, err, want)
	}
}
