package runs

import (
	"errors"
	"fmt"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"epish/internal/results/runlog"
	"epish/luabind/internal/api"
)

// mostPoints keeps a slip in a grid from exhausting memory.
const mostPoints = 1_000_000

// coordinate is one value of a point, for the script and for the log.
type coordinate struct {
	value lua.LValue
	param runlog.Param
}

type point []coordinate

// newCoordinate logs a value with no name, such as a function, by its place in its list.
func newCoordinate(c api.Call, name string, value lua.LValue, place int) coordinate {
	logged, ok := loggable(c, value)
	if !ok {
		logged = text(fmt.Sprintf("#%d", place+1))
	}
	return coordinate{value, runlog.Param{Name: name, Value: logged, Origin: runlog.FromPoint}}
}

// readPoints returns each of the listed points combined with each point of the grid.
func readPoints(c api.Call) ([]point, error) {
	listed, grid := c.Option("points"), c.Option("over")
	points := []point{nil}
	if listed.Given() {
		points = nil
		for i, item := range listed.List() {
			var p point
			for name, value := range item.Entries() {
				p = append(p, newCoordinate(c, name, value.Lua, i))
			}
			points = append(points, p)
		}
	}
	for name, list := range grid.Entries() {
		var axis []coordinate
		for i, value := range list.List() {
			axis = append(axis, newCoordinate(c, name, value.Lua, i))
		}
		switch {
		case len(axis) == 0:
			return nil, fmt.Errorf("over.%s is empty; give it at least one value", name)
		case len(points)*len(axis) > mostPoints:
			return nil, fmt.Errorf("the grid has over %d points; use fewer values", mostPoints)
		case slices.ContainsFunc(points, func(p point) bool { return p.has(name) }):
			return nil, fmt.Errorf("%s is in both points and over; keep it in one", name)
		}
		points = cross(points, axis)
	}
	if !slices.ContainsFunc(points, func(p point) bool { return len(p) > 0 }) {
		return nil, errors.New("there is nothing to vary; give over = { beta = { 0.1, 0.2 } } or points = { { beta = 0.1 }, { beta = 0.2 } }")
	}
	return points, nil
}

func cross(points []point, axis []coordinate) []point {
	var crossed []point
	for _, p := range points {
		for _, next := range axis {
			crossed = append(crossed, append(slices.Clip(p), next))
		}
	}
	return crossed
}

func (p point) has(name string) bool {
	return slices.ContainsFunc(p, func(c coordinate) bool { return c.param.Name == name })
}

func (p point) hasNamesOf(other point) bool {
	return len(p) == len(other) && !slices.ContainsFunc(other, func(c coordinate) bool { return !p.has(c.param.Name) })
}

func (p point) params() []runlog.Param {
	params := make([]runlog.Param, len(p))
	for i, c := range p {
		params[i] = c.param
	}
	return params
}

func (p point) table(c api.Call) *lua.LTable {
	table := c.L.NewTable()
	for _, coordinate := range p {
		table.RawSetString(coordinate.param.Name, coordinate.value)
	}
	return table
}
