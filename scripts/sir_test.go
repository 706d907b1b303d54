package scripts_test

import (
	"strings"
	"testing"

	"epish/internal/testkit/stattest"
	"epish/internal/testkit/testenv"
)

func TestSIRRunsOnAUsersNetwork(t *testing.T) {
	network := given(t, "my contacts.txt", "ann bo\nbo cy\ncy ann\n")
	out := run(t, "sir.lua", "network="+network, "beta=1", "replicates=4000")
	// One case in a triangle makes 1, 2 or 3 with chances 1/3, 1/6 and 1/2.
	got := out.sample("SELECT final FROM outcomes WHERE state = 'R'")
	stattest.Reference(t, "R", got.Mean(), got.StdErr(), 13.0/6, 0)
}

func TestSIRRunsWithoutArguments(t *testing.T) {
	if out := run(t, "sir.lua"); !strings.Contains(out.stdout, "±") {
		t.Errorf("no intervals in\n%s", out.stdout)
	}
}

// The values are means and standard errors from EoN's fast_SIR.
func TestSIRMatchesEoNOnRealNetworks(t *testing.T) {
	queries := [...]string{
		"SELECT final FROM outcomes WHERE state = 'R'",
		"SELECT peak FROM outcomes WHERE state = 'I'",
		"SELECT end_time FROM replicates",
	}
	for _, row := range []struct {
		file, beta, cases string
		want              [len(queries)][2]float64
	}{
		{"snap_facebook_combined.txt", "0.05", "40", [...][2]float64{{2030.8, 4.1}, {541.4, 1.9}, {14.23, 0.08}}},
		{"snap_ca-GrQc.txt", "0.3", "50", [...][2]float64{{1445.6, 2.6}, {307.2, 1.0}, {14.27, 0.06}}},
	} {
		t.Run(row.file, func(t *testing.T) {
			network := testenv.Shared(t, "networks", row.file)
			out := run(t, "sir.lua", "network="+network, "beta="+row.beta, "cases="+row.cases, "replicates=6000")
			for i, query := range queries {
				got := out.sample(query)
				stattest.Reference(t, query, got.Mean(), got.StdErr(), row.want[i][0], row.want[i][1])
			}
		})
	}
}

func TestSIROnAHospitalsTimedContactsMatchesItsReference(t *testing.T) {
	testenv.Long(t)
	out := run(t, "testdata/hospital.lua", "contacts="+testenv.Shared(t, "networks", "sp_hospital.dat"))
	got := out.sample("SELECT entered FROM outcomes WHERE state = 'I'")
	stattest.Reference(t, "ever infected", got.Mean(), got.StdErr(), 47.56, 0.20)
}
