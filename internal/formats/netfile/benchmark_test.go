package netfile

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"epish/engine/graph"
)

// BenchmarkLoad reads random graphs of mean degree 10, as Save writes them.
func BenchmarkLoad(b *testing.B) {
	for _, edges := range []int{1_000_000, 10_000_000} {
		for _, extension := range []string{"txt", "csv.gz", "graphml"} {
			b.Run(fmt.Sprintf("%s/%d", extension, edges), func(b *testing.B) {
				g, err := graph.ErdosRenyi(edges/5, 50/float64(edges), rand.New(rand.NewPCG(1, 1)))
				if err != nil {
					b.Fatal(err)
				}
				path := filepath.Join(b.TempDir(), "g."+extension)
				if _, err := Save(b.Context(), g, path, false); err != nil {
					b.Fatal(err)
				}
				if info, err := os.Stat(path); err == nil {
					b.SetBytes(info.Size())
				}
				b.ReportAllocs()
				for b.Loop() {
					if _, _, err := Load(b.Context(), path, Options{}); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
