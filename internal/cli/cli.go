// Package cli is runlog's command line.
//
// Each command has a file that registers it from an init function. It parses
// its flags, asks query, and hands the answer to report: see nodes.go for the
// shortest. It returns errors and never prints them.
package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"syscall"

	"github.com/urfave/cli/v2"

	"runlog/internal/stack"
)

// command describes one subcommand.
type command struct {
	name string
	// args names the arguments for --help, and minArgs and maxArgs count them.
	// A maxArgs of -1 is no limit.
	args             string
	minArgs, maxArgs int
	summary          string
	// details and examples complete --help. Keep their lines under 76 columns.
	details  string
	examples []string
	// flags builds the command's own flags, anew for each run.
	flags func() []cli.Flag
	// query marks a command that only reads the archive, and so takes --from.
	query bool
	// unpaged marks a query whose answer is for programs, which a pager would keep waiting.
	unpaged bool
	// failure, when it is not 0, is the exit code of every error but an exitStatus.
	failure int
	// failed, if set, answers on standard output for such an error, given the arguments as typed.
	failed func(c *call, args []string, err error)
	run    func(*call) error
}

var commands []*command

func register(c command) { commands = append(commands, &c) }

func findCommand(name string) *command {
	if i := slices.IndexFunc(commands, func(c *command) bool { return c.name == name }); i >= 0 {
		return commands[i]
	}
	return nil
}

func (c *command) allFlags() []cli.Flag {
	var flags []cli.Flag
	if c.flags != nil {
		flags = c.flags()
	}
	return append(flags, globalFlags(c.query)...)
}

// Main runs the process's command line and returns its exit code.
func Main() int {
	// A closed pipe then comes back as an error, in place of killing the process.
	signal.Ignore(syscall.SIGPIPE)
	return Run(os.Args[1:], os.Stdin, os.Stdout, os.Stderr)
}

// Run runs a command line, without the program's name, and returns its exit code.
func Run(args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	c := &call{stdin: stdin, stdout: stdout, answers: stdout, stderr: stderr}
	line, err := parseLine(args)
	switch {
	case err != nil:
	case line.version:
		_, err = fmt.Fprintln(stdout, "runlog version", versionText())
	case line.help || line.command == nil:
		_, err = io.WriteString(stdout, line.helpText())
	default:
		stack.Reserve()
		err = newApp(c, line.command, line.given).Run(append([]string{"runlog"}, line.ordered()...))
	}
	if cmd := line.command; err != nil && cmd != nil && cmd.failed != nil && !errors.As(err, new(exitStatus)) && !isClosedPipe(err) {
		cmd.failed(c, args, err)
	}
	return c.exit(line.command, err)
}

// newApp has one command alone, and only the flags that were given, as setting up
// all of them takes as long as a query. No flag has a default.
func newApp(c *call, cmd *command, given []cli.Flag) *cli.App {
	return &cli.App{
		Name:                      "runlog",
		HideVersion:               true,
		HideHelp:                  true,
		HideHelpCommand:           true,
		DisableSliceFlagSeparator: true,
		Reader:                    c.stdin,
		Writer:                    c.stdout,
		ErrWriter:                 c.stderr,
		OnUsageError:              onUsageError,
		ExitErrHandler:            func(*cli.Context, error) {}, // call.exit decides
		Commands: []*cli.Command{{
			Name:            cmd.name,
			Flags:           given,
			HideHelp:        true,
			HideHelpCommand: true,
			OnUsageError:    onUsageError,
			Action:          func(ctx *cli.Context) error { return c.start(cmd, ctx) },
		}},
	}
}

func onUsageError(ctx *cli.Context, err error, _ bool) error {
	return usageError(err.Error(), helpHint(findCommand(ctx.Command.Name)))
}
