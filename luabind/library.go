package luabind

import (
	"sync"

	"epish/luabind/internal/api"
	"epish/luabind/internal/datafile"
	"epish/luabind/internal/graphs"
	"epish/luabind/internal/luaanalysis"
	"epish/luabind/internal/luafigures"
	"epish/luabind/internal/luafit"
	"epish/luabind/internal/luatheory"
	"epish/luabind/internal/runs"
	"epish/luabind/internal/scenario"
	"epish/luabind/internal/sims"
	"epish/stdlib"
)

// modules lists every area's declarations, in the order of the reference.
func modules() []api.Module {
	return []api.Module{
		{Namespaces: []api.Namespace{{Name: "epi", Help: "Everything that epish adds to Lua."}}},
		scenario.Module(),
		runs.Module(),
		luaanalysis.Module(),
		luafit.Module(),
		luatheory.Module(),
		luafigures.Module(),
		scenario.Dists(),
		sims.Module(),
		datafile.Module(),
		graphs.Module(),
	}
}

// library returns every declaration, Go's and the standard library's.
var library = sync.OnceValue(func() *api.Library {
	built, err := api.NewLibrary(modules(), stdlib.Files, scenario.AnnotationTypes())
	if err != nil {
		panic(err) // the files are embedded, so every test would fail
	}
	return built
})
