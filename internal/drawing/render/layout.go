package render

import (
	"math"
	"math/rand/v2"
)

// layOut places n nodes in the unit square so that distances on the page follow
// those along the edges, by the stochastic descent of Zheng, Pawar and Goodman
// (2018). Unlike gonum's layouts it is repeatable and copes with components.
func layOut(n int, edges [][2]int) []point {
	const rounds = 30
	type pair struct {
		a, b     int32
		distance float32
	}
	distances, diameter := hopDistances(n, edges)
	apart := max(float64(diameter)*0.75, 1) + 1
	pairs := make([]pair, 0, n*(n-1)/2)
	for a := range n {
		for b := range a {
			distance := float32(distances[a][b])
			if distance < 0 {
				distance = float32(apart)
			}
			pairs = append(pairs, pair{int32(a), int32(b), distance})
		}
	}
	random := rand.New(rand.NewPCG(1, 1))
	places := make([]point, n)
	for i := range places {
		places[i] = point{random.Float64(), random.Float64()}
	}
	firstStep := math.Pow(max(float64(diameter), apart), 2)
	for round := range rounds {
		step := firstStep * math.Pow(0.02/firstStep, float64(round)/(rounds-1))
		random.Shuffle(len(pairs), func(i, j int) { pairs[i], pairs[j] = pairs[j], pairs[i] })
		for _, p := range pairs {
			a, b, wanted := &places[p.a], &places[p.b], float64(p.distance)
			dx, dy := a.x-b.x, a.y-b.y
			actual := math.Sqrt(dx*dx+dy*dy) + 1e-12
			pull := min(step/(wanted*wanted), 1) * (actual - wanted) / (2 * actual)
			a.x, a.y, b.x, b.y = a.x-pull*dx, a.y-pull*dy, b.x+pull*dx, b.y+pull*dy
		}
	}
	return fitToSquare(places)
}

// hopDistances returns the edges between each two nodes, or -1 with no path.
func hopDistances(n int, edges [][2]int) (distances [][]int16, diameter int16) {
	neighbours := make([][]int, n)
	for _, e := range edges {
		neighbours[e[0]] = append(neighbours[e[0]], e[1])
		neighbours[e[1]] = append(neighbours[e[1]], e[0])
	}
	for source := range n {
		row := make([]int16, n)
		for i := range row {
			row[i] = -1
		}
		row[source] = 0
		for queue := []int{source}; len(queue) > 0; queue = queue[1:] {
			for _, next := range neighbours[queue[0]] {
				if row[next] < 0 {
					row[next] = row[queue[0]] + 1
					diameter = max(diameter, row[next])
					queue = append(queue, next)
				}
			}
		}
		distances = append(distances, row)
	}
	return distances, diameter
}

func fitToSquare(places []point) []point {
	x, y := newScale(Axis{}), newScale(Axis{})
	for _, p := range places {
		x.include(p.x)
		y.include(p.y)
	}
	side := max(x.high-x.low, y.high-y.low, 1e-9)
	for i, p := range places {
		places[i] = point{0.5 + (p.x-(x.low+x.high)/2)/side, 0.5 + (p.y-(y.low+y.high)/2)/side}
	}
	return places
}
