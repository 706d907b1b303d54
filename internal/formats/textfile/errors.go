package textfile

import (
	"errors"
	"fmt"
)

// lineError is a fault at one line of a file.
type lineError struct {
	line int
	err  error
}

func (e *lineError) Error() string { return fmt.Sprintf("%d: %v", e.line, e.err) }
func (e *lineError) Unwrap() error { return e.err }

// ErrorAt is fmt.Errorf for a fault at a line.
func ErrorAt(line int, format string, args ...any) error {
	return &lineError{line, fmt.Errorf(format, args...)}
}

// At gives an error, if there is one, a line, unless it has one.
func At(line int, err error) error {
	if err == nil {
		return nil
	}
	if _, placed := errors.AsType[*lineError](err); placed {
		return err
	}
	return &lineError{line, err}
}

// InFile puts a path before an error and its line.
func InFile(path string, err error) error {
	if _, placed := errors.AsType[*lineError](err); placed {
		return fmt.Errorf("%s:%w", path, err)
	}
	return fmt.Errorf("%s: %w", path, err)
}
