package lua51

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"epish/internal/testkit/testenv"
)

var (
	programs  = flag.Int("programs", 400, "how many generated programs to compare with lua5.1")
	firstSeed = flag.Int("first-seed", 1, "the seed of the first of them")
)

// runPUC runs source under the reference interpreter, or skips the test.
func runPUC(t *testing.T, source string) string {
	t.Helper()
	puc := testenv.Program(t, "lua5.1")
	path := filepath.Join(t.TempDir(), "test.lua")
	write(t, path, source)
	// Load it under the same name as run does, so that messages agree.
	command := exec.Command(puc, "-e", fmt.Sprintf(`assert(loadstring(io.open(%q):read("*a"), "=test.lua"))()`, path))
	command.Stderr = os.Stderr
	output, err := command.Output()
	if err != nil {
		t.Fatalf("lua5.1: %v", err)
	}
	return string(output)
}

func TestGeneratedProgramsAgreeWithPUCLua(t *testing.T) {
	const batch, heading = 200, "-- program\n"
	differences := 0
	for first, end := *firstSeed, *firstSeed+*programs; first < end; first += batch {
		var sources []string
		var driver strings.Builder
		driver.WriteString(`local run = dofile("testdata/driver.lua")`)
		for seed := first; seed < min(first+batch, end); seed++ {
			sources = append(sources, generate(uint64(seed)))
			fmt.Fprintf(&driver, "\nrun [====[\n%s]====]", sources[len(sources)-1])
		}
		want := strings.Split(runPUC(t, driver.String()), heading)[1:]
		got := strings.Split(mustRun(t, driver.String()), heading)[1:]
		if len(got) != len(sources) || len(want) != len(sources) {
			t.Fatalf("%d programs gave %d outputs, and %d under lua5.1", len(sources), len(got), len(want))
		}
		for i, source := range sources {
			if !strings.HasSuffix(want[i], "\ntrue\n") {
				t.Errorf("seed %d: the program is not valid: %s", first+i, want[i][max(len(want[i])-200, 0):])
			} else if got[i] != want[i] {
				t.Errorf("seed %d: %s", first+i, firstDifference(got[i], want[i]))
			} else {
				continue
			}
			if *programs == 1 {
				t.Log(source)
			}
			if differences++; differences == 20 {
				t.Fatal("to see a program, use -programs 1 -first-seed N")
			}
		}
	}
}

func firstDifference(got, want string) string {
	a, b := strings.Split(got+"\n", "\n"), strings.Split(want+"\n", "\n")
	i := 0
	for i < min(len(a), len(b))-1 && a[i] == b[i] {
		i++
	}
	return fmt.Sprintf("line %d of the output is\n%s\nand should be\n%s", i+1, a[i], b[i])
}
