package lua51

import (
	"runtime/debug"
	"runtime/metrics"
	"sync"
	"sync/atomic"
	"time"

	"epish/internal/base/memory"

	lua "github.com/yuin/gopher-lua"
)

// The memory limit counts Lua's data alone, so that a large graph held by Go
// never trips it. gopher-lua keeps no accounts. Instead a watchdog polls the
// heap, and when that has grown enough for the limit to be in doubt it calls a
// census: each running State measures what it holds, and any that finds the
// total over the limit stops. The watchdog also stops a State whose graphs and
// simulations take the whole process past memory.Limit.

const (
	usualLimit = 2 << 30
	pollEvery  = 10 * time.Millisecond
)

var (
	memoryLimit   atomic.Int64
	currentCensus atomic.Pointer[census]
	processIsFull atomic.Bool
	startWatchdog = sync.OnceFunc(func() { go watchHeap() })
)

// Growing a table briefly takes over twice its size, and garbage as much again.
func init() { memoryLimit.Store(min(usualLimit, memory.Limit()/10*3)) }

// MemoryLimit returns how many bytes the data of all States together may take.
// It starts at 2 GB, or 30% of memory.Limit if that is less.
func MemoryLimit() int64 { return memoryLimit.Load() }

// SetMemoryLimit changes the limit for the whole process.
func SetMemoryLimit(bytes int64) { memoryLimit.Store(bytes) }

// MemoryError is the cause of the error that a call ends with at the limit.
type MemoryError struct{ Limit int64 }

func (e *MemoryError) Error() string {
	return "out of memory: Lua's data would exceed the limit of " + memory.Size(e.Limit) + "; if that is intended, raise it with --max-memory"
}

// checkAllocation stops the State before it makes a single object over the limit.
func checkAllocation(L *lua.LState, bytes float64) {
	if limit := MemoryLimit(); bytes > float64(limit) {
		s := Of(L)
		s.signal.stop(&MemoryError{limit})
		s.checkHalt()
	}
}

type census struct{ total atomic.Int64 }

func watchHeap() {
	if debug.SetMemoryLimit(-1) > memory.Limit() {
		debug.SetMemoryLimit(memory.Limit()) // so that garbage is collected in time
	}
	sample := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	latest := &census{}
	var lowest int64 // the least that the heap has been since the last census
	for range time.Tick(pollEvery) {
		metrics.Read(sample)
		heap, limit := int64(sample[0].Value.Uint64()), MemoryLimit()
		lowest = min(lowest, heap)
		if heap > memory.Limit()/10*9 {
			processIsFull.Store(true)
			alarms.Add(1)
		}
		// The floor keeps a State that lives near the limit from being measured without end.
		if room := max(limit-latest.total.Load(), limit/2); heap-lowest > room {
			latest, lowest = &census{}, heap
			currentCensus.Store(latest)
			alarms.Add(1)
		}
	}
}

func (g *signal) answerCensus() error {
	// A little must be left over, or garbage would be collected without pause.
	if processIsFull.Swap(false) && !memory.Fits(float64(memory.Limit())/20) {
		return &memory.Error{What: "the script's graphs, simulations and data", Remedy: "keep fewer or smaller ones"}
	}
	c := currentCensus.Load()
	if c == g.state.census {
		return nil
	}
	g.state.census = c
	limit := MemoryLimit()
	if size := g.state.measure(limit); c.total.Add(size) > limit {
		c.total.Add(-size) // about to be freed, so the others may carry on
		return &MemoryError{limit}
	}
	return nil
}
