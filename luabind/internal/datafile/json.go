package datafile

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"epish/internal/formats/textfile"
	"epish/luabind/internal/api"
)

const jsonValues = " Objects become tables whose keys keep their order, and arrays become lists. " +
	"A null leaves its key out; in an array it is false, so that the list has no gap."

var readJSON = api.Function{
	Name:    "epi.json.read",
	Params:  []api.Field{pathParam("The file, in any usual encoding.")},
	Returns: "any",
	Help:    "Reads a JSON file." + jsonValues,
	Example: `local file = io.open("rates.json", "w")
file:write('{ "beta": 0.3, "sizes": [100, 1000] }')
file:close()
print(epi.json.read("rates.json").sizes[2])`,
	Run: func(c api.Call) (lua.LValue, error) {
		path := c.Arg(0).Text()
		text, err := readText(c, path)
		if err != nil {
			return nil, err
		}
		return parseJSON(c.L, text, path+":")
	},
}

var decodeJSON = api.Function{
	Name:    "epi.json.decode",
	Params:  []api.Field{{Name: "text", Type: api.String, Required: true, Help: "One JSON value."}},
	Returns: "any",
	Help:    "Reads JSON from a string." + jsonValues,
	Example: `print(#epi.json.decode("[10, 50, 100]"))`,
	Run: func(c api.Call) (lua.LValue, error) {
		return parseJSON(c.L, c.Arg(0).Text(), "line ")
	},
}

// parseJSON starts its errors with place and a line number.
func parseJSON(L *lua.LState, text, place string) (lua.LValue, error) {
	if line, err := textfile.CheckJSON([]byte(text)); err != nil { // which also limits the depth
		return nil, fmt.Errorf("%s%d: %w", place, line, err)
	}
	r := jsonReader{L, json.NewDecoder(strings.NewReader(text))}
	value, err := r.value()
	if err != nil {
		return nil, fmt.Errorf("%s%d: %w", place, textfile.LineAt([]byte(text), int(r.InputOffset())), err)
	}
	return value, nil
}

// jsonReader reads token by token, because a Go map would lose the order of keys.
type jsonReader struct {
	L *lua.LState
	*json.Decoder
}

func (r jsonReader) value() (lua.LValue, error) {
	token, err := r.Token()
	if tooLarge, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return nil, fmt.Errorf("the %s is too large", tooLarge.Value)
	}
	switch token := token.(type) {
	case bool:
		return lua.LBool(token), nil
	case float64:
		return lua.LNumber(token), nil
	case string:
		return lua.LString(token), nil
	case json.Delim:
		if token == '[' {
			return r.array()
		}
		return r.object()
	}
	return lua.LNil, err
}

func (r jsonReader) array() (lua.LValue, error) {
	list := r.L.CreateTable(0, 0)
	for r.More() {
		item, err := r.value()
		if err != nil {
			return nil, err
		}
		if item == lua.LNil {
			item = lua.LFalse
		}
		list.Append(item)
	}
	_, err := r.Token()
	return list, err
}

func (r jsonReader) object() (lua.LValue, error) {
	table := r.L.CreateTable(0, 1)
	for r.More() {
		key, err := r.value()
		if err != nil {
			return nil, err
		}
		if table.RawGet(key) != lua.LNil {
			return nil, fmt.Errorf("the key %q appears twice; keep one", key.String())
		}
		value, err := r.value()
		if err != nil {
			return nil, err
		}
		table.RawSet(key, value)
	}
	_, err := r.Token()
	return table, err
}
