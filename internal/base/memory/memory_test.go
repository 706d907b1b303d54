package memory

import (
	"errors"
	"runtime"
	"strings"
	"testing"
	"testing/fstest"
)

func TestTheLeastOfTheMachineAndItsControlGroupsCounts(t *testing.T) {
	const machine = "MemTotal:  8 kB\nMemFree: 1 kB\nSwapTotal: 2 kB\n"
	for name, c := range map[string]struct {
		files map[string]string
		want  int64
	}{
		"not Linux": {nil, unlimited},
		"no groups": {map[string]string{"proc/meminfo": machine}, 10 << 10},
		"version 2": {map[string]string{
			"proc/meminfo": machine, "proc/self/cgroup": "0::/slurm/job\n",
			"sys/fs/cgroup/slurm/job/memory.max": "max\n", "sys/fs/cgroup/slurm/memory.max": "5000\n",
		}, 5000},
		"version 1": {map[string]string{
			"proc/meminfo": machine, "proc/self/cgroup": "5:cpu,cpuacct:/other\n4:memory:/slurm/job/step\n0::/\n",
			"sys/fs/cgroup/memory/slurm/job/step/memory.limit_in_bytes": "9223372036854771712\n",
			"sys/fs/cgroup/memory/slurm/job/memory.limit_in_bytes":      "4000\n",
			"sys/fs/cgroup/memory/other/memory.limit_in_bytes":          "1\n",
		}, 4000},
		"version 1 in a container": {map[string]string{
			"proc/meminfo": machine, "proc/self/cgroup": "4:blkio,memory:/docker/abc\n", "sys/fs/cgroup/memory/memory.limit_in_bytes": "3000\n",
		}, 3000},
	} {
		root := fstest.MapFS{}
		for file, text := range c.files {
			root[file] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := (system{root}).physical(); got != c.want {
			t.Errorf("%s: got %d, want %d", name, got, c.want)
		}
	}
}

func leaveRoom(t *testing.T, bytes int64) {
	usual := allowed
	t.Cleanup(func() { allowed = usual })
	runtime.GC()
	used, _ := measure()
	allowed = func() bounds { return bounds{used + bytes, func(int64) int64 { return unlimited }} }
}

func TestAListThatGrowsForEverEndsInAnError(t *testing.T) {
	leaveRoom(t, 64<<20)
	var list []int64
	var err error
	func() {
		defer Catch(func(caught error) { err = caught })
		for range 100 << 20 {
			list = Append(list, 1)
		}
	}()
	if _, ok := errors.AsType[*Error](err); !ok || len(list) < 2<<20 || len(list) > 8<<20 {
		t.Errorf("got %v after %d items", err, len(list))
	}
}

func TestGarbageDoesNotCountButGrowthDoes(t *testing.T) {
	leaveRoom(t, 64<<20)
	var growth Growth
	for range 20 {
		if Make[byte](20 << 20); !growth.CanGoOn() {
			t.Fatal("garbage was counted")
		}
	}
	kept := Make[byte](40 << 20)
	if growth.CanGoOn() {
		t.Error("there is no room to copy what was added")
	}
	if err := Require(30<<20, "a graph", "shrink it"); err == nil || !strings.Contains(err.Error(), "a graph, at about 30 MB, would pass the memory limit of") {
		t.Errorf("got %v", err)
	}
	runtime.KeepAlive(kept)
}
