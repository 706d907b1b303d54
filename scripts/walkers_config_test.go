package scripts_test

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"epish/internal/testkit/stattest"
)

const parameters = `{
  "GraphParam": { "Type": 3, "path": "", "n": 3, "n2": 0, "NS": "[4,9]" },
  "RwParam": { "k": 20, "ki": 10, "lambda": 1, "lambdaS": "[1,2]", "gama": 1, "tau": 1,
    "rwParamArray": [[4, 2, 0, 0, 1, 2]] },
  "VertexParam": { "p": 0.5, "vertexParamArray": "[[0,0.1],[2,0.9]]" },
  "Runs": 2, "Time": 600, "TimeS": "[5,10]", "KS": "[10,15,20]", "OutputDir": "out", "Operation": "sim",
  "DebugLevel": 0, "cont_simulation": false
}`

// config returns the argument for the parameters above, with some pairs of old and new text.
func config(t *testing.T, changes ...string) string {
	t.Helper()
	return "config=" + given(t, "params.json", strings.NewReplacer(changes...).Replace(parameters))
}

// table returns the rows of a CSV file, which must have a header.
func table(t *testing.T, path, header string) [][]string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil || strings.Join(rows[0], ",") != header {
		t.Fatalf("%s starts with %.80q, want %s (%v)", path, text, header, err)
	}
	return rows[1:]
}

func number(t *testing.T, cell string) float64 {
	t.Helper()
	x, err := strconv.ParseFloat(cell, 64)
	if err != nil {
		t.Fatal(err)
	}
	return x
}

const walkerHeader = "#time,event,vertex,state,effect,infected_by"

func TestWalkersSimOperation(t *testing.T) {
	out := run(t, "walkers_scis.lua", config(t))

	t.Run("each vertex has its own chance", func(t *testing.T) {
		rows := table(t, "out/vertices.csv", "vertex,infections,share,trials,measured_p")
		for vertex, chance := range []float64{0.1, 0.5, 0.9} {
			trials := number(t, rows[vertex][3])
			if trials < 200 {
				t.Errorf("vertex %d has only %v trials", vertex, trials)
			}
			stattest.Proportion(t, rows[vertex][0], int(math.Round(trials*number(t, rows[vertex][4]))), int(trials), chance)
		}
	})

	t.Run("the counts have a row for each change", func(t *testing.T) {
		rows := table(t, "out/run_2_counts.csv", "#time,infected,contracted,susceptible")
		want := out.rows(`SELECT events, final FROM replicates JOIN outcomes USING (run, replicate)
			WHERE replicate = 2 AND state = 'I'`)[0]
		if len(rows)-1 != int(want[0]) || number(t, rows[len(rows)-1][1]) != want[1] || !slices.Equal(rows[0], []string{"0", "11", "0", "9"}) {
			t.Errorf("%d rows from %v to %v, want the events and final I %v", len(rows), rows[0], rows[len(rows)-1], want)
		}
	})

	t.Run("a walker has its own start and rates", func(t *testing.T) {
		rows := table(t, "out/run_1_walker_4.csv", walkerHeader)
		if got := fmt.Sprint(rows); got != "[[0 Walk 2 Infected - -]]" {
			t.Errorf("a walker who neither moves nor recovers did %s", got)
		}
	})

	t.Run("a walker's trace follows the model", func(t *testing.T) {
		next := map[string]string{"Susceptible-": "Contracted", "ContractedInfect": "Infected", "InfectedRecover": "Susceptible"}
		rows := table(t, "out/run_1_walker_0.csv", walkerHeader)
		for i, row := range rows[1:] {
			before, event := rows[i], row[1]
			walked := event == "Walk" && row[2] != before[2] && row[3] == before[3]
			changed := row[2] == before[2] && row[3] == next[before[3]+event]
			caught := event == "-"
			if !walked && !changed || caught != (row[4] == "Infected") || caught == (row[5] == "-") {
				t.Fatalf("%v follows %v", row, before)
			}
		}
		if len(rows) < 200 {
			t.Errorf("only %d steps", len(rows))
		}
	})
}

func TestWalkersOtherOperations(t *testing.T) {
	for _, c := range []struct{ operation, header, firstColumn string }{
		{"sim_by_k", "k,lambda,mean_duration,deviation", "10 15 20 10 15 20"},
		{"sim_by_n", "n,lambda,mean_duration,deviation", "4 9 4 9"},
		{"scalability_k", "k,seconds,events", "10 15 20"},
		{"scalability_vertices", "n,seconds,events", "4 9"},
		{"scalability_time", "Time,seconds,events", "5 10"},
	} {
		t.Run(c.operation, func(t *testing.T) {
			out := run(t, "walkers_scis.lua", config(t, `"sim"`, strconv.Quote(c.operation), `"ki": 10`, `"kiPer": 0.5`))
			var column []string
			for _, row := range table(t, "out/"+c.operation+".csv", c.header) {
				column = append(column, row[0])
			}
			if got := strings.Join(column, " "); got != c.firstColumn {
				t.Errorf("the rows are for %s, want %s", got, c.firstColumn)
			}
			out.wrote("out/" + c.operation + ".png")
		})
	}
}

func TestWalkersConfigNamesEachKindOfGraph(t *testing.T) {
	for graph, vertices := range map[string]int{
		`"Type": 0, "path": ` + strconv.Quote(given(t, "g.txt", "0 1\n1 2\n2 3\n")): 4,
		`"Type": 1, "n": 5`:          5,
		`"Type": 2, "n": 9`:          9,
		`"Type": 4, "n": 2, "n2": 4`: 6,
	} {
		run(t, "walkers_scis.lua", config(t, `"Type": 3, "path": "", "n": 3, "n2": 0`, graph, `"Time": 600`, `"Time": 2`))
		if rows := table(t, "out/vertices.csv", "vertex,infections,share,trials,measured_p"); len(rows) != vertices || rows[0][0] != "0" {
			t.Errorf("%s has the vertices %v, want %d from 0", graph, rows, vertices)
		}
	}
}

func TestWalkersRefuseABadConfig(t *testing.T) {
	for _, c := range [][3]string{
		{"[[4, 2,", "[[4, 7,", "params.json: rwParamArray names the unknown vertex 7; the graph has 3 vertices"},
		{"[[4, 2,", "[[20, 2,", "names walker 20; there are 20"},
		{`"gama"`, `"gamma"`, "unknown key RwParam.gamma; the keys there are"},
		{`"p": 0.5`, `"p": 50`, `VertexParam.p is "50"; it must be a number from 0 to 1`},
		{`"Runs": 2,`, "", "Runs is missing"},
		{`"sim"`, `"simulate"`, `Operation is "simulate"`},
		{`"[4,9]"`, `"4;9"`, "it must be a list such as"},
		{`"Time": 600,`, `"Time": 600`, "params.json:6"},
	} {
		refuses(t, c[2], "walkers_scis.lua", config(t, c[0], c[1]))
	}
}
