package luabind

import (
	"errors"

	"epish/luabind/internal/lua51"
)

// Incomplete reports whether err is a syntax error that more text could mend.
func Incomplete(err error) bool {
	luaErr, ok := errors.AsType[*lua51.Error](err)
	return ok && luaErr.Incomplete
}

// Traceback lists the Lua functions that were running when err was raised. It
// is empty if that would add nothing to the message.
func Traceback(err error) string {
	if luaErr, ok := errors.AsType[*lua51.Error](err); ok && len(luaErr.Frames) > 1 {
		return luaErr.Traceback()
	}
	return ""
}

// ExitCode returns the code given to os.exit, if that is what err stands for.
func ExitCode(err error) (code int, exited bool) {
	if exit, ok := errors.AsType[*lua51.ExitError](err); ok {
		return exit.Code, true
	}
	return 0, false
}
