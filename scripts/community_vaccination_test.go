package scripts_test

import (
	"fmt"
	"testing"

	"epish/internal/testkit/stattest"
	"epish/internal/testkit/testenv"
)

var infectedDays = "SELECT value FROM measures WHERE name = 'infected_days'" + fmt.Sprintf(atPoint+atPoint, "disease", "method")

func TestCommunityVaccinationMatchesItsReference(t *testing.T) {
	out := run(t, "community_vaccination.lua", "replicates=60",
		"network="+testenv.Shared(t, "networks", "modular_network.dat"),
		"membership="+testenv.Shared(t, "networks", "modular_community.dat"))
	for disease, references := range map[string][4][2]float64{
		"SIS":  {{99589, 17}, {106010, 15}, {96968, 19}, {103370, 16}},
		"SIRS": {{31388, 21}, {34538, 16}, {30410, 18}, {33459, 16}},
	} {
		for i, want := range references {
			// The order of communities of one size is open, and is worth up to 0.5%.
			got, ties := out.sample(infectedDays, disease, i+1), 0.005*want[0]
			nearest := min(max(got.Mean(), want[0]-ties), want[0]+ties)
			stattest.Estimate(t, fmt.Sprint(disease, " by method ", i+1), got.Mean(), got.StdErr(), nearest, want[1])
			if tolerance := ties + 4*(got.StdErr()+want[1]); tolerance > 0.03*want[0] {
				t.Errorf("a tolerance of %g would hide an error of 3%% in %g", tolerance, want[0])
			}
		}
	}
}

func TestCommunitiesWithoutVaccinationMatchTheirReference(t *testing.T) {
	out := run(t, "community_vaccination.lua", "replicates=250", "doses=1000",
		"network="+testenv.Shared(t, "networks", "modular_network.dat"))
	query := "SELECT final FROM outcomes JOIN runs USING (run) WHERE sweep LIKE '%without%' AND state = 'I'" + fmt.Sprintf(atPoint, "disease")
	for disease, want := range map[string][2]float64{"SIS": {613.1, 0.5}, "SIRS": {200.4, 0.7}} {
		got := out.sample(query, disease)
		stattest.Reference(t, disease+" on day 100", got.Mean(), got.StdErr(), want[0], want[1])
	}
}

func TestDealingAmongTheLargestCommunitiesIsBestOnGeneratedNetworks(t *testing.T) {
	out := run(t, "community_vaccination.lua", "settings=1", "replicates=8")
	out.wrote("figures/community_setting_1.png")
	best := out.sample(infectedDays, "SIS", 3).Mean()
	for _, method := range []int{1, 2, 4} {
		if other := out.sample(infectedDays, "SIS", method).Mean(); other <= best {
			t.Errorf("method %d has %g infected-days, and method 3 has %g", method, other, best)
		}
	}
}

func TestEverySettingOfCommunityVaccinationRuns(t *testing.T) {
	out := run(t, "community_vaccination.lua", "replicates=1")
	out.wrote("figures/community_setting_2.png", "figures/community_setting_3.png")
	const runs = 2 * (4 + 8 + 8)
	if ended := out.rows("SELECT count(*) FROM replicates WHERE ended_by = 'stop'")[0][0]; ended != runs {
		t.Errorf("%g runs ended the infection, want %d", ended, runs)
	}
}
