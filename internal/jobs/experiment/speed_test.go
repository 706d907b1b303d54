//go:build unix

package experiment

import (
	"fmt"
	"syscall"
	"testing"
	"time"

	"epish/engine"
)

func processorTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it cannot fail for this process
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// BenchmarkLogging alternates the same replicates of SIR on the bare engine and
// through the log, its summary included, and reports the processor time added.
func BenchmarkLogging(b *testing.B) {
	for _, c := range []struct {
		name              string
		nodes, replicates int
		record            engine.Record
	}{
		{"default", 100_000, 40, engine.Record{}},
		{"default", 1000, 4000, engine.Record{}},
		{"outcomes", 1000, 4000, engine.Record{NoSeries: true}},
		{"events", 100_000, 2, engine.Record{Events: true}},
	} {
		b.Run(fmt.Sprintf("%s/%d", c.name, c.nodes), func(b *testing.B) {
			scenario := sir(randomGraph(c.nodes), 0.3, 10)
			scenario.Seed, scenario.Record = 1, c.record
			bare := scenario
			bare.Record = engine.Record{NoSeries: true}
			var without, with time.Duration
			for b.Loop() {
				start := processorTime()
				runner := must(engine.NewRunner(&bare))
				for replicate := range c.replicates {
					must(runner.Run(b.Context(), replicate+1))
				}
				middle := processorTime()
				job := newJob(b, Options{Workers: 1})
				must(must(job.Run(b.Context(), single(planOf(scenario, c.replicates, nil))))[0].Summary(b.Context()))
				check(b, job.Close())
				without, with = without+middle-start, with+processorTime()-middle
			}
			b.ReportMetric(100*float64(with-without)/float64(without), "%added")
			b.ReportMetric(float64(with-without)/1e3/float64(b.N*c.replicates), "µs-added/replicate")
		})
	}
}

// BenchmarkTwoWorkers reports how many times as fast two workers are as one, log included.
func BenchmarkTwoWorkers(b *testing.B) {
	for _, c := range []struct{ nodes, replicates int }{{100_000, 60}, {1000, 10_000}} {
		b.Run(fmt.Sprint(c.nodes), func(b *testing.B) {
			batch := single(planOf(sir(randomGraph(c.nodes), 0.3, 10), c.replicates, nil))
			var took [2]time.Duration
			for b.Loop() {
				for i := range took {
					start := time.Now()
					must(newJob(b, Options{Workers: i + 1}).Run(b.Context(), batch))
					took[i] += time.Since(start)
				}
			}
			b.ReportMetric(float64(took[0])/float64(took[1]), "speed-up")
		})
	}
}
