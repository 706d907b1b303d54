package memory

import (
	"io/fs"
	"math"
	"path"
	"regexp"
	"strconv"
	"strings"
	"syscall"
)

const unlimited = math.MaxInt64

// system reads the files in which Linux describes the machine and the process.
// Other systems lack them, and so give no limit.
type system struct{ root fs.FS }

func (s system) text(name string) string {
	text, _ := fs.ReadFile(s.root, name)
	return string(text)
}

// kilobytes returns, in bytes, a line such as "MemTotal: 123 kB", or 0.
func (s system) kilobytes(name, key string) int64 {
	_, rest, _ := strings.Cut("\n"+s.text(name), "\n"+key+":")
	number, _, _ := strings.Cut(rest, " kB")
	n, _ := strconv.ParseInt(strings.TrimSpace(number), 10, 64)
	return n << 10
}

// physical is the least of the machine's memory and the share of each control
// group, of version 1 or 2, that the process is in. Slurm and containers set those.
func (s system) physical() int64 {
	least := int64(unlimited)
	if total := s.kilobytes("proc/meminfo", "MemTotal"); total > 0 {
		least = total + s.kilobytes("proc/meminfo", "SwapTotal")
	}
	for _, version := range []struct{ line, folder, file string }{
		{`^0::(.*)$`, "sys/fs/cgroup", "memory.max"},
		{`^\d+:(?:[^:]*,)?memory(?:,[^:]*)?:(.*)$`, "sys/fs/cgroup/memory", "memory.limit_in_bytes"},
	} {
		group := "/"
		if found := regexp.MustCompile("(?m)" + version.line).FindStringSubmatch(s.text("proc/self/cgroup")); found != nil {
			group = path.Join("/", found[1])
		}
		for ; ; group = path.Dir(group) {
			text := s.text(path.Join(version.folder, group, version.file))
			if n, err := strconv.ParseInt(strings.TrimSpace(text), 10, 64); err == nil && n > 0 {
				least = min(least, n)
			}
			if group == "/" {
				break
			}
		}
	}
	return least
}

// addressSpace is what ulimit -v and -d leave for the heap, of which mapped bytes exist.
func (s system) addressSpace(mapped int64) int64 {
	least := int64(unlimited)
	for resource, key := range map[int]string{syscall.RLIMIT_AS: "VmSize", syscall.RLIMIT_DATA: "VmData"} {
		var limit syscall.Rlimit
		if syscall.Getrlimit(resource, &limit) == nil && limit.Cur < unlimited {
			// Go reserves over a gigabyte that it never uses.
			least = min(least, int64(limit.Cur)-max(s.kilobytes("proc/self/status", key)-mapped, 0))
		}
	}
	return least
}
