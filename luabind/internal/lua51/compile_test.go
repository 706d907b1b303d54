package lua51

import (
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	lua "github.com/yuin/gopher-lua"
	"github.com/yuin/gopher-lua/parse"
	"golang.org/x/text/encoding/unicode"

	"epish/internal/testkit/testenv"
)

func TestSourceAsEditorsSaveIt(t *testing.T) {
	const plain = "local text = [[é\nb]]\nprint(#text, debug.getinfo(1).currentline)\n"
	utf16 := func(order unicode.Endianness, mark unicode.BOMPolicy) string {
		text, err := unicode.UTF16(order, mark).NewEncoder().String(strings.ReplaceAll(plain, "\n", "\r\n"))
		if err != nil {
			t.Fatal(err)
		}
		return text
	}
	for name, source := range map[string]string{
		"byte-order mark":   "\ufeff" + plain,
		"CRLF":              strings.ReplaceAll(plain, "\n", "\r\n"),
		"CR":                strings.ReplaceAll(plain, "\n", "\r"),
		"UTF-16LE":          utf16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE":          utf16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16 unmarked":   utf16(unicode.LittleEndian, unicode.IgnoreBOM),
		"mark then shebang": "\ufeff#!/usr/bin/env epish\n" + strings.Replace(plain, "]]\n", "]] ", 1),
	} {
		if got := mustRun(t, source); got != "4\t3\n" {
			t.Errorf("%s: printed %q", name, got)
		}
	}
}

func TestModulesAreFoundBesideTheScriptAndMended(t *testing.T) {
	s := newTestState(t)
	s.Dir = t.TempDir()
	const swap = "local a, b = 1, 2; a, b = b, a; return a .. b"
	write(t, filepath.Join(s.Dir, "swap.lua"), "\ufeff"+swap)
	write(t, filepath.Join(s.Dir, "flaky.lua"), "return assert(ready)")
	write(t, filepath.Join(s.Dir, "old.lua"), "module(..., package.seeall) function f() return type(1) end")
	var loaded []string
	s.Loaded = func(path string, _ []byte) { loaded = append(loaded, filepath.Base(path)) }
	s.Modules = func(name string) (*lua.FunctionProto, error) {
		if name == "built_in" {
			return Compile([]byte(swap), name)
		}
		return nil, nil
	}
	s.must(t, `print(require "swap", require "swap", dofile "swap.lua", loadfile "swap.lua"(), require "built_in")
		local first = pcall(require, "flaky"); ready = "ready"; print(first, require "flaky", require "old".f())`)
	if got := s.output.String(); got != "21\t21\t21\t21\t21\nfalse\tready\tnumber\n" {
		t.Errorf("printed %q", got)
	}
	if want := []string{"swap.lua", "swap.lua", "swap.lua", "flaky.lua", "flaky.lua", "old.lua"}; !slices.Equal(loaded, want) {
		t.Errorf("loaded %v, want %v", loaded, want)
	}
}

func TestSharedPrograms(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "lua"), "*.lua"))
	if len(paths) == 0 {
		t.Fatal("no programs")
	}
	for _, path := range paths {
		source, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		want, err := os.ReadFile(strings.TrimSuffix(path, ".lua") + ".out")
		if got := mustRun(t, string(source)); err != nil || got != string(want) {
			t.Errorf("%s printed %q, want %q (%v)", path, got, want, err)
		}
	}
}

func compilePlain(t testing.TB, source string) *lua.FunctionProto {
	t.Helper()
	chunk, err := parse.Parse(strings.NewReader(source), "test.lua")
	if err != nil {
		t.Fatal(err)
	}
	proto, err := lua.Compile(chunk, "test.lua")
	if err != nil {
		t.Fatal(err)
	}
	return proto
}

func TestSoundCodeCompilesUnchanged(t *testing.T) {
	var compare func(name string, got, want *lua.FunctionProto)
	compare = func(name string, got, want *lua.FunctionProto) {
		if !slices.Equal(got.Code, want.Code) || !slices.Equal(got.Constants, want.Constants) ||
			!slices.Equal(got.DbgSourcePositions, want.DbgSourcePositions) {
			t.Fatalf("%s compiles to\n%v\nrather than\n%v", name, got, want)
		}
		for i := range want.FunctionPrototypes {
			compare(name, got.FunctionPrototypes[i], want.FunctionPrototypes[i])
		}
	}
	for _, w := range soundWorkloads {
		proto, err := Compile([]byte(w.source), "test.lua")
		if err != nil {
			t.Fatal(err)
		}
		compare(w.name, proto, compilePlain(t, w.source))
	}
}

func TestLayouts(t *testing.T) {
	for ours, theirs := range map[reflect.Type]reflect.Type{
		reflect.TypeFor[callFrame]():  frameField.Type.Elem(),
		reflect.TypeFor[registers]():  registersField.Type.Elem(),
		reflect.TypeFor[tableParts](): reflect.TypeFor[lua.LTable](),
	} {
		for i := range ours.NumField() {
			a, b := ours.Field(i), theirs.Field(i)
			if a.Name != b.Name || a.Offset != b.Offset || a.Type != b.Type && a.Name != "Parent" {
				t.Errorf("%v has %v where %v has %v", ours, a, theirs, b)
			}
		}
	}
}
