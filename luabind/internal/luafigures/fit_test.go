package luafigures_test

import (
	"os"
	"strings"
	"testing"

	"epish/luabind/internal/luatest"
)

const fitting = `
	local rows = { { t = 1, date = "2021-12-30", ill = 3, ["<new>"] = 1 }, { t = 2, date = "2021-12-31", ill = 6 } }
	local function small(changes)
		local options = {
			scenario = { model = epi.models.sir { beta = 1, gamma = 0.4 }, space = epi.space.mixed { n = 15 }, init = { I = 2 } },
			data = rows, observe = { ill = { count = "I", noise = "poisson" }, ["<new>"] = { new = "I", noise = "poisson" } }, draws = 60, chains = 2,
			priors = { beta = epi.dist.uniform { min = 0.2, max = 5 }, gamma = epi.dist.uniform { min = 0.1, max = 1 } },
		}
		for key, value in pairs(changes or {}) do options[key] = value or nil end
		return epi.fit(options)
	end
	local fit = small()
	local ahead = fit:forecast { tmax = 5, replicates = 20, variants = { usual = {}, cured = { params = { gamma = 2 } } } }
`

func TestFitsAndForecastsAreDrawn(t *testing.T) {
	t.Chdir(t.TempDir())
	// A label that begins with ! must be absent.
	plots := map[string][]string{
		`data = fit`:                     {"data", "fit", "30 Dec 2021", "&lt;new&gt; (median, middle 95%)", "!forecast begins"},
		`data = fit, y = "ill"`:          {"ill (median, middle 95%)", "!&lt;new&gt; (median, middle 95%)"},
		`data = fit, kind = "posterior"`: {"beta", "gamma", "prior", "!date"},
		`data = fit, kind = "chains"`:    {"chain 2", "log-likelihood"},
		`data = ahead, overlay = { data = { { t = 3, ill = 7 } }, label = "later" }`: {"usual", "cured", "later", "forecast begins", "1 Jan 2022"},
		`data = ahead, where = { variant = "cured" }, overlay = math.exp`:            {"cured", "theory", "!usual"},
		`data = ahead, states = "R"`:                                                     {"usual", "date", "!data"},
		`data = ahead, y = "final.R"`:                                                    {"final.R", "!date"},
		`data = small { method = "abc", tolerance = 1 }, kind = "chains"`:                {"share above"},
		`data = small { method = "mle", draws = false, chains = 1 }, kind = "posterior"`: {"95% interval", "estimate"},
		`data = small { method = "abc", tolerance = 1, data = { { t = math.huge, size = 9 } }, observe = { size = { count = "R" } } }`: {"size at the end", "observed"},
		`data = rows, x = "date", y = "ill", kind = "line"`:                                                                            {"30 Dec 2021", "31 Dec"},
		`data = rows, x = "date", y = "ill"`:                                                                                           {"2021-12-30"},
	}
	script, files := fitting, map[string]string{}
	for options := range plots {
		files[options] = string(rune('a'+len(files))) + ".svg"
		script += `epi.plot { file = "` + files[options] + `", ` + options + " }\n"
	}
	if _, notes, err := luatest.Try(t, script); err != nil || strings.Count(notes, "cut off") != 1 {
		t.Fatalf("only the plot of final counts should say that tmax cut them off: %v\n%s", err, notes)
	}
	for options, labels := range plots {
		svg, _ := os.ReadFile(files[options])
		for _, label := range labels {
			if label, absent := strings.CutPrefix(label, "!"); strings.Contains(string(svg), ">"+label+"<") == absent {
				t.Errorf("with %s, having the label %q is %t", options, label, absent)
			}
		}
	}
}

func TestAnOverlayLiesInItsOwnPanelByTimeOrByDate(t *testing.T) {
	printed := luatest.Run(t, fitting+`
		ahead:plot { overlay = { { t = 4, ill = 7 } } }
		print("and")
		ahead:plot { overlay = { data = { { date = "2022-01-02", ill = 7 } }, x = "date" } }`)
	byTime, byDate, _ := strings.Cut(printed, "\nand\n")
	ill, others, _ := strings.Cut(byTime, "<new>")
	if byTime+"\n" != byDate || strings.Count(ill, "○") != 2 || strings.Contains(others, "○") {
		t.Errorf("the first panel alone should have the point and its legend, and both plots be alike:\n%s", printed)
	}
}

func TestBadPlotsOfFitsAreRefused(t *testing.T) {
	calls := map[string]string{
		`fit:plot { states = "I" }`:                       "for states and outcomes plot a forecast",
		`fit:plot { kind = "chains", y = "bta" }`:         `did you mean "beta"`,
		`fit:plot { kind = "posterior", overlay = rows }`: "take no overlay",
		`epi.plot { fit, ahead }`:                         "a fit is drawn by itself",
		`epi.plot(rows, { overlay = fit })`:               "a fit is drawn by itself",
		`ahead:plot { kind = "posterior" }`:               "is for a fit",
		`epi.plot(rows, { kind = "chains" })`:             "is for a fit",
	}
	for call, want := range calls {
		luatest.Fails(t, fitting+call, want)
	}
}
