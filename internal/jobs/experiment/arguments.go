package experiment

import (
	"fmt"
	"maps"
	"slices"

	"epish/engine"
	"epish/internal/base/spell"
	"epish/internal/results/runlog"
)

// arguments are those that the script has declared, with their values.
type arguments []runlog.Param

// Argument returns what --set gave for a name.
func (j *Job) Argument(name string) (text string, given bool) {
	text, given = j.options.Arguments[name]
	return text, given
}

// DeclareArgument records that the script takes an argument, and its value.
func (j *Job) DeclareArgument(name string, value engine.Value) {
	j.arguments = slices.DeleteFunc(j.arguments, func(p runlog.Param) bool { return p.Name == name })
	j.arguments = append(j.arguments, runlog.Param{Name: name, Value: value, Origin: runlog.FromArgs})
}

// checkArguments refuses a --set that the script has not declared so far.
func (j *Job) checkArguments() error {
	var declared []string
	for _, argument := range j.arguments {
		declared = append(declared, argument.Name)
	}
	for _, name := range slices.Sorted(maps.Keys(j.options.Arguments)) {
		if slices.Contains(declared, name) {
			continue
		}
		option := fmt.Sprintf("--set %s=%s", name, j.options.Arguments[name])
		if len(declared) == 0 {
			return fmt.Errorf("%s: the script takes no arguments; declare them with epi.args { %s = ... } before its first run", option, name)
		}
		return fmt.Errorf("%s: %w", option, spell.Unknown("argument", name, declared))
	}
	return nil
}
