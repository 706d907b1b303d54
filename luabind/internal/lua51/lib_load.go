package lua51

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"

	lua "github.com/yuin/gopher-lua"
)

func init() {
	define("_G", volatile|reflective, functions{
		"dofile": doFile, "load": load, "loadfile": loadFile, "loadstring": load,
		"module": module, "require": require,
	})
	define("package", volatile|reflective, functions{"seeall": seeAll})
}

func giveChunk(L *lua.LState, fn *lua.LFunction, err error) int {
	if err != nil {
		return give(L, lua.LNil, lua.LString(err.Error()))
	}
	return give(L, fn)
}

// load takes a string or a reader, and an environment as in Lua 5.2.
func load(L *lua.LState) int {
	source, isText := asString(L.Get(1))
	name := source
	if !isText {
		reader, pieces := functionArg(L, 1), newText(L, 0)
		for piece := callOnce(L, reader); piece != lua.LNil && piece != lua.LString(""); piece = callOnce(L, reader) {
			if !pieces.addValue(piece) {
				return giveChunk(L, nil, errors.New("reader function must return a string"))
			}
		}
		source, name = pieces.builder.String(), "=(load)"
	}
	proto, err := Compile([]byte(source), chunkName(optionalString(L, 2, name)))
	if err != nil {
		return giveChunk(L, nil, err)
	}
	fn := Of(L).Function(proto)
	if L.Get(4) != lua.LNil {
		fn.Env = tableArg(L, 4)
	}
	return give(L, fn)
}

func chunkName(name string) string {
	const longest = 43
	if strings.HasPrefix(name, "=") || strings.HasPrefix(name, "@") {
		return name[1:]
	}
	end := min(strings.IndexAny(name+"\n", "\r\n"), longest)
	if end < len(name) {
		name = name[:end] + "..."
	}
	return `[string "` + name + `"]`
}

// loadSource takes code that the script wrote itself from the disk, since ReadFile
// may give a copy from before.
func (s *State) loadSource(path string) (*lua.LFunction, error) {
	if s.library.files.written[filepath.Clean(path)] {
		defer func(usual func(string) ([]byte, error)) { s.ReadFile = usual }(s.ReadFile)
		s.ReadFile = os.ReadFile
	}
	return s.LoadFile(path)
}

// loadNearby loads a file from the working directory, or else from beside the script.
func (s *State) loadNearby(path string) (*lua.LFunction, error) {
	fn, err := s.loadSource(path)
	if errors.Is(err, fs.ErrNotExist) && s.Dir != "" && !filepath.IsAbs(path) {
		if fn, err := s.loadSource(filepath.Join(s.Dir, path)); !errors.Is(err, fs.ErrNotExist) {
			return fn, err
		}
	}
	return fn, err
}

func loadFile(L *lua.LState) int {
	fn, err := Of(L).loadNearby(stringArg(L, 1))
	return giveChunk(L, fn, err)
}

func doFile(L *lua.LState) int {
	fn, err := Of(L).loadNearby(stringArg(L, 1))
	if errors.Is(err, fs.ErrNotExist) {
		fail(L, "%v", err)
	} else if err != nil {
		Raise(L, err)
	}
	L.SetTop(0)
	L.Push(fn)
	L.Call(0, lua.MultRet)
	return L.GetTop()
}

const defaultPath = "./?.lua;./?/init.lua"

var loaders = []*lua.LFunction{goFunction(findPreloaded), goFunction(findFile), goFunction(findBuiltIn)}

func (s *State) openPackages(packages, loaded *lua.LTable) {
	list := s.L.CreateTable(len(loaders), 0)
	for _, loader := range loaders {
		list.Append(loader)
	}
	packages.RawSetString("config", lua.LString("/\n;\n?\n!\n-"))
	packages.RawSetString("cpath", lua.LString(""))
	packages.RawSetString("loaded", loaded)
	packages.RawSetString("loaders", list)
	packages.RawSetString("path", lua.LString(defaultPath))
	packages.RawSetString("preload", s.L.NewTable())
}

func packageTable(L *lua.LState, name string) *lua.LTable {
	t, ok := Of(L).library.packages.RawGetString(name).(*lua.LTable)
	if !ok {
		fail(L, "'package.%s' must be a table", name)
	}
	return t
}

// loading stands in package.loaded for a module that has not finished.
var loading = &lua.LUserData{Metatable: lua.LNil}

func require(L *lua.LState) int {
	name, loaded := stringArg(L, 1), packageTable(L, "loaded")
	if value := loaded.RawGetString(name); value == lua.LValue(loading) {
		fail(L, "module '%s' requires itself, directly or through another", name)
	} else if lua.LVAsBool(value) {
		return give(L, value)
	}
	loader := findModule(L, name)

	// A module that fails can be mended and required again, as at the prompt.
	loaded.RawSetString(name, loading)
	defer func() {
		if loaded.RawGetString(name) == lua.LValue(loading) {
			loaded.RawSetString(name, lua.LNil)
		}
	}()
	if value := callOnce(L, loader, lua.LString(name)); value != lua.LNil {
		loaded.RawSetString(name, value)
	} else if loaded.RawGetString(name) == lua.LValue(loading) {
		loaded.RawSetString(name, lua.LTrue)
	}
	return give(L, loaded.RawGetString(name))
}

func findModule(L *lua.LState, name string) lua.LValue {
	var tried strings.Builder
	list := packageTable(L, "loaders")
	for i := 1; i <= list.Len(); i++ {
		switch found := callOnce(L, list.RawGetInt(i), lua.LString(name)).(type) {
		case *lua.LFunction:
			return found
		case lua.LString:
			tried.WriteString(string(found))
		}
	}
	if base, ok := strings.CutSuffix(name, ".lua"); ok {
		fail(L, "module '%s' not found; leave out the extension: require '%s'", name, base)
	}
	fail(L, "module '%s' not found:%s", name, tried.String())
	return nil
}

func findPreloaded(L *lua.LState) int {
	return give(L, packageTable(L, "preload").RawGetString(stringArg(L, 1)))
}

// findFile looks beside the script, and then along package.path.
func findFile(L *lua.LState) int {
	s := Of(L)
	name := strings.ReplaceAll(stringArg(L, 1), ".", "/")
	var paths []string
	if s.Dir != "" {
		paths = append(paths, filepath.Join(s.Dir, name+".lua"), filepath.Join(s.Dir, name, "init.lua"))
	}
	templates, _ := asString(s.library.packages.RawGetString("path"))
	for template := range strings.SplitSeq(templates, ";") {
		if template != "" {
			paths = append(paths, filepath.Clean(strings.ReplaceAll(template, "?", name)))
		}
	}

	var tried strings.Builder
	for _, path := range paths {
		fn, err := s.loadSource(path)
		if err == nil {
			return give(L, fn)
		}
		if !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, syscall.ENOTDIR) {
			Raise(L, err)
		}
		if line := fmt.Sprintf("\n\tno file '%s'", path); !strings.Contains(tried.String(), line) {
			tried.WriteString(line)
		}
	}
	return give(L, lua.LString(tried.String()))
}

func findBuiltIn(L *lua.LState) int {
	s := Of(L)
	if s.Modules == nil {
		return 0
	}
	proto, err := s.Modules(stringArg(L, 1))
	if err != nil {
		Raise(L, err)
	}
	if proto == nil {
		return 0
	}
	return give(L, s.Function(proto))
}

func module(L *lua.LState) int {
	name, loaded := stringArg(L, 1), packageTable(L, "loaded")
	t, ok := loaded.RawGetString(name).(*lua.LTable)
	if !ok {
		if t, ok = L.FindTable(L.G.Global, name, 1).(*lua.LTable); !ok {
			fail(L, "name conflict for module '%s'", name)
		}
		loaded.RawSetString(name, t)
	}
	if t.RawGetString("_NAME") == lua.LNil {
		t.RawSetString("_M", t)
		t.RawSetString("_NAME", lua.LString(name))
		t.RawSetString("_PACKAGE", lua.LString(name[:strings.LastIndex(name, ".")+1]))
	}
	caller := innermostFrame(L).Parent
	if caller == nil || caller.Fn.IsG {
		fail(L, "'module' not called from a Lua function")
	}
	caller.Fn.Env = t
	for i := 2; i <= L.GetTop(); i++ {
		callOnce(L, L.Get(i), t)
	}
	return 0
}

func seeAll(L *lua.LState) int {
	t := tableArg(L, 1)
	if t.Metatable == lua.LNil {
		t.Metatable = L.CreateTable(0, 1)
	}
	L.SetField(t.Metatable, "__index", L.G.Global)
	return 0
}
