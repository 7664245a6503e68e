package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
)

// commandGroups orders the help. A command that none names comes last.
var commandGroups = [...]struct{ title, names string }{
	{"Everyday questions", "why files history show blame cat drift"},
	{"More questions", "runs diff changes nodes noisy slow policy events"},
	{"Watching", "status report"},
	{"Getting runs in", "setup ingest serve note"},
	{"Looking after the archive", "export forward check prune"},
}

const helpHead = `runlog: which files did Chef change, and why

Usage:
  runlog COMMAND [ARGUMENTS] [FLAGS]

Examples:
  runlog ingest /var/log/chef/data-collector.json
  runlog files
  runlog why /etc/motd
`

// helpText returns the help that a command line asks for. A bare one gets the short form.
func (l commandLine) helpText() string {
	var b strings.Builder
	switch c := l.command; {
	case c != nil:
		fmt.Fprintf(&b, "runlog %s: %s\n\nUsage:\n  %s [FLAGS]\n\n%s\n", c.name, c.summary, strings.TrimSpace("runlog "+c.name+" "+c.args), c.description())
		if c.flags != nil {
			b.WriteString(helpList("Flags", flagRows(c.flags())))
		}
		b.WriteString(helpList("Shared flags", flagRows(globalFlags(c.query))))
	case l.help:
		b.WriteString(helpHead)
		for _, g := range groupedCommands() {
			b.WriteString(helpList(g.title, g.rows))
		}
		b.WriteString(helpList("Flags, before or after the command", append(flagRows(globalFlags(true)),
			helpRow{"--help, -h", "describe runlog or one command"}, helpRow{"--version, -v", "name the release and the archive format"})))
		b.WriteString("\nExit codes:\n  0 done   1 not found   2 wrong usage   3 input rejected   4 unusable file\n")
		b.WriteString("\nrunlog COMMAND --help describes a command.\n")
	default:
		groups := groupedCommands()
		b.WriteString(helpHead + helpList(groups[0].title, groups[0].rows))
		b.WriteString("\nrunlog --help lists every command, and runlog COMMAND --help describes one.\n")
	}
	return b.String()
}

type helpRow struct{ term, text string }

type helpGroup struct {
	title string
	rows  []helpRow
}

func groupedCommands() (groups []helpGroup) {
	rest := slices.Clone(commands)
	for _, g := range commandGroups {
		group := helpGroup{title: g.title}
		for name := range strings.FieldsSeq(g.names) {
			group.rows = append(group.rows, helpRow{name, findCommand(name).summary})
			rest = slices.DeleteFunc(rest, func(c *command) bool { return c.name == name })
		}
		groups = append(groups, group)
	}
	other := helpGroup{title: "Other"}
	for _, c := range rest {
		other.rows = append(other.rows, helpRow{c.name, c.summary})
	}
	return append(groups, other)
}

func helpList(title string, rows []helpRow) string {
	width := len("completion") // so that the groups of commands line up
	for _, r := range rows {
		width = max(width, len(r.term))
	}
	text := "\n" + title + ":\n"
	for _, r := range rows {
		text += fmt.Sprintf("  %-*s  %s\n", width, r.term, r.text)
	}
	return text
}

func flagRows(flags []cli.Flag) (rows []helpRow) {
	for _, f := range flags {
		var names []string
		for _, name := range f.Names() {
			names = append(names, dashed(name))
		}
		rows = append(rows, helpRow{strings.TrimSpace(strings.Join(names, ", ") + " " + flagPlaceholder(f)), strings.ReplaceAll(flagUsage(f), "`", "")})
	}
	return rows
}

// dashed spells a flag's name.
func dashed(name string) string {
	if len(name) == 1 {
		return "-" + name
	}
	return "--" + name
}

// The texts that several commands share.
const (
	runHelp       = "RUN is an id, a unique prefix of one, last or last~N."
	resourceHelp  = "RESOURCE is type[name], a path, or a bare name."
	pathHelp      = "A path can be relative, lead through links, or be a glob. A glob with no\nslash matches the base name anywhere."
	attributeHelp = "An attribute is attribute[NAME], or a dotted name that no resource has."
	timeHelp      = "TIME is 2026-11-03, \"2026-11-03 14:00\", 14:00, yesterday, 36h, \"2 days ago\",\nor any time that runlog prints. A day stands for its start, in local time."
)

func (c *command) description() string {
	return strings.TrimSpace(c.details + "\n\nExamples:\n  " + strings.Join(c.examples, "\n  "))
}

func helpHint(c *command) string {
	if c == nil {
		return "runlog --help lists the commands and flags"
	}
	return "runlog " + c.name + " --help has its flags and examples"
}

// switchFlag is a flag without a value.
func switchFlag(name, usage string) cli.Flag {
	return &cli.BoolFlag{Name: name, Usage: usage}
}

// valueFlag is a flag with a value, whose name is in backquotes in usage.
func valueFlag(name, usage string) cli.Flag { return &cli.StringFlag{Name: name, Usage: usage} }

// listFlag is a valueFlag that can be repeated.
func listFlag(name, usage string) cli.Flag {
	return &cli.GenericFlag{Name: name, Usage: usage, Value: new(listValue)}
}

type listValue []string

func (l *listValue) Set(s string) error { *l = append(*l, s); return nil }
func (l *listValue) String() string     { return strings.Join(*l, ", ") }
