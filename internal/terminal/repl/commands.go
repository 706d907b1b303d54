package repl

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"regexp"
	"slices"
	"strings"

	"epish/internal/base/lists"
	"epish/internal/base/spell"
	"epish/internal/formats/safetext"
	"epish/internal/terminal/completion"
)

// Command is an entry such as ".load FILE".
type Command struct {
	// Name starts with a dot.
	Name string
	// Argument names what follows: nothing, "FILE" or, if optional, "[NAME]".
	Argument string
	Help     string
	Run      func(ctx context.Context, argument string) error
	// Words, if not nil, returns what the argument's last word can be.
	Words func() []string
}

const fileArgument = "FILE"

var commandPattern = regexp.MustCompile(`(?s)^\s*(\.[A-Za-z]\w*|\.$)\s*(.*)$`)

func isCommand(entry string) bool { return commandPattern.MatchString(entry) }

func (s *session) builtins() []Command {
	return []Command{
		{Name: ".load", Argument: fileArgument, Help: "run a Lua file and keep its variables", Run: s.load},
		{Name: ".save", Argument: fileArgument, Help: "write what you have typed as a script", Run: s.save},
		{Name: ".help", Help: "show this list; help() is about Lua", Run: s.help},
		{Name: ".quit", Help: "leave, as Ctrl-D does", Run: func(context.Context, string) error { return errQuit }},
	}
}

func (s *session) commandNames() []string {
	return lists.Map(s.Commands, func(command Command) string { return command.Name })
}

func (s *session) runCommand(ctx context.Context, entry string) error {
	parts := commandPattern.FindStringSubmatch(entry)
	name, argument := parts[1], strings.TrimSpace(parts[2])
	if name == ".exit" {
		name = ".quit"
	}
	i := slices.Index(s.commandNames(), name)
	if i < 0 {
		return spell.Unknown("command", name, s.commandNames())
	}
	command := s.Commands[i]
	if optional := strings.HasPrefix(command.Argument, "["); !optional && (argument == "") != (command.Argument == "") {
		return fmt.Errorf("type it as: %s", strings.TrimSpace(name+" "+command.Argument))
	}
	if command.Argument == fileArgument {
		argument = completion.ExpandHome(unquote(argument))
	}
	return command.Run(ctx, argument)
}

func unquote(text string) string {
	if last := len(text) - 1; last > 0 && text[0] == text[last] && (text[0] == '"' || text[0] == '\'') {
		return text[1:last]
	}
	return text
}

func (s *session) complete(before string) (int, []string) {
	parts := commandPattern.FindStringSubmatch(before)
	if s.pending != "" || parts == nil {
		start, words := s.Interpreter.Complete(s.pending + before)
		if start < len(s.pending) {
			return 0, nil
		}
		return start - len(s.pending), words
	}
	name, argument := parts[1], parts[2]
	switch i := slices.Index(s.commandNames(), name); {
	case strings.TrimLeft(before, " ") == name:
		return len(before) - len(name), completion.Words(name, s.commandNames())
	case i >= 0 && s.Commands[i].Argument == fileArgument:
		return len(before) - len(argument), completion.Paths(argument)
	case i >= 0 && s.Commands[i].Words != nil:
		start := strings.LastIndexAny(before, " (,.=") + 1
		return start, completion.Words(before[start:], s.Commands[i].Words())
	}
	return 0, nil
}

func (s *session) help(context.Context, string) error {
	for _, command := range s.Commands {
		fmt.Printf("%-16s %s\n", command.Name+" "+command.Argument, command.Help)
	}
	return nil
}

func (s *session) load(ctx context.Context, path string) error {
	source, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	return s.keep(s.Interpreter.Load(ctx, path, source))
}

// save replaces only a file that it wrote itself, or has already warned about.
func (s *session) save(_ context.Context, path string) error {
	if len(s.transcript) == 0 {
		return errors.New("there is nothing to save yet")
	}
	known := s.saved[path]
	s.saved[path] = true
	if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) && !known {
		return fmt.Errorf("%s exists; choose another name, or repeat the command to replace it", path)
	}
	if err := os.WriteFile(path, []byte(strings.Join(s.transcript, "\n")+"\n"), 0o666); err != nil {
		return err
	}
	safetext.Sayf(os.Stderr, "wrote %s", path)
	return nil
}
