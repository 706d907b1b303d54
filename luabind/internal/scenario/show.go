package scenario

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	lua "github.com/yuin/gopher-lua"

	"epish/luabind/internal/api"
)

// String lists the states, parameters, attributes, rules and hooks.
func (d *Definition) String() string {
	var text strings.Builder
	fmt.Fprintf(&text, "%s with states %s", strings.TrimSpace("model "+d.name), strings.Join(d.states, ", "))
	if d.step > 0 {
		fmt.Fprintf(&text, ", in steps of %g", d.step)
	}
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	row := func(label string, items []string) {
		if len(items) > 0 {
			fmt.Fprintf(table, "\n  %s\t%s", label, strings.Join(items, ", "))
		}
	}
	for _, r := range d.rules {
		row(r.change(), r.terms())
	}
	for _, h := range d.hooks {
		row(h.text, []string{"hook " + showValue(h.action)})
	}
	var attrs []string
	for _, a := range d.attrs {
		attrs = append(attrs, a.name+" = "+showValue(a.value))
	}
	row("params", d.showParams())
	row("attrs", attrs)
	_ = table.Flush() // into memory
	return text.String()
}

func (d *Definition) showParams() (params []string) {
	for _, name := range slices.Sorted(maps.Keys(d.params)) {
		params = append(params, name+" = "+showValue(d.params[name]))
	}
	return params
}

func (r rule) change() string {
	if r.plain.From == r.plain.To {
		return r.plain.From
	}
	return strings.TrimSpace(r.plain.From + " -> " + r.plain.To)
}

func (r rule) terms() []string {
	var terms []string
	add := func(label string, v lua.LValue) {
		if v != lua.LNil {
			terms = append(terms, label+" "+showValue(v))
		}
	}
	if len(r.plain.By) > 0 {
		terms = append(terms, "by "+strings.Join(r.plain.By, " or "))
	}
	if r.plain.Layer != "" {
		terms = append(terms, "layer "+r.plain.Layer)
	}
	if r.plain.Group != "" {
		terms = append(terms, "group "+r.plain.Group)
	}
	add("rate", r.rate)
	add("max_rate", r.maxRate)
	add("prob", r.prob)
	add("after", r.after)
	for _, b := range r.branches {
		if b.to == "" {
			add("or death with chance", b.prob)
		} else {
			add("or to "+b.to+" with chance", b.prob)
		}
	}
	if r.action != nil {
		add("action", r.action)
	}
	return terms
}

func showValue(v lua.LValue) string {
	switch v := v.(type) {
	case lua.LNumber:
		return strconv.FormatFloat(float64(v), 'g', 14, 64)
	case *lua.LFunction:
		if v.IsG {
			return "function"
		}
		return fmt.Sprintf("function (%s:%d)", v.Proto.SourceName, v.Proto.LineDefined)
	}
	if dist, ok := api.Dist.From(v); ok {
		return dist.String()
	}
	if curve, ok := api.Curve.From(v); ok {
		const longest = 200
		if text := []rune(curve.String()); len(text) > longest {
			return string(text[:longest]) + "...)"
		}
		return curve.String()
	}
	return v.String()
}
