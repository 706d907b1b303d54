package lua51

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"

	lua "github.com/yuin/gopher-lua"

	"epish/internal/formats/textfile"
)

// gopher-lua's io library writes numbers in Go's format, writes to the
// process's own streams, and cannot be shared between replicates.

var (
	fileMeta = &lua.LTable{Metatable: lua.LNil}

	stdin  = fileValue(&file{})
	stdout = fileValue(&file{standard: func(s *State) io.Writer { return s.Stdout }})
	stderr = fileValue(&file{standard: func(s *State) io.Writer { return s.Stderr }})
)

// standardFiles is what the io library knows, such as the defaults set by io.input and io.output.
type standardFiles struct {
	input, output *lua.LUserData
	stdin         *bufio.Reader
	// written has the paths that were opened for writing.
	written map[string]bool
}

func init() {
	define("io", volatile, functions{
		"close": onDefault(fileClose, true), "flush": onDefault(fileFlush, false),
		"input": ioInput, "output": ioOutput, "lines": ioLines, "open": ioOpen, "popen": ioPopen,
		"read":    func(L *lua.LState) int { return readFormats(L, openFile(L, Of(L).input()), 1) },
		"write":   func(L *lua.LState) int { return writeValues(L, Of(L).output(), 1) },
		"tmpfile": ioTemporary, "type": ioType,
	})
	define("file", volatile, functions{
		"close": fileClose, "flush": fileFlush, "setvbuf": fileFlush, "seek": fileSeek,
		"lines": func(L *lua.LState) int { return give(L, L.NewClosure(nextLine, fileArg(L), lua.LFalse)) },
		"read":  func(L *lua.LState) int { return readFormats(L, openFile(L, fileArg(L)), 2) },
		"write": func(L *lua.LState) int { return writeValues(L, fileArg(L), 2) },
	})
	methods := &lua.LTable{Metatable: lua.LNil}
	for _, b := range builtins["file"] {
		methods.RawSetString(b.name, b.fn)
	}
	fileMeta.RawSetString("__index", methods)
	fileMeta.RawSetString("__tostring", goFunction(fileToString))
	fileMeta.RawSetString("__metatable", lua.LString("file")) // all States share it
}

func openFiles(library *lua.LTable) {
	library.RawSetString("stderr", stderr)
	library.RawSetString("stdin", stdin)
	library.RawSetString("stdout", stdout)
}

func fileValue(f *file) *lua.LUserData { return &lua.LUserData{Value: f, Metatable: fileMeta} }

func (s *State) input() *lua.LUserData  { return cmp.Or(s.library.files.input, stdin) }
func (s *State) output() *lua.LUserData { return cmp.Or(s.library.files.output, stdout) }

func (s *State) standardInput() *bufio.Reader {
	if s.library.files.stdin == nil {
		s.library.files.stdin = bufio.NewReader(s.Stdin)
	}
	return s.library.files.stdin
}

func asFile(v lua.LValue) *file {
	if u, ok := v.(*lua.LUserData); ok {
		f, _ := u.Value.(*file)
		return f
	}
	return nil
}

func (f *file) isClosed() bool {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	return f.closed
}

func fileArg(L *lua.LState) *lua.LUserData {
	if asFile(L.Get(1)) == nil {
		failType(L, 1, "FILE*")
	}
	openFile(L, L.Get(1))
	return L.ToUserData(1)
}

func openFile(L *lua.LState, v lua.LValue) *file {
	f := asFile(v)
	if f.isClosed() {
		fail(L, "attempt to use a closed file")
	}
	return f
}

// giveFailure returns nil, a message and an error number.
func giveFailure(L *lua.LState, path string, err error) int {
	code, _ := errors.AsType[syscall.Errno](err)
	return give(L, lua.LNil, lua.LString(fileProblem(path, err)), Integer(int(code)))
}

func fileProblem(path string, err error) string {
	message := textfile.Cause(err).Error()
	message = strings.ToUpper(message[:1]) + message[1:]
	if path == "" {
		return message
	}
	return path + ": " + message
}

func giveOutcome(L *lua.LState, path string, err error) int {
	if err != nil {
		return giveFailure(L, path, err)
	}
	return give(L, lua.LTrue)
}

var openModes = map[string]int{
	"r": os.O_RDONLY, "w": os.O_WRONLY | os.O_CREATE | os.O_TRUNC, "a": os.O_WRONLY | os.O_CREATE | os.O_APPEND,
	"r+": os.O_RDWR, "w+": os.O_RDWR | os.O_CREATE | os.O_TRUNC, "a+": os.O_RDWR | os.O_CREATE | os.O_APPEND,
}

func (s *State) openPath(path, mode string) (*lua.LUserData, error) {
	f, err := os.OpenFile(path, openModes[mode], 0o666)
	if err != nil {
		return nil, err
	}
	if mode == "r" && s.Opened != nil {
		s.Opened(path)
	}
	if files := &s.library.files; mode != "r" {
		if files.written == nil {
			files.written = map[string]bool{}
		}
		files.written[filepath.Clean(path)] = true
	}
	return fileValue(diskFile(f)), nil
}

func mustOpen(L *lua.LState, mode string) *lua.LUserData {
	path := stringArg(L, 1)
	f, err := Of(L).openPath(path, mode)
	if err != nil {
		failArgument(L, 1, fileProblem(path, err))
	}
	return f
}

func ioOpen(L *lua.LState) int {
	path, mode := stringArg(L, 1), strings.NewReplacer("b", "", "t", "").Replace(optionalString(L, 2, "r"))
	if _, ok := openModes[mode]; !ok {
		failArgument(L, 2, "invalid mode")
	}
	f, err := Of(L).openPath(path, mode)
	if err != nil {
		return giveFailure(L, path, err)
	}
	return give(L, f)
}

func ioTemporary(L *lua.LState) int {
	f, err := os.CreateTemp("", "lua")
	if err == nil {
		err = os.Remove(f.Name())
	}
	if err != nil {
		return giveFailure(L, "", err)
	}
	return give(L, fileValue(diskFile(f)))
}

func ioPopen(L *lua.LState) int {
	command := shell(L, stringArg(L, 1))
	f := &file{}
	var pipe io.Closer
	var err error
	switch optionalString(L, 2, "r") {
	case "r":
		var output io.ReadCloser
		command.Stdout = nil
		output, err = command.StdoutPipe()
		f.reader, pipe = bufio.NewReader(output), output
	case "w":
		var input io.WriteCloser
		input, err = command.StdinPipe()
		f.writer, pipe = input, input
	default:
		failArgument(L, 2, "invalid mode")
	}
	if err == nil {
		err = command.Start()
	}
	if err != nil {
		return giveFailure(L, "", err)
	}
	f.close = func() error {
		err := pipe.Close()
		_ = command.Wait() // Lua 5.1 does not report the command's status
		return err
	}
	return give(L, fileValue(f))
}

func setDefault(L *lua.LState, current **lua.LUserData, mode string) {
	if lua.LVCanConvToString(L.Get(1)) {
		*current = mustOpen(L, mode)
	} else if L.Get(1) != lua.LNil {
		*current = fileArg(L)
	}
}

func ioInput(L *lua.LState) int {
	setDefault(L, &Of(L).library.files.input, "r")
	return give(L, Of(L).input())
}

func ioOutput(L *lua.LState) int {
	setDefault(L, &Of(L).library.files.output, "w")
	return give(L, Of(L).output())
}

// onDefault applies a method to the default output unless it may be, and is, given a file.
func onDefault(method lua.LGFunction, takesFile bool) lua.LGFunction {
	return func(L *lua.LState) int {
		if !takesFile || L.GetTop() == 0 {
			L.Insert(Of(L).output(), 1)
		}
		return method(L)
	}
}

func ioLines(L *lua.LState) int {
	if L.Get(1) == lua.LNil {
		return give(L, L.NewClosure(nextLine, Of(L).input(), lua.LFalse))
	}
	return give(L, L.NewClosure(nextLine, mustOpen(L, "r"), lua.LTrue))
}

// nextLine has two upvalues: the file, and whether to close it at its end.
func nextLine(L *lua.LState) int {
	f := openFile(L, L.Get(lua.UpvalueIndex(1)))
	L.SetTop(0)
	line, err := f.read(L, 1)
	if line == lua.LNil && L.ToBool(lua.UpvalueIndex(2)) {
		err = errors.Join(err, f.shut())
	}
	if err != nil {
		fail(L, "%s", fileProblem("", err))
	}
	return give(L, line)
}

func ioType(L *lua.LState) int {
	switch f := asFile(anyArg(L, 1)); {
	case f == nil:
		return give(L, lua.LNil)
	case f.isClosed():
		return give(L, lua.LString("closed file"))
	}
	return give(L, lua.LString("file"))
}

func readFormats(L *lua.LState, f *file, first int) int {
	L.SetTop(max(L.GetTop(), first))
	last := L.GetTop()
	for n := first; n <= last; n++ {
		value, err := f.read(L, n)
		if err != nil {
			return giveFailure(L, "", err)
		}
		if L.Push(value); value == lua.LNil {
			break
		}
	}
	return L.GetTop() - last
}

// writeValues returns the file, as in Lua 5.2. A full disk raises an error,
// because scripts seldom check the result.
func writeValues(L *lua.LState, to *lua.LUserData, first int) int {
	f, all := openFile(L, to), newText(L, 0)
	for n := first; n <= L.GetTop(); n++ {
		all.add(stringArg(L, n))
	}
	if err := f.write(Of(L), all.builder.String()); errors.Is(err, errNotOpenThatWay) {
		return giveFailure(L, "", err)
	} else if err != nil {
		Raise(L, err)
	}
	return give(L, to)
}

func (f *file) shut() error {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if f.close == nil {
		return errors.New("cannot close standard file")
	}
	f.closed = true
	return f.close()
}

func fileClose(L *lua.LState) int { return giveOutcome(L, "", asFile(fileArg(L)).shut()) }

func fileFlush(L *lua.LState) int {
	fileArg(L)
	return give(L, lua.LTrue)
}

func fileSeek(L *lua.LState) int {
	f, name := asFile(fileArg(L)), optionalString(L, 2, "cur")
	whence, ok := map[string]int{"set": io.SeekStart, "cur": io.SeekCurrent, "end": io.SeekEnd}[name]
	if !ok {
		failArgument(L, 2, "invalid option '"+name+"'")
	}
	offset := optionalInt(L, 3, 0)
	f.mutex.Lock()
	defer f.mutex.Unlock()
	position, err := f.reposition(int64(offset), whence)
	if err != nil {
		return giveFailure(L, "", err)
	}
	return give(L, lua.LNumber(position))
}

func fileToString(L *lua.LState) int {
	if f := asFile(L.Get(1)); !f.isClosed() {
		return give(L, lua.LString(fmt.Sprintf("file (%p)", f)))
	}
	return give(L, lua.LString("file (closed)"))
}
