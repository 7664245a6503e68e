package cli

import (
	"embed"
	"fmt"
	"io"
	"strings"

	"github.com/urfave/cli/v2"
)

//go:embed completion
var completionScripts embed.FS

func init() {
	register(command{
		name: "completion", args: "SHELL", minArgs: 1, maxArgs: 1,
		summary: "write the completion script for a shell",
		details: `SHELL is bash, zsh or fish. The deb and the rpm install all three scripts.
They complete commands and flags, and from the archive run ids, nodes and
resource names.`,
		examples: []string{"source <(runlog completion bash)", "runlog completion fish > ~/.config/fish/completions/runlog.fish"},
		flags: func() []cli.Flag {
			return []cli.Flag{valueFlag("line", "list what can end this command `LINE`; the scripts call it")}
		},
		run: runCompletion,
	})
}

func runCompletion(c *call) error {
	shell := c.Args().First()
	script, err := completionScripts.ReadFile("completion/runlog." + shell)
	if err != nil {
		return usageError(fmt.Sprintf("unknown shell %q", shell), "completion takes bash, zsh or fish")
	}
	if !c.IsSet("line") {
		_, err = c.stdout.Write(script)
		return err
	}
	line := splitShellLine(c.String("line"))
	var out strings.Builder
	for _, o := range offersFor(line.words) {
		out.WriteString(o.spell(shell, line) + "\n")
	}
	_, err = io.WriteString(c.stdout, out.String())
	return err
}

// spell writes an offer as a shell's script reads it. A line that starts with a
// tab asks for the shell's own completion of files or folders.
func (o offer) spell(shell string, line shellLine) string {
	switch {
	case o.word == "":
		return "\t" + o.about
	case shell == "bash":
		// Bash has its own idea of where a word starts, and quotes nothing: it gets only the rest.
		return line.continued(o.word[len(line.words[len(line.words)-1]):])
	case shell == "zsh":
		return strings.TrimSuffix(strings.NewReplacer(`\`, `\\`, ":", `\:`).Replace(o.word)+":"+o.about, `:`)
	}
	return o.word + "\t" + o.about
}

// shellLine is a command line that is still being typed.
type shellLine struct {
	// words are without their quotes. The last is the one at the cursor, and may be empty.
	words []string
	// quote is the quotation mark that is still open, and escaped says that the line ends in a backslash.
	quote   rune
	escaped bool
}

func splitShellLine(text string) (l shellLine) {
	var word strings.Builder
	started := false
	for _, r := range text {
		switch {
		case l.escaped:
			if l.escaped = false; l.quote == '"' && !strings.ContainsRune("\"\\$`", r) {
				word.WriteByte('\\')
			}
			word.WriteRune(r)
		case r == '\\' && l.quote != '\'':
			l.escaped = true
		case l.quote != 0 && r == l.quote:
			l.quote = 0
		case l.quote != 0:
			word.WriteRune(r)
		case r == '"' || r == '\'':
			l.quote = r
		case r == ' ' || r == '\t' || r == '\n':
			if started {
				l.words = append(l.words, word.String())
			}
			word.Reset()
			started = false
			continue
		default:
			word.WriteRune(r)
		}
		started = true
	}
	l.words = append(l.words, word.String())
	return l
}

// shellSpecial has the characters that a shell does not take as they are.
const shellSpecial = " !\"#$&'()*;<>?[\\]^`{|}~"

// continued quotes text so that, typed at the end of the line, it stays plain text.
func (l shellLine) continued(text string) string {
	var b strings.Builder
	for _, r := range text {
		switch {
		case l.quote == '\'' && r == '\'':
			b.WriteString(`'\''`)
		case l.quote == '"' && r == '!':
			b.WriteString(`"\!"`)
		case l.quote == '"' && strings.ContainsRune("\"\\$`", r), l.quote == 0 && strings.ContainsRune(shellSpecial, r):
			b.WriteString(`\` + string(r))
		default:
			b.WriteRune(r)
		}
	}
	if l.escaped {
		return strings.TrimPrefix(b.String(), `\`)
	}
	return b.String()
}
