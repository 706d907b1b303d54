package entry

import (
	"reflect"
	"testing"

	"pgregory.net/rapid"

	_ "epish/internal/testkit/testenv/fixedseed"
)

func TestOnlyOutermostLocalsBecomeGlobals(t *testing.T) {
	for source, want := range map[string]string{
		"local x = 1":                                     "x = 1",
		"local a, b\nlocal c print(c)":                    "a, b = nil\nc = nil print(c)",
		"local function f() local y = 1 end local z=2":    "function f() local y = 1 end z=2",
		"for i = 1, 2 do local v = i end":                 "for i = 1, 2 do local v = i end",
		"repeat local v until v local w":                  "repeat local v until v w = nil",
		"s = 'local x' .. [==[ end ]] local ]==] --local": "s = 'local x' .. [==[ end ]] local ]==] --local",
		"if a then elseif b then end local --[[ do ]] q":  "if a then elseif b then end --[[ do ]] q = nil",
	} {
		if got := WithoutLocals(source); got != want {
			t.Errorf("%q became %q, want %q", source, got, want)
		}
	}
}

func TestWrapKeepsCommentsOutside(t *testing.T) {
	if got := Wrap("print(", "1 + 1; -- two", ")"); got != "print(1 + 1) -- two" {
		t.Errorf("got %q", got)
	}
}

func TestCursor(t *testing.T) {
	run := []string{"epi", "run"}
	for before, want := range map[string]Cursor{
		"x = epi.graph.ri":             {Start: 14, Owner: []string{"epi", "graph"}},
		"s.results[2]:pl":              {Start: 13, Owner: []string{"s", "results", "2"}, Method: true},
		"f().":                         {Start: 4, Unknown: true},
		"-- epi.":                      {InComment: true},
		"epi.run { seed = f(1, 2), t":  {Start: 26, Callee: run, AtKey: true, Used: []string{"seed"}},
		"epi.run({ policies = { { a":   {Start: 25, Callee: run, AtKey: true, Keys: []string{"policies", ""}},
		"epi.run { space = gr":         {Start: 18, Callee: run, Keys: []string{"space"}},
		"epi.run { f = function() a, ": {Start: 28},
		`r:plot("a", { kind = "li`:     {Start: 22, InString: true, Callee: []string{"r", "plot"}, CalleeIsMethod: true, Argument: 1, Keys: []string{"kind"}},
	} {
		if got := CursorAt(before); !reflect.DeepEqual(got, want) {
			t.Errorf("%q\n got %+v\nwant %+v", before, got, want)
		}
	}
}

func TestAnyTextCanBeRead(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		source := rapid.StringMatching(`(local|function|end|--|\[\[|\]\]|[-a1 ,.:="'\\(){}\[\]\né]){0,12}`).Draw(t, "source")
		if start := CursorAt(source).Start; start < 0 || start > len(source) {
			t.Fatalf("the word starts at %d", start)
		}
		Standalone(WithoutLocals(source))
	})
}
