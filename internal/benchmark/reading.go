package main

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"os/exec"
	"runtime"
	"time"
)

// side is one of the two things that a row times.
type side interface {
	read(ctx context.Context, b *bench, round int) (reading, error)
}

// reading is what one run of a side cost, and how much it did.
type reading struct {
	// simulating leaves out starting up and making the graph.
	simulating, whole time.Duration
	peakBytes         float64
	changes           []float64 // by replicate
	moves             float64
	effective         float64 // the least effective size of a posterior
	nodes, forks      int
}

// confined returns a command whose every thread, SQLite's too, keeps to some
// cores, where taskset is installed.
func confined(ctx context.Context, cores int, program string, args ...string) (*exec.Cmd, error) {
	if cores > runtime.NumCPU() {
		return nil, fmt.Errorf("%w %d cores", errLacking, cores)
	}
	list := fmt.Sprintf("0-%d", cores-1)
	if exec.CommandContext(ctx, "taskset", "-c", list, "true").Run() == nil {
		program, args = "taskset", append([]string{"-c", list, program}, args...)
	}
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Env = append(cmd.Environ(), fmt.Sprint("GOMAXPROCS=", cores), fmt.Sprint("OMP_NUM_THREADS=", cores))
	return cmd, nil
}

// watch runs a command, hands over each line as it is printed, and returns the time that it took.
func watch(cmd *exec.Cmd, onLine func(string)) (time.Duration, error) {
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	stdout, err := cmd.StdoutPipe()
	if err != nil {
		return 0, err
	}
	began := time.Now()
	if err := cmd.Start(); err != nil {
		return 0, err
	}
	for lines := bufio.NewScanner(stdout); lines.Scan(); {
		onLine(lines.Text())
	}
	if err := cmd.Wait(); err != nil {
		return 0, fmt.Errorf("%w\n%s", err, bytes.TrimSpace(stderr.Bytes()))
	}
	return time.Since(began), nil
}

func seconds(x float64) time.Duration { return time.Duration(x * float64(time.Second)) }
