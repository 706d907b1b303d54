// Package memory refuses work that would not fit, because Go cannot recover once
// it has run out: the process ends with a trace, or the system kills it.
package memory

import (
	"fmt"
	"os"
	"runtime"
	"runtime/metrics"
	"sync"
)

// bounds is what the system allows the heap.
type bounds struct {
	limit int64
	// addressSpace is asked each time, since every new thread takes some.
	addressSpace func(mapped int64) int64
}

var allowed = sync.OnceValue(func() bounds {
	s := system{os.DirFS("/")}
	_, mapped := measure()
	// The rest is for threads, SQLite and what grows between two checks.
	return bounds{min(s.physical()/10*9, s.addressSpace(mapped)/10*8), s.addressSpace}
})

// Limit returns the most bytes that the process's data may take.
func Limit() int64 { return allowed().limit }

// Error says that some work would pass the Limit.
type Error struct {
	// What is the work, such as "the graph", and Remedy what the user can do.
	What, Remedy string
}

func (e *Error) Error() string {
	return fmt.Sprintf("%s would pass the memory limit of %s, which is what this machine, job or ulimit leaves; %s",
		e.What, Size(Limit()), e.Remedy)
}

// Size writes a number of bytes as people read it.
func Size(bytes int64) string {
	if bytes >= 1<<30 {
		return fmt.Sprintf("%.3g GB", float64(bytes)/(1<<30))
	}
	return fmt.Sprintf("%.4g MB", float64(bytes)/(1<<20))
}

// measure returns the bytes that hold data or garbage, and those that Go has mapped.
func measure() (used, mapped int64) {
	samples := []metrics.Sample{
		{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/free:bytes"}, {Name: "/memory/classes/heap/released:bytes"},
	}
	metrics.Read(samples)
	mapped = int64(samples[0].Value.Uint64())
	return mapped - int64(samples[1].Value.Uint64()+samples[2].Value.Uint64()), mapped
}

// reserve is kept free of the address space, which Go takes in blocks of 64 MB.
const reserve = 256 << 20

// fits reports whether there is room for more, which is given the bytes in use.
// It collects garbage before it says no.
func fits(more func(used int64) float64) bool {
	for _, collect := range []bool{false, true} {
		if collect {
			runtime.GC()
		}
		used, mapped := measure()
		bytes, b := more(used), allowed()
		// Freed addresses stay mapped, and may lie in pieces too small to use.
		addressable := float64(mapped)+bytes <= float64(b.addressSpace(mapped)-reserve) || bytes <= float64(mapped-used)/4
		if float64(used)+bytes <= float64(b.limit) && addressable {
			return true
		}
	}
	return false
}

// Fits reports whether some more bytes would stay within the Limit.
func Fits(bytes float64) bool { return fits(func(int64) float64 { return bytes }) }

// slight is the size below which looking would cost more than it saves.
const slight = 4 << 20

// Require returns an *Error unless some more bytes fit.
func Require(bytes float64, what, remedy string) error {
	if bytes < slight || Fits(bytes) {
		return nil
	}
	return &Error{fmt.Sprintf("%s, at about %s,", what, Size(int64(min(bytes, 1<<62)))), remedy}
}

// Growth follows work whose lists grow as it goes. Its zero value is ready.
type Growth struct{ usedAtFirst int64 }

// CanGoOn reports whether all that has been added since its first call could be
// copied to a larger list, as Go does when one is full.
func (g *Growth) CanGoOn() bool {
	return fits(func(used int64) float64 {
		if g.usedAtFirst == 0 || used < g.usedAtFirst {
			g.usedAtFirst = used
		}
		return 1.25 * float64(used-g.usedAtFirst)
	})
}
