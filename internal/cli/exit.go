package cli

import (
	"errors"
	"fmt"
	"runtime"
	"strings"
	"syscall"

	"runlog/ingest"
	"runlog/internal/forward"
	"runlog/query"
	"runlog/store"
)

// The exit codes.
const (
	exitOK       = 0
	exitNotFound = 1
	exitUsage    = 2
	exitRejected = 3
	exitUnusable = 4
)

// exitStatus is an error that ends a command with this code and no message,
// because its answer has said it all.
type exitStatus int

func (s exitStatus) Error() string { return fmt.Sprintf("exit status %d", int(s)) }

func usageError(message, hint string) error { return &query.UsageError{Message: message, Hint: hint} }

// failure is how an error is shown.
type failure struct {
	code int
	// names are listed below the message, under heading.
	heading string
	names   []string
	hint    string
}

func classify(err error) failure {
	var (
		notFound *query.NotFoundError
		usage    *query.UsageError
		noInput  *ingest.NoInputError
		unusable *store.Error
		down     *forward.UnavailableError
	)
	switch {
	case errors.As(err, &notFound):
		return failure{exitNotFound, "did you mean:", notFound.Near, notFound.Hint}
	case errors.As(err, &usage):
		return failure{exitUsage, "it could be:", usage.Candidates, usage.Hint}
	case errors.As(err, &noInput):
		return failure{code: exitUsage, hint: noInput.Hint}
	case errors.As(err, &unusable):
		return failure{code: exitUnusable, hint: unusable.Hint}
	case errors.As(err, &down):
		return failure{code: exitUnusable, hint: down.Hint}
	}
	return failure{code: exitUnusable}
}

// exit reports how a command ended, and returns the exit code.
func (c *call) exit(cmd *command, err error) int {
	if status, ok := errors.AsType[exitStatus](err); ok {
		return int(status)
	}
	if err == nil || isClosedPipe(err) {
		if c.rejected {
			return exitRejected
		}
		return exitOK
	}
	if code := c.fail(err); cmd == nil || cmd.failure == 0 {
		return code
	}
	return cmd.failure
}

// failEach reports errors, and returns one that ends the command with the highest of their codes.
func (c *call) failEach(errs []error) error {
	code := exitOK
	for _, err := range errs {
		code = max(code, c.fail(err))
	}
	if code == exitOK {
		return nil
	}
	return exitStatus(code)
}

// fail reports an error, and returns its exit code.
func (c *call) fail(err error) int {
	f, p := classify(err), c.printer()
	message, details := errorLines(err)
	lines := []string{"runlog: " + p.Safe(message)}
	for _, detail := range details {
		lines = append(lines, "  "+p.Safe(detail))
	}
	if len(f.names) > 0 {
		lines = append(lines, f.heading)
	}
	for _, name := range f.names {
		lines = append(lines, "  "+p.SafeName(name))
	}
	if f.hint != "" {
		lines = append(lines, "hint: "+p.Safe(f.hint))
	}
	fmt.Fprintln(c.stderr, strings.Join(lines, "\n"))
	return f.code
}

// errorLines breaks only the errors whose lines are runlog's own. In any other, a line
// break comes from the input, and is escaped.
func errorLines(err error) (message string, details []string) {
	if unmanaged, ok := errors.AsType[*query.UnmanagedError](err); ok {
		return err.Error(), unmanaged.Clues
	}
	if _, ok := errors.AsType[*ingest.NoInputError](err); ok {
		lines := strings.Split(err.Error(), "\n")
		return lines[0], lines[1:]
	}
	return err.Error(), nil
}

func isClosedPipe(err error) bool {
	const brokenPipe, noData = syscall.Errno(109), syscall.Errno(232) // Windows' two names for it
	return errors.Is(err, syscall.EPIPE) || runtime.GOOS == "windows" && (errors.Is(err, brokenPipe) || errors.Is(err, noData))
}
