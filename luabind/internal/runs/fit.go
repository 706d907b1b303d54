package runs

import (
	lua "github.com/yuin/gopher-lua"

	"epish/luabind/internal/api"
)

// Fitted is what a Fit object holds.
type Fitted struct {
	*Logged
	// Forecast carries out fit:forecast. It is nil for a fit that was read from the log.
	Forecast func(api.Call) (lua.LValue, error)
}

// Fit is the class of what epi.fit returns.
var Fit = api.NewClass("Fit", "a fit", "A logged fit. It prints as a table of the parameters, with any reasons not to trust it.", api.Behaviour[*Fitted]{})

// NewFit returns a fit as an object.
func NewFit(_ api.Call, fitted *Fitted) (lua.LValue, error) { return Fit.New(fitted), nil }
