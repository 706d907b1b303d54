package runs_test

import (
	"encoding/csv"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"epish/internal/jobs/experiment"
	"epish/internal/testkit/testenv"
	"epish/luabind/internal/luatest"
)

// smallFit declares a function that fits weekly rows, too briefly for the result to be trusted.
const smallFit = `
	local function small(changes)
		local options = {
			scenario = { model = epi.models.sir { beta = 0.2, gamma = 0.05 }, space = epi.space.mixed { n = 20 }, init = { I = 2 } },
			data = { { t = 7, date = "2021-12-18", ["=ill"] = 5 }, { t = 14, date = "2021-12-25", ["=ill"] = 9 } },
			observe = { ["=ill"] = { count = "I", noise = "poisson" } },
			priors = { beta = epi.dist.uniform { min = 0.02, max = 1 } }, draws = 80, chains = 2,
		}
		for key, value in pairs(changes or {}) do options[key] = value or nil end
		return epi.fit(options)
	end
`

func TestAFitSummarisesItsDraws(t *testing.T) {
	for _, method := range []string{"pmcmc", "abc"} {
		stdout, stderr, err := luatest.Try(t, smallFit+`
			local fit = small { method = "`+method+`", tolerance = `+fmt.Sprint(method == "abc")+` and 0.5 }
			local beta, rows = fit.params.beta, fit:draws()
			local logged = epi.sql("select sum(value * weight) / sum(weight) as mean, count(*) as n from draws where run = ?", fit)[1]
			assert(math.abs(beta.mean - logged.mean) < 1e-12 and #rows == logged.n and rows[#rows].chain == 2 and rows[#rows].draw == 40)
			assert(beta.low < beta.median and beta.median == beta.estimate and beta.median < beta.high and beta.rhat > 0.9 and beta.ess > 1)
			assert(epi.result(fit.run) == fit and tostring(epi.result()) == tostring(fit) and next(fit.params) == "beta")
			print(fit.method, fit.status, #fit.warnings > 0)
			print(select(2, pcall(function() return fit.params.bta end)))
			print(fit)`)
		for _, want := range []string{method + "\tdone\ttrue", `did you mean "beta"`, "2 rows of =ill by " + strings.ToUpper(method) + ": 80 draws, 2 chains", "Warning: the"} {
			if !strings.Contains(stdout, want) {
				t.Errorf("%s: no %q in\n%s%v", method, want, stdout, err)
			}
		}
		if strings.Count(stderr, "try draws") != 1 || strings.Contains(stdout, "Approximate: ") != (method == "abc") {
			t.Errorf("%s should warn once, and say whether it is approximate:\n%s%s", method, stdout, stderr)
		}
	}
}

func TestAMaximumHasAProfileInterval(t *testing.T) {
	luatest.Prints(t, smallFit+`
		local fit = small { method = "mle", draws = false }
		local best = epi.sql("select value, max(loglik) as loglik from draws where draw = 1")[1]
		local beta = fit.params.beta
		print(beta.estimate == best.value, fit.loglik == best.loglik, beta.low < beta.estimate, beta.estimate < beta.high)
		print(fit:draws()[1].profiled, fit:draws()[2].profiled, tostring(fit):match("95%% profile interval"))`,
		"true\ttrue\ttrue\ttrue\nnil\tbeta\t95% profile interval")
}

func TestForecastsExportTheirQuantiles(t *testing.T) {
	t.Chdir(t.TempDir())
	printed := luatest.Run(t, smallFit+`
		local fit = small()
		local ahead = fit:forecast { tmax = 30, replicates = 41, variants = { usual = {}, ["=cured"] = { params = { gamma = 1 } } } }
		ahead:export("all.csv")
		ahead.results.usual:export("one.csv", { reference_date = "2022-01-01", target = "wk inc", location = "06", quantiles = { 0.75 } })
		print(ahead)
		print("quartile " .. epi.sql("select quantile(value, 0.75) as q from measures where run = 2 and t = 28")[1].q)`)
	if want := "A forecast from the fit of run 1, going on from t = 14 (2021-12-25)."; !strings.Contains(printed, want) {
		t.Errorf("no %q in\n%s", want, printed)
	}
	all, one := readCSV(t, "all.csv"), readCSV(t, "one.csv")
	_, quartile, _ := strings.Cut(strings.TrimSpace(printed), "quartile ")
	for got, want := range map[string]string{
		fmt.Sprint(all[0]):     "[reference_date target horizon location target_end_date scenario_id output_type output_type_id value]",
		fmt.Sprint(all[1][:8]): "[2021-12-25 '=ill 1 all 2022-01-01 usual quantile 0.01]",
		fmt.Sprint(all[92:]):   "[[2021-12-25 '=ill 2 all 2022-01-08 '=cured quantile 0.99 0]]",
		fmt.Sprint(one[2:]):    "[[2022-01-01 wk inc 1 06 2022-01-08 usual quantile 0.75 " + quartile + "]]",
	} {
		if got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

func readCSV(t *testing.T, path string) [][]string {
	t.Helper()
	text, _ := os.ReadFile(path)
	rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil || len(rows) < 2 {
		t.Fatalf("%s has %d rows: %v", path, len(rows), err)
	}
	return rows
}

func TestExportsOfDataWithoutDatesAndBadExports(t *testing.T) {
	t.Chdir(t.TempDir())
	stdout, stderr, err := luatest.Try(t, smallFit+`
		local fit = small { data = { { t = 7, ["=ill"] = 5 } } }
		local ahead = fit:forecast { tmax = 14, replicates = 5 }
		ahead:export("times.csv")
		ahead:export("dates.csv", { reference_date = "2020-02-22" })
		for _, options in ipairs { { target = { ill = "x" } }, { target = {} }, { quantiles = {} }, { reference_date = "4/3/21" } } do
			print(pcall(ahead.export, ahead, "a.csv", options))
		end
		print(pcall(fit.export, fit, "draws.txt"))
		epi.run { model = epi.models.sir { beta = 1, gamma = 1 }, space = epi.space.mixed { n = 5 }, init = { I = 1 } }:export("a.csv")`)
	said := fmt.Sprint(stdout, stderr, err, readCSV(t, "times.csv")[1], readCSV(t, "dates.csv")[1])
	for _, want := range []string{
		"times.csv: the data have no dates", "[7 '=ill 1 all 14 quantile", "[2020-02-22 '=ill 1 all 2020-02-29 quantile",
		`unknown observed column "ill"`, "target is empty", "must list levels", "write it as 2021-03-04", "end its name in .csv", "run 3 is no forecast",
	} {
		if !strings.Contains(said, want) {
			t.Errorf("no %q in\n%s", want, said)
		}
	}
}

func TestAShardWithNoChainRunsToItsEndAndWritesNothing(t *testing.T) {
	t.Chdir(t.TempDir())
	empty := 0
	for index := 1; index <= 3; index++ {
		stdout, _, err := luatest.Try(t, smallFit+`
			local fit = small()
			local ahead = fit:forecast { tmax = 21, replicates = 6 }
			print(fit, fit.params.beta, #fit:draws(), ahead)
			fit:plot("a.png", { kind = "posterior" })
			fit:export("a.csv")
			ahead:plot("b.png")
			ahead:export("b.csv")`, func(o *experiment.Options) { o.Shard = experiment.Shard{Index: index, Count: 3} })
		if files, _ := filepath.Glob("*"); err != nil || files != nil {
			t.Errorf("shard %d wrote %v, with the error %v", index, files, err)
		}
		if strings.Contains(stdout, "no draws of the fit") && strings.Contains(stdout, "- (- to -)\t0") {
			empty++
		}
	}
	if empty != 1 {
		t.Errorf("%d of 3 shards say that they have none of 2 chains", empty)
	}
}

func TestRReadsTheDraws(t *testing.T) {
	testenv.Long(t)
	rscript := testenv.R(t, "posterior")
	t.Chdir(t.TempDir())
	want := luatest.Run(t, smallFit+`
		local chains, weighted = small(), small { method = "abc", tolerance = 0.5 }
		chains:export("chains.csv")
		weighted:export("weighted.csv")
		io.write(string.format("beta 2 40 %.6f %.6f", chains.params.beta.rhat, weighted.params.beta.mean))`)
	command := exec.CommandContext(t.Context(), rscript, "-")
	command.Stdin = strings.NewReader(`
		read <- function(path) posterior::as_draws_df(read.csv(path, check.names = FALSE))
		a <- read("chains.csv"); b <- read("weighted.csv")
		cat(posterior::variables(b), posterior::nchains(a), posterior::niterations(a),
		    sprintf("%.6f", c(posterior::summarise_draws(a)$rhat, sum(b$beta * weights(b)))))
	`)
	if got, err := command.Output(); string(got) != want {
		t.Errorf("R has %q (%v), want %q", got, err, want)
	}
}
