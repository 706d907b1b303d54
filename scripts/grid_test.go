package scripts_test

import (
	"fmt"
	"os/exec"
	"strings"
	"testing"

	"epish/internal/testkit/stattest"
	"epish/internal/testkit/testenv"
)

// gridValues are at t = 50, from an independent simulator.
var gridValues = []struct {
	name, query  string
	mean, stdErr float64
}{
	{"S", "SELECT final FROM outcomes WHERE state = 'S'", 35.5, 0.2},
	{"E", "SELECT final FROM outcomes WHERE state = 'E'", 1.61, 0.02},
	{"I", "SELECT final FROM outcomes WHERE state = 'I'", 14.45, 0.09},
	{"R", "SELECT final FROM outcomes WHERE state = 'R'", 49.3, 0.2},
	{"births", "SELECT value FROM measures WHERE name = 'births'", 130.4, 0.3},
	{"deaths", "SELECT value FROM measures WHERE name = 'deaths'", 129.5, 0.1},
}

func TestGridRoughlyMatchesItsReference(t *testing.T) {
	out := run(t, "grid_seir.lua", "replicates=600", "frame_time=50")
	for _, v := range gridValues {
		sample := out.sample(v.query)
		stattest.Estimate(t, v.name, sample.Mean(), sample.StdErr(), v.mean, v.stdErr)
	}
	out.wrote("figures/grid_seir.png", "figures/grid_seir.gif")
}

func TestGridMatchesItsReference(t *testing.T) {
	testenv.Long(t)
	out := run(t, "grid_seir.lua", "replicates=26000", "frame_time=50")
	for _, v := range gridValues {
		check, sample := stattest.Reference, out.sample(v.query)
		if v.name == "E" { // four of the reference's own standard errors are 5% of it
			check = stattest.Estimate
		}
		check(t, v.name, sample.Mean(), sample.StdErr(), v.mean, v.stdErr)
	}
}

const readFrames = `
import ast
n, obstacles, *frames = map(ast.literal_eval, open("resultados.txt"))
assert obstacles == [(2, y) for y in range(-n, n + 1)]
for frame in frames:
    cells = obstacles + [cell for state in frame for cell in state]
    assert len(set(cells)) == len(cells) and all(abs(x) <= n >= abs(y) for x, y in cells)
    print([len(state) for state in frame])
`

func TestGridFramesAreTheFirstReplicateAndPythonReadsThem(t *testing.T) {
	python := testenv.Python(t)
	out := run(t, "grid_seir.lua", "replicates=3", "half_width=6", "susceptible=60", "infected=5", "tmax=12", "clustered=50%")
	got, err := exec.CommandContext(t.Context(), python, "-c", readFrames).CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, got)
	}
	var want strings.Builder
	for time := range 13 {
		counts := out.rows("SELECT count FROM series WHERE replicate = 1 AND t = ? ORDER BY instr('SEIR', state)", time)
		fmt.Fprintf(&want, "[%v, %v, %v, %v]\n", counts[0][0], counts[1][0], counts[2][0], counts[3][0])
	}
	if string(got) != want.String() {
		t.Errorf("the frames hold\n%s\nand the log\n%s", got, &want)
	}
}

func TestGridRefusesWhatDoesNotFit(t *testing.T) {
	refuses(t, "(11, -10) is off the grid", "grid_seir.lua", "wall=11")
	refuses(t, "(3, 40) is off the grid", "grid_seir.lua", "obstacles="+given(t, "o.csv", "x,y\n1,2\n3,40\n"))
	refuses(t, "obstacle 1 needs an x and a y", "grid_seir.lua", "obstacles="+given(t, "o.csv", "a,b\n1,2\n"))
	refuses(t, "100 agents for 20 free cells", "grid_seir.lua", "half_width=2")
	refuses(t, "move_chance is 60", "grid_seir.lua", "move_chance=60")
}

// BenchmarkGridReplicate reports the processor time of a default replicate, and
// its ratio to that of 100,000 empty actions, which should be at most 1.
func BenchmarkGridReplicate(b *testing.B) {
	var replicate, empty float64
	out := run(b, "testdata/grid_speed.lua", fmt.Sprint("rounds=", b.N))
	if _, err := fmt.Sscan(out.stdout, &replicate, &empty); err != nil {
		b.Fatal(err)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(1000*replicate, "ms/replicate")
	b.ReportMetric(replicate/empty, "ratio")
}
