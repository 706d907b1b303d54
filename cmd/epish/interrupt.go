package main

import (
	"context"
	"os"
	"os/signal"
	"sync/atomic"
	"syscall"
	"time"

	"epish/internal/jobs/experiment"
)

// grace is how long a command gets to notice that it has been interrupted.
const grace = time.Second

// currentJob is the job of the script that is running, if any.
var currentJob atomic.Pointer[experiment.Job]

// interruptible returns a context that Ctrl-C, or a scheduler's SIGTERM, cancels.
func interruptible() (context.Context, context.CancelFunc) {
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}
	ctx, cancel := context.WithCancel(context.Background())
	go func() {
		<-signals
		cancel()
		abandon(signals)
	}()
	return ctx, cancel
}

// abandon ends a process whose work cannot be cancelled, such as building a huge
// graph. It waits only for finished replicates to be logged; whatever else is
// cut short, the log is sound.
func abandon(signals <-chan os.Signal) {
	time.Sleep(grace)
	if job := currentJob.Load(); job != nil && job.Busy() {
		notef("keeping the finished replicates; press Ctrl-C again to stop at once")
		for job.Busy() && len(signals) == 0 {
			time.Sleep(grace / 10)
		}
	}
	os.Exit(conclude(nil, context.Canceled))
}
