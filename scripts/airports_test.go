package scripts_test

import (
	"strings"
	"testing"

	"epish/internal/testkit/testenv"
)

func TestAirportsSpreadOverRealRoutes(t *testing.T) {
	routes := testenv.Shared(t, "networks", "pajek_USAir97.net")
	out := run(t, "airports.lua", "routes="+routes, "weighted=true", "travellers=3000", "replicates=4")
	if reached := out.sample("SELECT value FROM measures WHERE run = 1").Mean(); !strings.HasPrefix(out.stdout, "332 airports") || reached < 10 {
		t.Errorf("%v airports were reached, in\n%s", reached, out.stdout)
	}
	out.wrote("figures/airports.png")
}

func TestAirportsThatNoRouteLeadsToAreSpared(t *testing.T) {
	routes := given(t, "routes.csv", "from,to\nLIS,OPO\nOPO,FAO\nAKL,WLG\n")
	out := run(t, "airports.lua", "routes="+routes, "origin=LIS", "travellers=500", "replicates=5", "beta=2", "flights=1")
	if most := out.rows("SELECT max(value) FROM measures")[0][0]; most != 3 {
		t.Errorf("%v airports were reached, want 3", most)
	}
	refuses(t, `"LISS"`, "airports.lua", "routes="+routes, "origin=LISS")
}
