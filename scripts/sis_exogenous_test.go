package scripts_test

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"epish/internal/testkit/stattest"
)

// atPoint selects the runs that have a parameter's value.
const atPoint = " AND run IN (SELECT run FROM params WHERE name = '%s' AND value = ?)"

func TestOutsideAttackMatchesTheBirthDeathChain(t *testing.T) {
	query := "SELECT time_average FROM outcomes WHERE state = 'I'" + fmt.Sprintf(atPoint+atPoint, "gamma", "n")
	for rule, references := range map[string]map[string][6]float64{
		"multiplicative": {
			"0.1": {0.1239, 0.0627, 0.0420, 0.0315, 0.0252, 0.0211},
			"0.6": {0.2511, 0.1325, 0.0899, 0.0680, 0.0547, 0.0457},
			"1.1": {0.6315, 0.5922, 0.6823, 0.8517, 0.9410, 0.9756},
			"1.6": {0.9844, 0.9997, 1.0000, 1.0000, 1.0000, 1.0000},
			"2.6": {0.9998, 1.0000, 1.0000, 1.0000, 1.0000, 1.0000},
		},
		"additive": {
			"0.1": {0.6055, 0.6245, 0.7006, 0.7618, 0.8049, 0.8355},
			"0.6": {0.8458, 0.9159, 0.9436, 0.9577, 0.9662, 0.9719},
			"1.1": {0.9082, 0.9532, 0.9690, 0.9768, 0.9815, 0.9846},
		},
	} {
		gammas := strings.Join(slices.Sorted(maps.Keys(references)), ",")
		out := run(t, "sis_exogenous.lua", "rules="+rule, "gammas="+gammas, "births=")
		out.wrote("figures/sis_exogenous.png")
		for text, chances := range references {
			gamma, _ := strconv.ParseFloat(text, 64)
			for i, want := range chances {
				const roundingError = 0.00005 / 4
				n, what := float64(10*i+10), fmt.Sprint(rule, " ", text, " ", 10*i+10)
				got := out.sample(query, gamma, n)
				stattest.Reference(t, what, got.Mean()/n, got.StdErr()/n, want, roundingError)
				if line := fmt.Sprintf(`(?m)^%s +%s +%g .* %.4f$`, rule, text, n, want); !regexp.MustCompile(line).MatchString(out.stdout) {
					t.Errorf("%s: the exact value is not %.4f in\n%s", what, want, out.stdout)
				}
			}
		}
	}
}

func TestOutsideAttackWithBirthsMatchesItsExactMeans(t *testing.T) {
	out := run(t, "sis_exogenous.lua", "rules=multiplicative", "gammas=1.1", "sizes=20", "births_tmax=10000")
	out.wrote("figures/sis_exogenous_of_living.png", "figures/sis_exogenous_of_largest.png")
	query := "SELECT time_average FROM outcomes JOIN runs USING (run) WHERE sweep = 'sis_exogenous_births' AND state = ?" + fmt.Sprintf(atPoint, "births")
	for births, means := range map[float64]map[string]float64{1.5: {"S": 8.184, "I": 8.805}, 0.7: {"S": 5.014, "I": 3.113}} {
		for state, want := range means {
			got := out.sample(query, state, births)
			stattest.Reference(t, fmt.Sprint(state, " with births at ", births), got.Mean(), got.StdErr(), want, 0.0005/4)
		}
	}
	wrong := out.rows(`SELECT count(*) FROM measures m WHERE value NOT BETWEEN
		(SELECT max(peak) FROM outcomes o WHERE (o.run, o.replicate) = (m.run, m.replicate)) AND
		(SELECT sum(peak) FROM outcomes o WHERE (o.run, o.replicate) = (m.run, m.replicate))`)
	if wrong[0][0] > 0 {
		t.Errorf("in %g replicates the largest population does not fit the states' peaks", wrong[0][0])
	}
}
