package cli

import (
	"strings"

	"github.com/urfave/cli/v2"
)

const appHelp = `runlog: {{.Usage}}

Usage:
  runlog COMMAND [ARGUMENTS] [FLAGS]

Examples:
  runlog ingest /var/log/chef/data-collector.json
  runlog files
  runlog why /etc/motd

Commands:{{range .VisibleCommands}}
  {{.Name}}{{"\t"}}{{.Usage}}{{end}}

Flags, before or after the command:{{range .VisibleFlags}}
  {{.}}{{end}}

Exit codes:
  0 done   1 not found   2 wrong usage   3 input rejected   4 unusable file

runlog COMMAND --help describes a command.
`

const commandHelp = `runlog {{.Name}}: {{.Usage}}

Usage:
  runlog {{.Name}}{{with .ArgsUsage}} {{.}}{{end}} [FLAGS]

{{.Description}}

Flags:{{range .VisibleFlags}}
  {{.}}{{end}}
`

// The texts that several commands share.
const (
	runHelp       = "RUN is an id, a unique prefix of one, last or last~N."
	resourceHelp  = "RESOURCE is type[name], a path, or a bare name."
	pathHelp      = "A path can be relative, lead through links, or be a glob. A glob with no\nslash matches the base name anywhere."
	attributeHelp = "An attribute is attribute[NAME], or a dotted name that no resource has."
	timeHelp      = "TIME is 2026-11-03, \"2026-11-03 14:00\", RFC 3339, 36h, 7d or yesterday.\nA day stands for its start, in local time."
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

// switchFlag is a flag without a value. Its help does not say "default: false".
func switchFlag(name, usage string) cli.Flag {
	return &cli.BoolFlag{Name: name, Usage: usage, DisableDefaultText: true}
}

// valueFlag is a flag with a value, whose name is in backquotes in usage.
func valueFlag(name, usage string) cli.Flag { return &cli.StringFlag{Name: name, Usage: usage} }

// listFlag is a valueFlag that can be repeated. Its help names it only once.
func listFlag(name, usage string) cli.Flag {
	return &cli.GenericFlag{Name: name, Usage: usage, Value: new(listValue)}
}

type listValue []string

func (l *listValue) Set(s string) error { *l = append(*l, s); return nil }
func (l *listValue) String() string     { return strings.Join(*l, ", ") }
