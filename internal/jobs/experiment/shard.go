package experiment

import (
	"fmt"
	"strconv"
	"strings"
)

// Shard is the Index-th, from 1, of Count shares of a script's replicates.
type Shard struct{ Index, Count int }

// MaxShards is more than Slurm allows in a job array.
const MaxShards = 10_000_000

// ParseShard reads a shard such as "2/8".
func ParseShard(text string) (Shard, error) {
	before, after, _ := strings.Cut(text, "/")
	index, errIndex := strconv.Atoi(before)
	count, errCount := strconv.Atoi(after)
	if errIndex != nil || errCount != nil || index < 1 || index > count || count > MaxShards {
		return Shard{}, fmt.Errorf("%q is no shard; write 2/8 for the second of eight, counting from 1", text)
	}
	return Shard{index, count}, nil
}

// has deals replicates in turn. Each run starts one shard further on, so that a
// sweep with few replicates at each point still spreads evenly.
func (s Shard) has(ordinal, replicate int) bool {
	return s.Count == 0 || (ordinal+replicate-2)%s.Count == s.Index-1
}

// Database returns the name of the shard's log, where the user gives none.
func (s Shard) Database() string { return fmt.Sprintf("part-%d-of-%d.db", s.Index, s.Count) }
