package main

import (
	"fmt"
	"strings"
	"syscall"
	"testing"
)

const (
	smallRun   = `epi.run { model = epi.models.sir { beta = 1, gamma = 1 }, space = epi.graph.ring { n = 30 }, init = { I = 3 }, replicates = 5 }`
	endlessRun = `epi.run { model = epi.models.sir { beta = 1, gamma = 1 }, space = epi.graph.complete { n = 50000 }, init = { I = 3 }, replicates = 1e8 }`
)

func TestPromptCompletes(t *testing.T) {
	f := newFolder(t)
	f.write("contacts.txt", "a b\n")
	screen := f.openPrompt()
	screen.enter(`triangle = epi.graph.ring { n = 3 } print(6 * 7)`, `42`)
	for _, c := range [][2]string{
		{"trian", "triangle"},
		{"epi.graph.erd", "epi.graph.erdos_renyi"},
		{"triangle:spec", "triangle:spectral_radius"},
		{"epi.run { replic", "epi.run { replicates"},
		{`epi.graph.load("cont`, "contacts.txt"},
		{".sche", ".schema"},
		{".load swe", "sweep.lua"},
	} {
		screen.press(c[0])
		screen.see(`\Q` + c[0] + `\E`) // a tab that arrives with other keys is part of a paste
		screen.press("\t")
		screen.see(`\Q` + c[1] + `\E`)
		screen.press(ctrlC)
		screen.see(afterEntry)
	}
	screen.press(ctrlD)
	screen.wantExit(0)
}

func TestPromptTakesSeveralLinesAndRemembersThem(t *testing.T) {
	f := newFolder(t)
	screen := f.openPrompt()
	screen.press("for i = 1, 3 do -- a comment ends with its line\r")
	screen.see(`\.\.\.> `)
	screen.enter("\tprint(i * 111)\nend", `111\s+222\s+333`)
	screen.press(ctrlD)
	screen.wantExit(0)

	screen = f.openPrompt()
	screen.enter(upArrow, `111\s+222\s+333`)
	screen.press(".quit\r")
	screen.wantExit(0)
}

func TestPromptSurvivesCtrlC(t *testing.T) {
	f := newFolder(t)
	screen := f.openPrompt()
	screen.enter(`kept = 6 * 7 print(kept)`, `42`)

	screen.press("if kept then\r")
	screen.see(`\.\.\.> `)
	screen.press("unfinished")
	screen.see(`unfinished`) // liner shows its prompt a moment before it takes Ctrl-C as a key
	screen.press(ctrlC)
	screen.see(afterEntry)

	screen.press(`print(2 ^ 10) while true do pcall(function() while true do end end) end` + "\r")
	screen.see(`1024`)
	screen.press(ctrlC)
	screen.see(`interrupted` + afterEntry)

	screen.press(endlessRun + "\r")
	screen.see(`/100000000`) // the progress bar
	f.awaitReplicates("epish.db")
	screen.press(ctrlC)
	screen.see(`(?s)interrupted.*?` + afterEntry)
	screen.enter(`.sql select status || (completed > 0) from runs`, `interrupted1`)
	screen.enter(`kept + 1`, `43`)
	screen.press(ctrlD)
	screen.wantExit(0)
}

func TestPromptSurvivesOddKeys(t *testing.T) {
	f := newFolder(t)
	screen := f.openPrompt()
	screen.enter(`kept = #"`+strings.Repeat("é", 200)+`" print(kept)`, `400`)
	const escape, search = "\x1b", "\x12"
	for i, keys := range []string{
		escape + "O\r", escape + "O" + ctrlC, "x" + escape + "O" + ctrlD, escape + "O\n", escape + "[\r", escape + "[1;\r", escape + "\r",
		search + "n", search + escape + "O\r",
	} {
		screen.press(keys)
		screen.see(afterEntry)
		screen.enter(fmt.Sprint("kept + ", i), fmt.Sprint(400+i))
	}
	screen.enter(upArrow, `408`) // the history is kept
	screen.press(ctrlD)
	screen.wantExit(0)
}

func TestPromptRestoresTheTerminal(t *testing.T) {
	inFolder(t, "after os.exit", func(f *folder) {
		screen := f.openPrompt()
		screen.press("os.exit(3)\r")
		screen.wantExit(3)
	})
	for _, signal := range []syscall.Signal{syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT} {
		inFolder(t, signal.String(), func(f *folder) {
			screen := f.openPrompt()
			f.check(screen.command.Process.Signal(signal))
			screen.wantExit(130)
		})
	}
}

func TestPromptFollowsAScriptAndSavesWhatWasTyped(t *testing.T) {
	f := newFolder(t)
	f.write("first.lua", "local result = "+smallRun)
	screen := f.openPrompt("run", "-i", "first.lua")
	screen.enter(`result.replicates * 11`, `55`)
	screen.enter(`result.finall`, `did you mean "final"`)
	if plot := screen.enter(`epi.result(1):plot()`, `[⠁-⣿]`); !strings.Contains(plot, "\x1b[3") {
		t.Errorf("a plot has no colours:\n%s", plot)
	}
	screen.enter(`.save again.lua`, `wrote again.lua`)
	screen.press(ctrlD)
	screen.wantExit(0)
	if got := f.epish("run", "again.lua"); !strings.HasPrefix(got, "55\n") {
		t.Errorf("the saved script printed\n%s", got)
	}
}

func TestNoColorIsHonoured(t *testing.T) {
	f := newFolder(t)
	f.env = append(f.env, "NO_COLOR=1")
	f.write("plot.lua", "local result = "+smallRun+"\nresult:plot() print('drawn')")
	screen := f.openTerminal("run", "plot.lua")
	if shown := screen.see(`(?s)[⠁-⣿].*drawn`); strings.Contains(shown, "\x1b") {
		t.Errorf("there are escape codes in %q", shown)
	}
	screen.wantExit(0)
}
