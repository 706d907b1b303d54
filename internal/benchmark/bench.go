package main

import (
	"bufio"
	"context"
	_ "embed"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"epish/engine/graph"
)

//go:embed work.lua
var workScript []byte

// bench is a scratch folder with everything that the rows run.
type bench struct {
	folder, epish string
	peers         map[string]string
	// readings holds the costly ones that several rows share.
	readings map[jobRound]reading
}

func newBench(ctx context.Context, epish string, peers map[string]string) (*bench, error) {
	if strings.ContainsRune(epish, filepath.Separator) { // the jobs run in other folders
		var err error
		if epish, err = filepath.Abs(epish); err != nil {
			return nil, err
		}
	}
	folder, err := os.MkdirTemp("", "epish-benchmark-")
	if err != nil {
		return nil, err
	}
	b := &bench{folder: folder, epish: epish, peers: peers, readings: map[jobRound]reading{}}
	if epish == "" {
		b.epish = filepath.Join(folder, "epish")
		if output, failure := exec.CommandContext(ctx, "go", "build", "-o", b.epish, "epish/cmd/epish").CombinedOutput(); failure != nil {
			err = fmt.Errorf("cannot build epish; run this in the checkout, or give --epish: %w\n%s", failure, output)
		}
	}
	if err != nil {
		return nil, errors.Join(err, b.close())
	}
	return b, nil
}

func (b *bench) close() error { return os.RemoveAll(b.folder) }

// edgeFile returns the file of a job's graph, which it writes the first time.
func (b *bench) edgeFile(j job) (string, error) {
	path := filepath.Join(b.folder, fmt.Sprintf("%s-%d.txt", j.graph, j.nodes))
	if _, err := os.Stat(path); err == nil {
		return path, nil
	}
	file, err := os.Create(path)
	if err != nil {
		return "", err
	}
	w := bufio.NewWriter(file) // whose Flush reports any error
	switch j.graph {
	case "mixed":
	case "herds":
		writeMoves(w, j.nodes, j.groups)
	default:
		err = writeEdges(w, j.graph, j.nodes)
	}
	return path, errors.Join(err, w.Flush(), file.Close())
}

func writeEdges(w io.Writer, kind string, nodes int) error {
	g, err := buildGraph(kind, nodes)
	if err != nil {
		return err
	}
	for e := range g.All() {
		_, _ = fmt.Fprintln(w, e.From, e.To)
	}
	return nil
}

// writeMoves makes up a cattle trade as large, for each animal, as that of SimInf's example:
// 466,692 moves of 196,168 animals in four years, of which two in five are births, two deaths and one a sale.
func writeMoves(w io.Writer, animals, herds int) {
	r, sizes := rand.New(rand.NewPCG(1, 1)), make([]int, herds+1)
	move := func(day, from, to int) {
		sizes[from]--
		sizes[to]++
		_, _ = fmt.Fprintln(w, day, from, to)
	}
	for animal := range animals {
		move(0, 0, 1+animal%herds)
	}
	for i, moves := 0, animals*466_692/196_168; i < moves; i++ {
		day, from, to := 1+i*1460/moves, 0, 0
		for i%5 >= 2 && (from == 0 || sizes[from] < animals/herds/2) {
			from = 1 + r.IntN(herds)
		}
		for i%5 != 2 && i%5 != 3 && (to == 0 || to == from) {
			to = 1 + r.IntN(herds)
		}
		move(day, from, to)
	}
}

func buildGraph(kind string, nodes int) (*graph.Graph, error) {
	r := rand.New(rand.NewPCG(1, 1))
	if kind == "barabasi" {
		return graph.BarabasiAlbert(nodes, 5, r)
	}
	return graph.ErdosRenyi(nodes, 10/float64(nodes-1), r)
}
