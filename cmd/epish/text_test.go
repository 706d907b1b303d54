package main

import (
	"os"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"epish/internal/results/runlog"
	"epish/internal/testkit/testenv"
)

const accentedScript = `local more = require "more"
local comparison = epi.compare {
  name = "Zürich",
  scenario = {
    model = epi.model { states = { "S", "infecté" }, rules = { { "S -> infecté", rate = 1 } } },
    space = epi.graph.from_edges { { "Zoë", "René" } }, replicates = 4, seed = 1, record = { events = true },
    finish = function(sim) sim:record("coût", #more) end,
  },
  variants = { ["règle"] = {}, ["masqué"] = {} },
}
local sweep = epi.sweep { over = { ville = { "Genève" } }, scenario = function()
  return { model = epi.models.si { beta = 1 }, space = epi.graph.ring { n = 3 }, init = { I = 1 } }
end }
local result = comparison.results["masqué"]
print(result.final["infecté"].mean, result.measures["coût"].mean, sweep:at { ville = "Genève" }.run,
  epi.sql("select name from runs where name = ? and sweep = 'Zürich'", "masqué")[1].name == "masqué")
`

func TestScriptsInOtherEncodings(t *testing.T) {
	for name, c := range map[string]struct {
		code    encoding.Encoding
		printed string
	}{
		"Latin-1":        {charmap.ISO8859_1, "2\t1\t3\ttrue\n"},
		"UTF-16":         {unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "2\t2\t3\ttrue\n"},
		"UTF-16 no mark": {unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), "2\t2\t3\ttrue\n"},
	} {
		inFolder(t, name, func(f *folder) {
			for file, text := range map[string]string{"s.lua": accentedScript, "more.lua": `return "é"`} {
				encoded, err := c.code.NewEncoder().String(text)
				f.check(err)
				f.write(file, encoded)
			}
			f.epish("run", "s.lua", "--shard", "1/1", "--db", "part.db")
			f.epish("merge", "part.db")
			if got := f.epish("run", "s.lua", "--resume"); got != c.printed {
				f.Errorf("it printed %q, want %q", got, c.printed)
			}
			f.write("again.lua", f.epish("show", "--script"))
			if got := f.epish("run", "again.lua", "--db", "again.db"); got != c.printed {
				f.Errorf("the script that show gave printed %q, want %q", got, c.printed)
			}
			f.check(os.Remove(f.at("more.lua")))
			f.epish("replay", "2")
			f.epish("replay", "3")
			f.epish("export", "--format", "parquet", "--out", "tables")

			f.wantRows("epish.db", "select name, sweep, states from runs where run = 1", `règle,Zürich,"[""S"",""infecté""]"`)
			if got := f.epish("sql", "--format", "json", "select script from runs where run = 1"); !strings.Contains(got, `local more = require \"more\"\n`) {
				f.Errorf("the script is kept as %s", got)
			}
			for _, table := range append([]string{"texts", "jobs", "samples"}, runlog.PublicTables...) {
				if rows := f.query("epish.db", "select * from "+table); !utf8.ValidString(rows) || strings.ContainsAny(rows, "\x00\ufffd") {
					f.Errorf("%s holds %q", table, rows)
				}
			}
			f.finish(f.start(testenv.Python(f, "sqlite3"), "-c",
				`import sqlite3; assert "Genève" in sqlite3.connect("epish.db").execute("select * from runs").fetchall()[0][3]`))
		})
	}
}

// oddScript has text for a terminal to obey in every place that the log keeps.
const oddScript = `local odd = "=1+1\27[2J\194\155"
epi.args { label = "" }
epi.sweep { name = odd, over = { [odd] = { odd, -2 } }, scenario = function()
  return {
    model = epi.model { name = odd, states = { "S", odd }, rules = { { "S -> " .. odd, rate = 1 } } },
    space = epi.graph.from_edges { { odd, "b" } }, record = { events = true },
    finish = function(sim) sim:record(odd, -1.5) end,
  }
end }
error(odd) -- ` + "\x1b[2J"

func TestCSVHasNoFormula(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.write("odd.lua", oddScript)
	f.wantFailure([]string{"run", "odd.lua"}, "=1+1")
	const query = `select '=1+1' as "@a", -2 as "-1", -1.5e-9 as b, '-3' as c, '-x' as d`
	for command, want := range map[string]string{
		"sql --format csv":       "'@a,-1,b,c,d\n'=1+1,-2,-1.5e-09,-3,'-x\n",
		"export --query":         "'@a,-1,b,c,d\n'=1+1,-2,-1.5e-09,-3,'-x\n",
		"sql --format csv --raw": "@a,-1,b,c,d\n=1+1,-2,-1.5e-09,-3,-x\n",
		"export --raw --query":   "@a,-1,b,c,d\n=1+1,-2,-1.5e-09,-3,-x\n",
	} {
		if got := f.epish(append(strings.Fields(command), query)...); got != want {
			t.Errorf("%s gives\n%swant\n%s", command, got, want)
		}
	}
	f.epish("export", "--params", "--out", "tables")
	outputs := []string{f.epish("runs", "--format", "csv")}
	for _, table := range runlog.PublicTables {
		text, err := os.ReadFile(f.at("tables/" + table + ".csv"))
		f.check(err)
		outputs = append(outputs, string(text))
	}
	for _, text := range outputs {
		if !strings.Contains(text, ",'=1+1") || strings.Contains(text, ",=") {
			t.Errorf("there is a formula in\n%s", text)
		}
	}
}

func TestTheTerminalGetsNoEscapeCharacter(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.env = append(f.env, "NO_COLOR=1")
	f.write("odd.lua", oddScript)
	for _, args := range [][]string{
		{"run", "odd.lua", "--set", "label=\x1b[2J"}, {"runs"}, {"runs", "--format", "csv"}, {"runs", "--format", "json"}, {"show"}, {"show", "--script"},
		{"export", "--params"}, {"sql", "select name from runs limit 1"}, {"sql", "select 1 as \"\x1b[2J\""}, {"sql", "select [\x1b[2J]"},
		{"run", "\x1b[2J.lua"}, {"\x1b[2J"}, {"export", "--out", "\x1b[2J.csv"},
	} {
		screen := f.openTerminal(args...)
		_ = screen.command.Wait() // some fail
		_, err := screen.tty.WriteString("the end")
		f.check(err)
		if shown := screen.see("the end"); strings.ContainsAny(shown, "\x1b\u009b") || !strings.Contains(shown, "[2J") {
			t.Errorf("%q shows %q", args, shown)
		}
	}
	p := f.prepare("epish")
	p.Stdin = strings.NewReader(".runs\n.sql select * from measures\nepi.result(1)\nepi.sql('select name from runs')[1].name\n")
	f.check(p.Start())
	if shown := f.finish(p) + f.epish("show"); strings.ContainsAny(shown, "\x1b\u009b") {
		t.Errorf("the prompt and show give %q", shown)
	}
}
