package luafigures

import (
	"math"

	lua "github.com/yuin/gopher-lua"

	"epish/engine"
	"epish/internal/drawing/figures"
	"epish/internal/drawing/render"
	"epish/luabind/internal/api"
	"epish/luabind/internal/scenario"
	"epish/luabind/internal/sims"
)

func animateFunction() api.Function {
	pace := api.NumberWhere("number", "a number from 1 to 50", func(x float64) bool { return x >= 1 && x <= 50 })
	return api.Function{
		Name: "epi.animate",
		Params: []api.Field{
			{Name: "subject", Type: api.Either(scenario.Type, sims.Sim.Type), Required: true,
				Help: "A scenario, or a live simulation, which is filmed from now on and left as it is."},
			{Name: "file", Type: api.String, Required: true, Help: "A name ending in .gif."},
			{Name: "options", Type: api.Record(
				api.Field{Name: "every", Type: api.Positive, Help: "The simulated time between frames. Without it, there are about 100."},
				api.Field{Name: "duration", Type: api.Positive, Help: "The simulated time to film. Without it, to the end."},
				api.Field{Name: "fps", Type: pace, Default: lua.LNumber(10), Help: "Frames a second."},
				api.Field{Name: "title", Type: api.String, Help: "Stands above the picture."},
			)},
		},
		Help: "Films one replicate on a grid, among places or on a small network, as an animated GIF. Nothing is logged.",
		Example: `epi.animate({
  model = epi.models.sir { beta = 2, gamma = 1 },
  space = epi.graph.torus { width = 6, height = 6 }, init = { I = 3 },
}, "outbreak.gif", { every = 0.5, duration = 3 })`,
		ScriptOnly: true,
		Run:        func(c api.Call) (lua.LValue, error) { return nil, animate(c) },
	}
}

func animate(c api.Call) error {
	subject, path, options := c.Arg(0).Lua, c.Arg(1).Text(), c.Arg(2)
	err := render.CheckAnimationPath(path)
	if table, isScenario := subject.(*lua.LTable); isScenario && err == nil {
		subject, err = scenario.Start(c, table, 1) // even if skipped, as it takes a seed
	}
	if err != nil || c.Host().Job.SkipsFigures() {
		return err
	}
	every, duration := options.Get("every").Number(), options.Get("duration")
	if every == 0 {
		if every, err = frameInterval(c, subject, duration); err != nil {
			return err
		}
	}
	film := figures.Film{Animation: render.Animation{Title: options.Get("title").Text(), FramesPerSecond: options.Get("fps").Number()}}
	if err := shoot(c, &film, subject, every, duration); err != nil {
		return err
	}
	return announce(c.Host(), path, film.Save(c.Host().Context(), path))
}

// double is a copy of a live simulation, which can run without disturbing it.
type double struct {
	*engine.Sim
	c      api.Call
	object lua.LValue
}

func newDouble(c api.Call, sim lua.LValue) (*double, error) {
	object, err := c.Host().Call1(c.L.GetField(sim, "fork"), sim)
	if err != nil {
		return nil, err
	}
	replicate, _ := sims.Sim.From(object)
	inner, err := replicate.Engine()
	return &double{inner, c, object}, err
}

// advance goes through Lua, which gets the replicate's callbacks ready.
func (d *double) advance(dt lua.LValue) error {
	_, err := d.c.Host().Call1(d.c.L.GetField(d.object, "advance"), d.object, dt)
	return err
}

// frameInterval rehearses, to learn how long the replicate lasts.
func frameInterval(c api.Call, sim lua.LValue, duration api.Value) (float64, error) {
	rehearsal, err := newDouble(c, sim)
	if err != nil {
		return 0, err
	}
	if err := new(figures.Film).Shoot(rehearsal.Sim); err != nil { // it may be too large
		return 0, err
	}
	start := rehearsal.Time()
	if err := rehearsal.advance(duration.Lua); err != nil {
		return 0, err
	}
	return render.FrameInterval(rehearsal.Result().EndTime - start), nil
}

func shoot(c api.Call, film *figures.Film, sim lua.LValue, every float64, duration api.Value) error {
	actor, err := newDouble(c, sim)
	if err != nil {
		return err
	}
	start, length := actor.Time(), math.Inf(1)
	if duration.Given() {
		length = duration.Number()
	}
	for frame := 1.0; ; frame++ {
		if err := film.Shoot(actor.Sim); err != nil {
			return err
		}
		if frame > 1 && actor.Ended() != engine.Running || (frame-1)*every >= length*(1-1e-9) {
			return nil
		}
		if err := actor.advance(lua.LNumber(max(start+min(frame*every, length)-actor.Time(), 0))); err != nil {
			return err
		}
	}
}
