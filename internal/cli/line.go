package cli

import (
	"fmt"
	"slices"
	"strings"

	"runlog/internal/shell"

	"github.com/urfave/cli/v2"
	"github.com/xrash/smetrics"
)

// commandLine is a command line taken apart. urfave/cli ignores a flag that follows an
// argument, and loses one that precedes the command, so it gets them in order.
type commandLine struct {
	command     *command
	flags, args []string
	// given has the definitions of flags, each once.
	given         []cli.Flag
	help, version bool
}

// ordered returns the arguments for a line that has a command.
func (l commandLine) ordered() []string {
	return slices.Concat([]string{l.command.name}, l.flags, []string{"--"}, l.args)
}

func parseLine(args []string) (l commandLine, err error) {
	known := globalFlags(true)
	flagsEnded := false
	for len(args) > 0 && err == nil {
		arg := args[0]
		args = args[1:]
		switch isFlag := !flagsEnded && len(arg) > 1 && arg[0] == '-'; {
		case isFlag && arg == "--":
			flagsEnded = true
		case isFlag:
			args, err = l.takeFlag(known, arg, args)
		case l.command != nil:
			l.args = append(l.args, arg)
		case arg == "help":
			l.help = true
		default:
			if l.command = findCommand(arg); l.command == nil {
				return l, unknownCommand(arg)
			}
			known = append(l.command.allFlags(), known...)
		}
	}
	// A slip before the command must still end with that command's exit code.
	if i := slices.IndexFunc(args, func(arg string) bool { return findCommand(arg) != nil }); i >= 0 && l.command == nil {
		l.command = findCommand(args[i])
	}
	if err != nil || l.help || l.version {
		return l, err
	}
	return l, l.check()
}

// takeFlag records the flag arg, and returns the arguments after its value.
func (l *commandLine) takeFlag(known []cli.Flag, arg string, rest []string) ([]string, error) {
	name, value, hasValue := strings.Cut(strings.TrimPrefix(arg[1:], "-"), "=")
	if len(arg) > 2 && !hasValue && (arg[1] == 'L' || arg[1] == 'n' && '0' <= arg[2] && arg[2] <= '9') { // -L1,5 and -n5, as git takes them
		name, value, hasValue = arg[1:2], arg[2:], true
	}
	i := slices.IndexFunc(known, func(f cli.Flag) bool { return slices.Contains(flagNames(f), name) })
	switch {
	case i < 0 && (name == "help" || name == "h"):
		l.help = true
		return rest, nil
	case i < 0 && (name == "version" || name == "v" && l.command == nil):
		l.version = true
		return rest, nil
	case i < 0:
		return rest, l.unknownFlag(name, known)
	}
	if !slices.ContainsFunc(l.given, func(f cli.Flag) bool { return flagNames(f)[0] == flagNames(known[i])[0] }) {
		l.given = append(l.given, known[i])
	}
	if f, ok := known[i].(cli.DocGenerationFlag); !ok || !f.TakesValue() {
		l.flags = append(l.flags, arg)
		return rest, nil
	}
	if !hasValue && len(rest) > 0 && !strings.HasPrefix(rest[0], "--") {
		value, rest = rest[0], rest[1:]
	}
	// An empty value is most often a script's unset variable.
	if value == "" {
		return rest, usageError(dashed(name)+" needs a value", helpHint(l.command))
	}
	l.flags = append(l.flags, "--"+flagNames(known[i])[0]+"="+value)
	return rest, nil
}

// flagNames is f.Names, which passes each name through a regular expression.
func flagNames(f cli.Flag) []string {
	switch f := f.(type) {
	case *cli.BoolFlag:
		return append([]string{f.Name}, f.Aliases...)
	case *cli.StringFlag:
		return append([]string{f.Name}, f.Aliases...)
	case *cli.GenericFlag:
		return append([]string{f.Name}, f.Aliases...)
	}
	return f.Names()
}

func (l commandLine) check() error {
	c := l.command
	switch {
	case c == nil && len(l.flags) > 0:
		return usageError("no command was given", helpHint(nil))
	case c == nil:
		return nil
	case !c.query && slices.ContainsFunc(l.flags, func(f string) bool { return strings.HasPrefix(f, "--from=") }):
		return usageError("--from is only for queries, and "+c.name+" is not one", helpHint(c))
	case len(l.args) < c.minArgs:
		return usageError(c.name+" needs "+c.args, "for example: "+c.examples[0])
	case c.maxArgs >= 0 && len(l.args) > c.maxArgs:
		return usageError(fmt.Sprintf("%s does not expect the argument %q", c.name, l.args[c.maxArgs]),
			strings.TrimSpace("usage: runlog "+c.name+" "+c.args))
	}
	return nil
}

func unknownCommand(name string) error {
	var names []string
	for _, c := range commands {
		names = append(names, c.name)
	}
	hint := suggest(strings.ToLower(name), names, "")
	if ours := elsewhere(name); ours != "" {
		hint = "did you mean " + ours + "? "
	} else if strings.ContainsAny(name, "/[") {
		hint = "did you mean runlog why " + shell.Word(name) + "? "
	}
	return usageError(fmt.Sprintf("unknown command %q", name), hint+helpHint(nil))
}

// elsewhere returns our command for one that other tools have, or "".
func elsewhere(name string) string {
	return map[string]string{"log": "history", "ls": "files", "list": "runs", "annotate": "blame", "version": "--version", "import": "ingest",
		"init": "setup", "install": "setup", "fsck": "check", "verify": "check", "gc": "prune", "explain": "why"}[name]
}

func (l commandLine) unknownFlag(name string, known []cli.Flag) error {
	var names []string
	for _, f := range known {
		names = append(names, f.Names()[0])
	}
	if l.command == nil {
		return usageError("unknown flag "+dashed(name), suggest(name, names, "--")+"a command's own flags go after it")
	}
	return usageError(l.command.name+" has no flag "+dashed(name), suggest(name, names, "--")+helpHint(l.command))
}

// suggest asks about the name nearest to a mistyped one, if any is near.
func suggest(typed string, names []string, prefix string) string {
	best, bestScore := "", 0.8
	for _, name := range names {
		score := smetrics.JaroWinkler(typed, name, 0.7, 4)
		if isOneSlip(typed, name) { // which that measure rates too low in a short word
			score = max(score, 0.85)
		}
		if score > bestScore {
			best, bestScore = name, score
		}
	}
	if best == "" {
		return ""
	}
	return "did you mean " + prefix + best + "? "
}

// isOneSlip reports whether two words differ by one letter, or only in the order of their letters.
func isOneSlip(a, b string) bool {
	sorted := func(word string) string { return string(slices.Sorted(slices.Values([]byte(word)))) }
	return len(b) > 2 && (smetrics.WagnerFischer(a, b, 1, 1, 1) == 1 || sorted(a) == sorted(b))
}
