package scripts_test

import "testing"

func TestTheSchoolsForecastHoldsTheLaterCounts(t *testing.T) {
	out := run(t, "school_flu.lua", "draws=400", "replicates=200")
	for day, boys := range map[int]float64{7: 258, 9: 189, 12: 29} {
		const query = "SELECT avg(value < ?) FROM measures JOIN runs USING (run) WHERE runs.name = 'carry_on' AND t = ?"
		if below := out.rows(query, boys, day)[0][0]; below < 0.025 || below > 0.975 {
			t.Errorf("on day %d, %g of the forecast lies below the %g who were in bed", day, below, boys)
		}
	}
	if carryOn, treated := out.meanFinal("carry_on", "S"), out.meanFinal("treatment", "S"); treated <= carryOn {
		t.Errorf("%g boys escape with treatment, and %g without", treated, carryOn)
	}
	out.wrote("school_flu.png")
}
