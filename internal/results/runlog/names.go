package runlog

import (
	"fmt"
	"strconv"
	"strings"

	"epish/engine"
	"epish/internal/base/lists"
)

// Text returns the value as a table shows it: a text has no quotes.
func (p Param) Text() string {
	switch p.Value.Kind {
	case engine.TextKind:
		return p.Value.Text
	case engine.NumberKind:
		return strconv.FormatFloat(p.Value.Number, 'g', 14, 64)
	}
	return p.Value.String()
}

// NameParams returns text such as "beta = 0.1, n = 100".
func NameParams(params []Param) string {
	texts := lists.Map(params, func(param Param) string { return param.Name + " = " + param.Text() })
	return strings.Join(texts, ", ")
}

// Label tells a run from the others of its sweep or comparison. It is empty for a lone run.
func (s *Spec) Label() string {
	if s.Kind == Compare {
		return "variant " + s.Name
	}
	return NameParams(s.Point())
}

// NameRuns returns text such as "run 3" or "runs 3-8".
func NameRuns(runs []*Run) string {
	numbers := lists.Map(runs, func(run *Run) int { return run.Number })
	return NameNumbers("run", numbers)
}

// NameNumbers returns text such as "shard 2" or "shards 1, 4-6" for rising numbers.
func NameNumbers(noun string, numbers []int) string {
	if len(numbers) != 1 {
		noun += "s"
	}
	var spans []string
	for i := 0; i < len(numbers); i++ {
		first := i
		for i+1 < len(numbers) && numbers[i+1] == numbers[i]+1 {
			i++
		}
		if i-first < 2 {
			i = first
			spans = append(spans, strconv.Itoa(numbers[i]))
		} else {
			spans = append(spans, fmt.Sprintf("%d-%d", numbers[first], numbers[i]))
		}
	}
	return noun + " " + strings.Join(spans, ", ")
}
