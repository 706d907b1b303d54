package luabind

import (
	"io"
	"strings"
	"testing"

	"epish/internal/jobs/experiment"
	"epish/luabind/internal/manual"
)

func runInEmptyFolder(t *testing.T, source string) {
	t.Helper()
	t.Chdir(t.TempDir())
	job := experiment.NewJob(experiment.Options{Database: "epish.db", DefaultSeed: new(uint64(1))})
	defer job.Close()
	session := NewSession(Options{Stdout: io.Discard, Job: job})
	defer session.Close()
	// Line by line, as it arrives when it is pasted.
	var pending string
	for line := range strings.Lines(source + "\n") {
		if pending += line; !session.Unfinished(pending) {
			if _, err := session.Eval(t.Context(), pending); err != nil {
				t.Fatalf("%v\n%s", err, source)
			}
			pending = ""
		}
	}
	if pending != "" {
		t.Errorf("the example is unfinished:\n%s", source)
	}
}

func TestEveryFunctionHasHelpAndAnExampleThatRuns(t *testing.T) {
	t.Run("help()", func(t *testing.T) { runInEmptyFolder(t, manual.OverviewExample) })
	for _, f := range manual.Functions(library()) {
		t.Run(f.FullName(), func(t *testing.T) {
			if !strings.HasSuffix(f.Help, ".") {
				t.Errorf("its help is no sentence: %q", f.Help)
			}
			if name := f.Name[strings.LastIndex(f.Name, ".")+1:]; !strings.Contains(f.Example, name) {
				t.Errorf("its example does not use it:\n%s", f.Example)
			}
			runInEmptyFolder(t, f.Example)
		})
	}
}

func TestEveryTopicHasHelp(t *testing.T) {
	for _, topic := range manual.Topics(library()) {
		if text, err := manual.Help(library(), topic); err != nil || !strings.HasPrefix(text, topic) {
			t.Errorf("help(%q) gives %v\n%s", topic, err, text)
		}
	}
}
