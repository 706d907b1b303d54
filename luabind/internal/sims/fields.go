package sims

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"epish/engine"
	"epish/internal/base/lists"
	"epish/luabind/internal/api"
)

// fields is what a.near, a.total, a.attr and a.place_attr hold.
type fields struct {
	agent *agent
	kind  fieldKind
}

type fieldKind uint8

const (
	nearFields fieldKind = iota
	totalFields
	attrFields
	placeAttrFields
	fieldKinds
)

var fieldNames = [fieldKinds]string{"near", "total", "attr", "place_attr"}

var fieldsClass = api.NewClass("Fields", "an agent's fields, which are read by name, as in a.near.I", "",
	api.Behaviour[fields]{Index: readField, Assign: writeField})

func (a *agent) fieldsOf(kind fieldKind) *lua.LUserData {
	if a.fields == nil {
		a.fields = new([fieldKinds]*lua.LUserData)
	}
	if a.fields[kind] == nil {
		a.fields[kind] = fieldsClass.New(fields{a, kind})
	}
	return a.fields[kind]
}

func (f fields) nameOf(key lua.LValue) (string, error) {
	name, ok := key.(lua.LString)
	if !ok {
		return "", fmt.Errorf("a.%s has no key %s; its keys are names", fieldNames[f.kind], api.Describe(key))
	}
	return string(name), nil
}

func readField(_ api.Call, f fields, key lua.LValue) (lua.LValue, error) {
	name, err := f.nameOf(key)
	if err != nil {
		return nil, err
	}
	return f.read(name)
}

func (f fields) read(name string) (lua.LValue, error) {
	view, err := f.agent.look()
	if err != nil {
		return nil, err
	}
	var value lua.LValue
	switch r := f.agent.owner; f.kind {
	case nearFields:
		value = api.Int(view.Near(name))
	case totalFields:
		value = api.Int(view.Total(name))
	case attrFields:
		if r.isParam(name) && !slices.Contains(r.sim.AttrNames(), name) {
			return lua.LNil, nil
		}
		value = luaValue(view.Attr(name))
	default:
		value = luaValue(view.PlaceAttr(name))
	}
	return value, view.Err()
}

func (r *Replicate) isParam(name string) bool {
	model := &r.binder.script.Scenario.Model
	_, isNumber := model.Params[name]
	return isNumber || model.Formulas[name] != nil || name == "move_rate" && isWalk(r.sim)
}

func writeField(_ api.Call, f fields, key, value lua.LValue) error {
	name, err := f.nameOf(key)
	if err = errors.Join(err, f.agent.available()); err != nil {
		return err
	}
	switch f.kind {
	case attrFields:
		return f.agent.owner.setAttr(f.agent.id, name, value)
	case placeAttrFields:
		return errors.New("cannot assign to a.place_attr; call sim:set_place_attr(a.place, name, value)")
	default:
		return fmt.Errorf("cannot assign to a.%s, which counts agents; change their states instead", fieldNames[f.kind])
	}
}

func (r *Replicate) setAttr(id engine.Agent, name string, v lua.LValue) error {
	value, err := ValueOf(v)
	if err != nil {
		return err
	}
	return r.sim.SetAttr(id, name, value)
}

func (f fields) String() string {
	if f.agent.available() != nil || f.kind == placeAttrFields {
		return "a." + fieldNames[f.kind]
	}
	names := f.agent.owner.sim.States()
	if f.kind == attrFields {
		names = f.agent.owner.sim.AttrNames()
	}
	return braces(names, func(name string) lua.LValue {
		if value, err := f.read(name); err == nil {
			return value
		}
		return lua.LNil
	})
}

func braces(names []string, value func(string) lua.LValue) string {
	if len(names) == 0 {
		return "{}"
	}
	pairs := lists.Map(names, func(name string) string { return name + " = " + api.Describe(value(name)) })
	return "{ " + strings.Join(pairs, ", ") + " }"
}

// paramsClass is that of a rate function's p.
var paramsClass = api.NewClass("Params", "the parameters, which are read by name, as in p.beta", "", api.Behaviour[*Replicate]{
	String: showParams,
	Index: func(c api.Call, r *Replicate, key lua.LValue) (lua.LValue, error) {
		if r.sim == nil {
			return nil, errForeign
		}
		x, err := r.param(key.String())
		if r.view == nil {
			r.noteRead(c, key.String(), x)
		}
		return lua.LNumber(x), err
	},
	Assign: func(_ api.Call, _ *Replicate, key, _ lua.LValue) error {
		return fmt.Errorf("cannot assign to the parameter %s; call sim:set_param(%[1]s, value) in an action", api.Describe(key))
	},
})

func showParams(r *Replicate) string {
	if r.sim == nil {
		return "the parameters"
	}
	params := r.sim.Params()
	return braces(slices.Sorted(maps.Keys(params)), func(name string) lua.LValue { return lua.LNumber(params[name]) })
}
