package engine_test

import (
	"strings"
	"testing"

	"epish/engine"
	"epish/engine/graph"
)

// stillOpen writes +X for a state that could still be entered, and -X for one that could be left.
func stillOpen(r *engine.Result) string {
	var words []string
	for _, o := range r.Outcomes {
		if !o.NoEntry {
			words = append(words, "+"+o.State)
		}
		if !o.NoExit {
			words = append(words, "-"+o.State)
		}
	}
	if !r.NoBirths {
		words = append(words, "births")
	}
	if r.ActionPending {
		return "anything"
	}
	return strings.Join(words, " ")
}

func TestAStoppedReplicateSaysWhatCouldStillHappen(t *testing.T) {
	rate := func(from, to string, x float64) engine.Rule {
		return engine.Rule{From: from, To: to, Rate: engine.Number(x)}
	}
	idle := func(*engine.Sim) error { return nil }
	onCount := func(state string) engine.Policy {
		return engine.Policy{When: engine.Threshold{States: []string{state}, Op: ">", Value: 5}, Action: idle}
	}
	waning := []engine.Rule{rate("R", "S", 1e-9)}
	for name, c := range map[string]struct {
		rules    []engine.Rule
		policies []engine.Policy
		want     string
	}{
		"SIR":                            {},
		"waning":                         {rules: waning, want: "+S -R"},
		"waning at a rate of 0":          {rules: []engine.Rule{rate("R", "S", 0)}},
		"imports":                        {rules: []engine.Rule{rate("S", "I", 1e-9)}, want: "-S +I -I +R"},
		"births":                         {rules: []engine.Rule{rate("", "S", 1e-9)}, want: "+S births"},
		"a policy to come":               {policies: []engine.Policy{{At: 5, Action: idle}}, want: "anything"},
		"a policy that changes no state": {policies: []engine.Policy{{At: 5, Action: idle, Enters: []string{}}}},
		"a policy that may set a rate": {
			rules: []engine.Rule{rate("R", "S", 0)}, policies: []engine.Policy{{At: 5, Action: idle, Enters: []string{}}}, want: "+S -R",
		},
		"a policy that immunises":       {policies: []engine.Policy{{At: 5, Action: idle, Enters: []string{"R"}}}, want: "-S +R"},
		"a policy after tmax":           {policies: []engine.Policy{{At: 50, Action: idle}}},
		"a condition that cannot turn":  {rules: waning, policies: []engine.Policy{onCount("I")}, want: "+S -R"},
		"a condition that may yet turn": {rules: waning, policies: []engine.Policy{onCount("S")}, want: "anything"},
	} {
		path, err := graph.Complete(3)
		if err != nil {
			t.Fatal(err)
		}
		sir := []engine.Rule{
			{From: "S", To: "I", By: []string{"I"}, Rate: engine.Number(1e-9)},
			{From: "I", To: "R", After: engine.Number(1)},
		}
		runner, err := engine.NewRunner(&engine.Scenario{
			Model: engine.Model{States: []string{"S", "I", "R"}, Rules: append(sir, c.rules...)}, Space: engine.Network{Graph: path},
			Init: []engine.Init{{State: "I", Count: 1}}, Policies: c.policies,
			TMax: 10, Stop: engine.Threshold{States: []string{"I"}, Op: "=="},
		})
		if err != nil {
			t.Fatal(err)
		}
		result, err := runner.Run(t.Context(), 1)
		if err != nil {
			t.Fatal(err)
		}
		if got := stillOpen(result); got != c.want || !result.Outcomes[1].LeftAtEnd || result.Outcomes[0].LeftAtEnd {
			t.Errorf("%s leaves %q open, want %q; its outcomes are %+v", name, got, c.want, result.Outcomes)
		}
	}
}
