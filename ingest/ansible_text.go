package ingest

import (
	"bytes"
	"fmt"
	"strings"
	"time"

	"runlog/ingest/internal/frame"
	"runlog/internal/lazy"
	"runlog/store"
)

// ansibleText passes over the text that ansible-playbook writes between its JSON:
// that of -v, of other callbacks, and its warnings. Most of those lines could be
// anything, so it waits for one that is plainly Ansible's. A torn message is still
// a fault, and so is other text in a file that has no such line.
type ansibleText struct {
	mixedIn bool
	// off says that something else writes here: another tool, or the default callback.
	off bool
	// hadJSON and told say that the callback's JSON has come, and an error been passed on.
	hadJSON, told bool
	// first is the first line that was passed over.
	first *store.Rejection
}

var (
	colour = lazy.Regexp("\x1b\\[[0-9;]*m")
	// ansibleLine matches the first line of each kind of text.
	ansibleLine = lazy.Regexp(`^ ?(` + strings.Join([]string{
		`\[(WARNING|DEPRECATION WARNING|ERROR)\]: `, `ERROR! `,
		`No config file found; using defaults`, `Using .* as config file`, `ansible-(playbook|pull) (\[core )?\d`, `Starting Ansible Pull`,
		`.*\(\d+:\d\d:\d\d\.\d+\) +\d+:\d\d:\d\d\.\d+ `, `(TASKS|ROLES|PLAYBOOK|CGROUP MEMORY) RECAP \*`, `Playbook run took \d`,
		`Pausing for \d`, `(SSH|BECOME|SUDO|Vault) password`, `\s*to retry, use: --limit`,
	}, "|") + `)`)
	playbookBanner = lazy.Regexp("^(\x1b\\[[0-9;]*m)?(PLAY|TASK) \\[.*\\] \\*{3}")
)

// pass reports whether a frame is such text. The item warns of the first error
// among it, which may be all that a playbook said.
func (t *ansibleText) pass(f frame.Frame, file string) (it item, passed bool) {
	if f.Fault == "" {
		return it, false
	}
	text := plainText(f)
	if playbookBanner().Match(text) {
		t.mixedIn, t.off = false, true
	}
	if !t.off && ansibleLine().Match(text) {
		t.mixedIn = true
	} else if !t.mixedIn || isTornJSON(text) || chefLogLine().Match(text) {
		return it, false
	}
	line, _, _ := bytes.Cut(text, []byte("\n"))
	place := fmt.Sprintf("%s:%d", file, f.Line)
	if t.first == nil {
		t.first = &store.Rejection{Time: time.Now(), Place: place, Data: bytes.Clone(line),
			Cause: "not JSON: this looks like Ansible's text, with no JSON after it: " + captureAnsible}
	}
	if !t.told && (bytes.HasPrefix(line, []byte("ERROR! ")) || bytes.HasPrefix(line, []byte("[ERROR]: "))) {
		t.told, it.warning = true, fmt.Sprintf("%s: Ansible says: %.200s", place, bytes.TrimSpace(line))
	}
	return it, true
}

// saw ends the text at a message of another kind than Ansible's output.
func (t *ansibleText) saw(m *store.Message) {
	isOutput := m.Kind == "ansible bare"
	t.mixedIn, t.off, t.hadJSON = t.mixedIn && isOutput, !isOutput, t.hadJSON || isOutput
}

// alone returns the rejection for a whole input that had such text and no JSON, or nil.
func (t *ansibleText) alone() *store.Rejection {
	if t.hadJSON || !t.mixedIn {
		return nil
	}
	return t.first
}

// plainText returns a frame's text without colours, and with the first word that
// the framer took for a topic.
func plainText(f frame.Frame) []byte {
	text := f.Data
	if f.Prefix != "" {
		text = append([]byte(f.Prefix+" "), text...)
	}
	return colour().ReplaceAll(text, nil)
}

// isTornJSON reports whether text looks like the start or the end of a message, or
// is no text at all. -vvv quotes what a module said, after the host in angle brackets.
func isTornJSON(text []byte) bool {
	text = bytes.TrimSpace(text)
	if len(text) == 0 || text[0] == '<' {
		return false
	}
	hasKey := bytes.Contains(text, []byte(`":`))
	return bytes.IndexByte(text, 0) >= 0 || text[0] == '{' && !bytes.ContainsAny(text[1:min(2, len(text))], "{%'") ||
		hasKey && (text[0] == '"' || text[len(text)-1] == '}')
}
