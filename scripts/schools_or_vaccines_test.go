package scripts_test

import (
	"math"
	"testing"

	"epish/internal/testkit/testenv"
)

func (o output) meanFinal(variant, state string) float64 {
	deaths := o.sample("SELECT final FROM outcomes JOIN runs USING (run) WHERE name = ? AND state = ?", variant, state)
	return deaths.Mean()
}

func TestVaccinatingTheOldSavesMoreLivesThanClosingSchools(t *testing.T) {
	out := run(t, "schools_or_vaccines.lua", "replicates=4")
	nothing, closed, vaccinated := out.meanFinal("nothing", "D"), out.meanFinal("close_schools", "D"), out.meanFinal("vaccinate_old", "D")
	if !(vaccinated < closed && closed < nothing) {
		t.Errorf("the deaths are %g with nothing, %g with schools closed and %g with vaccines", nothing, closed, vaccinated)
	}
	out.wrote("schools_or_vaccines.png")
}

// The files list the groups in different orders, and only adults meet anyone, so they alone are infected.
func TestSchoolsOrVaccinesMatchesAUsersLabels(t *testing.T) {
	out := run(t, "schools_or_vaccines.lua", "replicates=2", "leap=0.02",
		"sizes="+given(t, "ages.csv", "age,people\n0-17,1000000\n18-64,3000000\n65+,500000\n"),
		"school="+given(t, "school.csv", ",0-17,18-64,65+\n0-17,0,0,0\n18-64,0,1,0\n65+,0,0,0\n"),
		"other="+given(t, "other.csv", ",18-64,65+,0-17\n18-64,7,0,0\n65+,0,0,0\n0-17,0,0,0\n"))
	const finalSizeAtR0Of2 = 0.7968
	if got := (out.meanFinal("nothing", "R") + out.meanFinal("nothing", "D")) / 3e6; math.Abs(got-finalSizeAtR0Of2) > 0.004 {
		t.Errorf("%g of the adults were infected, want %g", got, finalSizeAtR0Of2)
	}
}

func TestSchoolsOrVaccinesRunsOnPublishedMatrices(t *testing.T) {
	file := func(name string) string { return testenv.Shared(t, "contacts", "israel_"+name+".csv") }
	out := run(t, "schools_or_vaccines.lua", "replicates=2", "sizes="+file("sizes"), "school="+file("school"), "other="+file("community"))
	if got := out.rows("SELECT count(DISTINCT stratum), sum(final) FROM stratum_outcomes WHERE run = 1 AND replicate = 1")[0]; got[0] != 18 || got[1] != 7_412_200 {
		t.Errorf("got %g groups and %g people", got[0], got[1])
	}
}
