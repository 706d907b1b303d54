package luafit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"

	lua "github.com/yuin/gopher-lua"

	"epish/internal/base/memory"
	"epish/internal/fitting/abc"
	"epish/internal/fitting/fit"
	"epish/internal/fitting/mle"
	"epish/internal/fitting/pmcmc"
	"epish/internal/fitting/search"
	"epish/internal/jobs/experiment"
	"epish/internal/results/runlog"
	"epish/luabind/internal/api"
	"epish/luabind/internal/runs"
	"epish/luabind/internal/scenario"
	"epish/luabind/internal/sims"
)

const (
	usualDraws, usualChains = 2000, 4
	fewestInChain           = 10
	mostChains              = 10_000
)

func fitFunction() api.Function {
	chains := api.NumberWhere("integer", fmt.Sprint("a whole number from 1 to ", mostChains), func(x float64) bool { return api.Natural.Accepts(lua.LNumber(x)) && x <= mostChains })
	return api.Function{
		Name: "epi.fit", Returns: "Fit", ScriptOnly: true,
		Params: api.Options(
			api.Field{Name: "name", Type: api.String, Help: "Logged as runs.name, in place of the scenario's or else \"fit\"."},
			api.Field{Name: "scenario", Type: api.Either(scenario.Type, api.Func("fun(p: table): table")), Required: true,
				Help: "A scenario, whose model's parameters the priors name, or a function that makes one from their values. Each call of that gets the same random numbers."},
			dataField, observeField,
			api.Field{Name: "priors", Type: api.MapOf(api.Dist.Type), Required: true, Help: "A distribution for each parameter that is fitted, be it the model's or only in observe."},
			api.Field{Name: "method", Type: api.OneOf(string(fit.PMCMC), string(fit.MLE), string(fit.ABC)), Default: lua.LString(fit.PMCMC),
				Help: "Particle MCMC for the exact posterior, iterated filtering for the maximum likelihood within the priors' ranges, or sequential ABC."},
			api.Field{Name: "draws", Type: scenario.ReplicatesType, Help: fmt.Sprintf("How many are kept over all chains: %d without it. MLE has none.", usualDraws)},
			api.Field{Name: "chains", Type: chains, Default: lua.LNumber(usualChains), Help: "Independent searches, whose agreement is the check. Shards share them out."},
			api.Field{Name: "particles", Type: scenario.ReplicatesType, Help: "The number in each filter, in place of each chain's own choice. MLE uses multiples of it, and ABC has none."},
			api.Field{Name: "distance", Type: api.Func("fun(simulated: table[], data: table[], p: table): number"),
				Help: "For ABC: how far some simulated rows are from the data's. Without it, the root mean square of the differences between square roots."},
			api.Field{Name: "tolerance", Type: api.NotNegative, Help: "For ABC: the distance to stop at. Without it, ABC stops when under 1% of simulations are near enough."},
			seedField,
			api.Field{Name: "reuse", Type: api.Natural, Help: "The number of a logged fit with the same options, which is returned, ready to forecast from, in place of fitting again."},
		),
		Help:    "Fits a scenario's parameters to data, on every core, and logs the fit as a run.",
		Example: exampleFit + "print(fit)\nprint(fit.params.beta.mean)",
		Run:     runFit,
	}
}

// checkOptions refuses those that the method would take no notice of.
func checkOptions(c api.Call, method fit.Method) error {
	unused := map[fit.Method][]string{fit.PMCMC: {"distance", "tolerance"}, fit.MLE: {"distance", "tolerance", "draws"}, fit.ABC: {"particles"}}
	for _, option := range unused[method] {
		if c.Option(option).Given() {
			return fmt.Errorf("method %q has no use for %s; leave it out", method, option)
		}
	}
	draws, chains := cmp.Or(c.Option("draws").Int(), usualDraws), c.Option("chains").Int()
	if method != fit.MLE && draws < fewestInChain*chains {
		return fmt.Errorf("%d draws are too few for %d chains; give at least %d for each", draws, chains, fewestInChain)
	}
	const bytesPerDraw = 500
	return memory.Require(bytesPerDraw*float64(draws), fmt.Sprintf("a fit of %d draws", draws), "ask for fewer")
}

func runFit(call api.Call) (lua.LValue, error) {
	c, host, method := &caller{Call: call}, call.Host(), fit.Method(call.Option("method").Text())
	if err := checkOptions(call, method); err != nil {
		return nil, err
	}
	s, err := readSetting(call, call.Option("priors"), method != fit.ABC)
	if err != nil {
		return nil, err
	}
	if len(s.priors) == 0 {
		return nil, errors.New("priors is empty, so there is nothing to fit; give one, as in { beta = epi.dist.uniform { min = 0, max = 5 } }")
	}
	hasFunctions := call.Option("distance").Given() || slices.ContainsFunc(s.densities, func(fn *lua.LFunction) bool { return fn != nil })
	if err := s.tracePriors(c, hasFunctions); err != nil {
		return nil, err
	}
	p, err := s.prepare(c, nil)
	if err != nil {
		return nil, err
	}
	interpreters := sims.NewInterpreters(host.Context(), host.Job.Workers())
	defer interpreters.Close()
	p.planFit(method, interpreters)
	run, err := p.runOrReuse()
	if err != nil {
		return nil, err
	}
	return runs.NewFit(call, &runs.Fitted{Logged: &runs.Logged{Run: run}, Forecast: func(c api.Call) (lua.LValue, error) { return s.forecast(c, run) }})
}

func (p *prepared) runOrReuse() (*runlog.Run, error) {
	host := p.caller.Host()
	if number := p.caller.Option("reuse"); number.Given() {
		return host.Job.ReuseFit(host.Context(), number.Int(), p.plan)
	}
	logged, err := host.Job.Run(host.Context(), experiment.Batch{Kind: runlog.Fit, Plans: []*experiment.Plan{p.plan}})
	if err != nil {
		return nil, err
	}
	return logged[0], nil
}

func (p *prepared) planFit(method fit.Method, interpreters *sims.Interpreters) {
	option := p.caller.Option
	problem := search.Problem{Model: p.modelOn(interpreters), Priors: p.priors, Particles: option("particles").Int(), Chains: option("chains").Int()}
	for _, note := range problem.FindLimits(func(values []float64) error { _, err := p.startAt(interpreters, values); return err }) {
		if p.caller.Host().Context().Err() == nil {
			p.caller.note(note)
		}
	}
	if method != fit.MLE {
		problem.Draws = cmp.Or(option("draws").Int(), usualDraws)
	}
	approximate := &abc.Problem{Problem: problem, Distance: p.distance(option("distance").Function()), Tolerance: -1}
	if option("tolerance").Given() {
		approximate.Tolerance = option("tolerance").Number()
	}
	spec := fit.Spec{Method: method, Draws: problem.Draws, Data: p.model.Data}
	for i, prior := range p.priors {
		spec.Priors = append(spec.Priors, fit.Prior{
			Name: p.model.Params[i], Text: shortened(prior.String()), Min: fit.Number(prior.Quantile(0)), Max: fit.Number(prior.Quantile(1)),
			Discrete: prior.Quantile(0.5) == prior.Quantile(0.5+1e-9) || prior.Quantile(0.5) == prior.Quantile(0.5-1e-9),
		})
	}
	p.chooseSeed()
	p.plan.Name, p.plan.Replicates = cmp.Or(option("name").Text(), p.plan.Name, fit.UsualName), problem.Chains
	p.plan.Fit = &experiment.FitPlan{
		FitSpec: runlog.FitSpec{Spec: spec}, Chains: problem.Chains, Settings: fmt.Sprint(p.priors, p.model.Observations, problem.Particles, approximate.Tolerance),
		RunChain: func(ctx context.Context, task *fit.Task) error {
			switch method {
			case fit.ABC:
				return abc.Run(ctx, approximate, task)
			case fit.MLE:
				return mle.Run(ctx, &problem, task)
			default:
				return pmcmc.Run(ctx, &problem, task)
			}
		},
	}
}

var longNumber = regexp.MustCompile(`\d+\.\d{7,}`)

// shortened rounds the arguments that were worked out, such as a lognormal's from its mean.
func shortened(text string) string {
	return longNumber.ReplaceAllStringFunc(text, func(number string) string {
		x, _ := strconv.ParseFloat(number, 64) // it has matched
		return strconv.FormatFloat(x, 'g', 6, 64)
	})
}

// distance gives a user's function the simulated values as rows like the data's.
func (p *prepared) distance(fn *lua.LFunction) abc.Distance {
	c, data := p.caller, &p.model.Data
	if fn == nil {
		return abc.RootDistance(data)
	}
	rows := c.Option("data").Lua
	return func(simulated [][]fit.Number, values []float64) (float64, error) {
		distance, err := c.number("distance", fn, +1, func() []lua.LValue {
			list := c.L.CreateTable(len(data.Times), 0)
			for i, t := range data.Times {
				row := c.L.CreateTable(0, 1+len(simulated))
				row.RawSetString("t", lua.LNumber(t))
				for j, column := range data.Columns {
					row.RawSetString(column.Name, lua.LNumber(simulated[j][i]))
				}
				list.RawSetInt(i+1, row)
			}
			return []lua.LValue{list, rows, c.point(p.fixed, p.model.Params, values)}
		})
		if err == nil && distance < 0 {
			err = fmt.Errorf("distance returned %g; it must be 0 or more, so take math.abs of a difference", distance)
		}
		return distance, err
	}
}
