package luafit

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	lua "github.com/yuin/gopher-lua"

	"epish/internal/base/rng"
	"epish/luabind/internal/api"
	"epish/luabind/internal/lua51"
)

// caller lets the workers take turns in the script's own Lua state, which is idle while it waits
// for them. The functions that a fit is given run there, and can do all that the script can.
type caller struct {
	api.Call
	lock sync.Mutex
}

// do gives every turn the same random numbers, so that a function's answer depends on its arguments alone.
func (c *caller) do(work func() error) (err error) {
	c.lock.Lock()
	defer c.lock.Unlock()
	host := c.Host()
	defer func(outer func() *rand.Rand) { host.Rand = outer }(host.Rand)
	host.Rand = sync.OnceValue(func() *rand.Rand { return rand.New(new(rng.Stream(host.Job.Seed(), 0, "fit's functions"))) })
	host.Job.Aside(func() { err = work() })
	return err
}

// note tells the user something, with the line of the call, unless that has told it before.
func (c *caller) note(text string) {
	c.lock.Lock()
	defer c.lock.Unlock()
	if text = c.Where() + ": " + text; c.Host().Count(text) == 0 {
		c.Host().Notef("%s", text)
	}
}

// number calls a function that returns one. It may be infinite only with the sign of allowed.
func (c *caller) number(what string, fn *lua.LFunction, allowed int, arguments func() []lua.LValue) (x float64, err error) {
	err = c.do(func() error {
		returned, err := c.Host().Call1(fn, arguments()...)
		number, ok := returned.(lua.LNumber)
		if x = float64(number); err == nil && (!ok || math.IsNaN(x) || math.IsInf(x, -allowed)) {
			return fmt.Errorf("%s returned %s; it must return a number, which may be %s", what, api.Describe(returned), lua51.ToString(c.L, lua.LNumber(math.Inf(allowed))))
		}
		return err
	})
	return x, err
}

// point returns the table that the functions know as p.
func (c *caller) point(fixed map[string]float64, names []string, values []float64) *lua.LTable {
	table := c.L.CreateTable(0, len(fixed)+len(names))
	for _, name := range slices.Sorted(maps.Keys(fixed)) {
		table.RawSetString(name, lua.LNumber(fixed[name]))
	}
	for i, name := range names {
		table.RawSetString(name, lua.LNumber(values[i]))
	}
	return api.Strict(table, "p", "parameter")
}
