package cli

import (
	"fmt"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"runlog/internal/setup"
)

// Manual returns the man page runlog.1, made from the commands' own help.
func Manual(date time.Time) string {
	var m roff
	fmt.Fprintf(&m, ".TH RUNLOG 1 %s \"runlog %s\" \"User Commands\"\n.nh\n.ad l\n", date.UTC().Format(time.DateOnly), Release)
	m.section("NAME", "runlog - which files did Chef change, and why")
	m.section("SYNOPSIS", "runlog COMMAND [ARGUMENTS] [FLAGS]")
	m.section("DESCRIPTION", `runlog reads the JSON that Chef's data collector writes to a file, and keeps
every run in one archive. It needs no Chef server and no network.

On a new node, runlog setup makes Chef write that file and cron read it. After
Chef's next run, runlog files lists what changed, and runlog why PATH says why.`)
	m.section("FLAGS", "These work before or after the command. Only queries take --from.")
	m.flags(globalFlags(true))
	m.item("--help", "describe runlog or one command")
	m.item("--version", "name the release, the commit and the archive format")
	m.section("COMMANDS", "")
	for _, g := range groupedCommands() {
		for _, r := range g.rows {
			m.command(findCommand(r.term))
		}
	}
	m.section("EXIT STATUS", "status has codes of its own. For every other command:")
	m.item("0", "Done. An empty list is done.")
	m.item("1", "The run or resource named is not in the archive, or check found damage.")
	m.item("2", "Wrong usage, or an ambiguous name.")
	m.item("3", "Some input was rejected; the rest is stored.")
	m.item("4", "The archive or a file cannot be used: missing, locked, damaged, too new, no permission, or a full disk.")
	m.section("ENVIRONMENT", "")
	m.item("RUNLOG_DB", "The archive, unless --db names one.")
	m.item("RUNLOG_MASK", "The file of your own rules for masking, in place of "+systemRules+".")
	m.item("RUNLOG_PAGER, PAGER", "The command that shows an answer which is longer than the terminal, in place of less.")
	m.item("NO_COLOR", "When set, tables have no colour.")
	m.item("COLUMNS", "The width that tables must fit.")
	m.item("TZ", "The time zone of tables. JSON and CSV are in UTC.")
	m.section("FILES", "")
	m.item(systemArchive, "The archive, for root and wherever it exists. It holds secrets, so only its owner can read it.")
	m.item(systemRules, "Your own rules for masking, one a line: mask or leave; then key, path or pattern; then one of those.")
	m.item("$XDG_STATE_HOME/runlog/runlog.db", "The archive of any other user.")
	m.item(setup.LogPath, "Where runlog setup makes Chef write its runs.")
	m.item("/usr/share/doc/runlog/", "The full manual.")
	return m.String()
}

// roff collects a man page. Its methods take plain text.
type roff struct{ strings.Builder }

func roffText(line string) string {
	return `\&` + strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`, "`", `\(ga`, `"`, `\(dq`, "~", `\(ti`, "^", `\(ha`).Replace(line)
}

func (m *roff) section(title, text string) {
	fmt.Fprintf(m, ".SH %s\n", title)
	m.prose(text)
}

// prose fills paragraphs, and keeps the layout of indented lines.
func (m *roff) prose(text string) {
	for line := range strings.Lines(text) {
		switch line = strings.TrimRight(line, "\n"); {
		case line == "":
			m.WriteString(".PP\n")
		case line[0] == ' ':
			fmt.Fprintf(m, ".nf\n%s\n.fi\n", roffText(line))
		default:
			fmt.Fprintln(m, roffText(line))
		}
	}
}

func (m *roff) item(term, text string) {
	fmt.Fprintf(m, ".TP\n\\fB%s\\fR\n%s\n", roffText(term), roffText(text))
}

func (m *roff) flags(flags []cli.Flag) {
	for _, r := range flagRows(flags) {
		m.item(r.term, r.text)
	}
}

func (m *roff) command(c *command) {
	fmt.Fprintf(m, ".SS \"%s\"\n", roffText(strings.TrimSpace("runlog "+c.name+" "+c.args)))
	m.prose(strings.ToUpper(c.summary[:1]) + c.summary[1:] + ".\n\n" + c.details)
	if c.flags != nil {
		m.flags(c.flags())
	}
	m.prose("\nExamples:\n  " + strings.Join(c.examples, "\n  "))
}
