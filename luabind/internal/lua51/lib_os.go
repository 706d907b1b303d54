package lua51

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"time"

	lua "github.com/yuin/gopher-lua"
)

func init() {
	define("os", volatile, functions{
		"clock": osClock, "date": osDate, "time": osTime, "execute": osExecute, "exit": osExit,
		"getenv": osGetenv, "tmpname": osTemporaryName, "setlocale": osSetLocale,
		"difftime": func(L *lua.LState) int { return give(L, Integer(intArg(L, 1)-optionalInt(L, 2, 0))) },
		"remove":   func(L *lua.LState) int { return giveOutcome(L, stringArg(L, 1), os.Remove(stringArg(L, 1))) },
		"rename":   osRename,
	})
}

// osClock is the processor time of the whole process, on all cores.
func osClock(L *lua.LState) int {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		Raise(L, err)
	}
	return give(L, lua.LNumber(time.Duration(usage.Utime.Nano()+usage.Stime.Nano()).Seconds()))
}

// osExit unwinds to the Go program, which may have a log to close and a terminal to restore.
func osExit(L *lua.LState) int {
	exit := &ExitError{}
	switch L.Get(1) {
	case lua.LNil, lua.LTrue:
	case lua.LFalse:
		exit.Code = 1
	default:
		exit.Code = intArg(L, 1)
	}
	s := Of(L)
	s.signal.stop(exit)
	s.checkHalt()
	return 0
}

func shell(L *lua.LState, line string) *exec.Cmd {
	s := Of(L)
	command := exec.CommandContext(s.Context(), "/bin/sh", "-c", line)
	command.Stdout, command.Stderr = s.Stdout, s.Stderr
	command.WaitDelay = time.Second
	return command
}

// osExecute returns the status as C's system does: 256 times the exit code.
func osExecute(L *lua.LState) int {
	if L.Get(1) == lua.LNil {
		return give(L, Integer(1))
	}
	err := shell(L, stringArg(L, 1)).Run()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return give(L, Integer(int(exit.Sys().(syscall.WaitStatus))))
	}
	if err != nil && !errors.Is(err, exec.ErrWaitDelay) {
		return give(L, Integer(-1))
	}
	return give(L, Integer(0))
}

func osGetenv(L *lua.LState) int {
	if value, ok := os.LookupEnv(stringArg(L, 1)); ok {
		return give(L, lua.LString(value))
	}
	return give(L, lua.LNil)
}

func osRename(L *lua.LState) int {
	from := stringArg(L, 1)
	return giveOutcome(L, from, syscall.Rename(from, stringArg(L, 2)))
}

func osTemporaryName(L *lua.LState) int {
	f, err := os.CreateTemp("", "lua_")
	if err == nil {
		err = f.Close()
	}
	if err != nil {
		Raise(L, err)
	}
	return give(L, lua.LString(f.Name()))
}

func osSetLocale(L *lua.LState) int {
	if locale := optionalString(L, 1, ""); locale != "" && locale != "C" {
		return give(L, lua.LNil)
	}
	return give(L, lua.LString("C"))
}

func osTime(L *lua.LState) int {
	if L.Get(1) == lua.LNil {
		return give(L, lua.LNumber(time.Now().Unix()))
	}
	date := tableArg(L, 1)
	field := func(name string, otherwise ...int) int {
		if x, ok := asNumber(L.GetField(date, name)); ok {
			return int(x)
		}
		if len(otherwise) == 0 {
			fail(L, "field '%s' missing in date table", name)
		}
		return otherwise[0]
	}
	day, month, year := field("day"), field("month"), field("year")
	t := time.Date(year, time.Month(month), day, field("hour", 12), field("min", 0), field("sec", 0), 0, time.Local)
	return give(L, lua.LNumber(t.Unix()))
}

func osDate(L *lua.LState) int {
	t := time.Unix(int64(optionalInt(L, 2, int(time.Now().Unix()))), 0)
	format, universal := strings.CutPrefix(optionalString(L, 1, "%c"), "!")
	if universal {
		t = t.UTC()
	}
	if format == "*t" {
		return give(L, dateTable(L, t))
	}
	result := newText(L, 0)
	for i := 0; i < len(format); i++ {
		if format[i] != '%' || i == len(format)-1 {
			result.add(format[i : i+1])
			continue
		}
		i++
		part, ok := datePart(t, format[i])
		if !ok {
			failArgument(L, 1, fmt.Sprintf("invalid conversion '%%%c'", format[i]))
		}
		result.add(part)
	}
	return give(L, result.value())
}

func dateTable(L *lua.LState, t time.Time) *lua.LTable {
	date := L.CreateTable(0, 9)
	values := []int{t.Year(), int(t.Month()), t.Day(), t.Hour(), t.Minute(), t.Second(), int(t.Weekday()) + 1, t.YearDay()}
	for i, name := range []string{"year", "month", "day", "hour", "min", "sec", "wday", "yday"} {
		date.RawSetString(name, Integer(values[i]))
	}
	date.RawSetString("isdst", lua.LBool(t.IsDST()))
	return date
}

// dateLayouts are the conversions of strftime that Go's layouts can express.
var dateLayouts = map[byte]string{
	'a': "Mon", 'A': "Monday", 'b': "Jan", 'h': "Jan", 'B': "January", 'c': time.ANSIC,
	'd': "02", 'e': "_2", 'D': "01/02/06", 'x': "01/02/06", 'F': time.DateOnly, 'j': "002",
	'H': "15", 'I': "03", 'm': "01", 'M': "04", 'S': "05", 'p': "PM", 'r': "03:04:05 PM", 'R': "15:04",
	'T': time.TimeOnly, 'X': time.TimeOnly, 'y': "06", 'Y': "2006", 'z': "-0700", 'Z': "MST",
	'n': "\n", 't': "\t", '%': "%",
}

func datePart(t time.Time, conversion byte) (string, bool) {
	if layout, ok := dateLayouts[conversion]; ok {
		return t.Format(layout), true
	}
	isoYear, isoWeek := t.ISOWeek()
	sinceSunday := int(t.Weekday())
	sinceMonday := (sinceSunday + 6) % 7
	switch conversion {
	case 'G':
		return fmt.Sprint(isoYear), true
	case 'V':
		return fmt.Sprintf("%02d", isoWeek), true
	case 'U':
		return fmt.Sprintf("%02d", (t.YearDay()+6-sinceSunday)/7), true
	case 'W':
		return fmt.Sprintf("%02d", (t.YearDay()+6-sinceMonday)/7), true
	case 'u':
		return fmt.Sprint(sinceMonday + 1), true
	case 'w':
		return fmt.Sprint(sinceSunday), true
	case 's':
		return fmt.Sprint(t.Unix()), true
	}
	return "", false
}
