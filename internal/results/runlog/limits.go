package runlog

import (
	"context"
	"fmt"
	"os"
	"strconv"
	"sync/atomic"
	"time"

	"epish/internal/base/memory"
)

// Nothing can tell an endless recursive query from a long one, so all have a limit
// on their time. It grows with the log, which an honest query may have to go through.
const (
	secondsVariable = "EPISH_RECURSION_SECONDS"
	leastSeconds    = 10
	bytesPerSecond  = 5 << 20
)

const smallerQuery = "ask for less, with WHERE or LIMIT; a recursive query needs one of them to end"

func (l *Log) recursionSeconds() (float64, error) {
	text := os.Getenv(secondsVariable)
	if text == "" {
		return float64(leastSeconds + (l.at.size("")+max(l.at.size(walFile), 0))/bytesPerSecond), nil
	}
	seconds, err := strconv.ParseFloat(text, 64)
	if err != nil || !(seconds > 0) {
		return 0, fmt.Errorf("%s is %q; it must be a number of seconds above 0, or inf", secondsVariable, text)
	}
	return seconds, nil
}

// longestValue leaves room for the copies that printing a value takes.
func longestValue() int { return int(min(memory.Limit()/32, 1e9)) }

// limits stops a user's query that takes too much memory or, if it is recursive, time.
type limits struct {
	recursive *atomic.Bool
	// inSink says that the query waits for whoever takes its rows, which costs it no time.
	inSink atomic.Bool
}

// enforce returns when ctx ends, or else with the limit that the query has passed.
func (q *limits) enforce(ctx context.Context, log *Log) error {
	const interval = 20 * time.Millisecond
	var (
		growth       memory.Growth
		spent, limit float64
		err          error
	)
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return nil
		case <-ticker.C:
		}
		if !growth.CanGoOn() {
			return &memory.Error{What: "the query's result", Remedy: smallerQuery}
		}
		if !q.recursive.Load() || q.inSink.Load() {
			continue
		}
		if limit == 0 {
			if limit, err = log.recursionSeconds(); err != nil {
				return err
			}
		}
		if spent += interval.Seconds(); spent > limit {
			return fmt.Errorf("the recursive query passed its limit of %g s and may never end; "+
				"give it a WHERE or LIMIT that ends it, or allow more with %s=600", limit, secondsVariable)
		}
	}
}
