package setup

import (
	"cmp"
	"fmt"
	"os"
	"strings"
)

// marker opens every file that setup writes, and tells it from a user's own.
const marker = "# Installed by `runlog setup`"

const header = marker + ", which replaces any edit. `runlog setup --undo` removes it.\n"

// searchPath replaces cron's own, which lacks /usr/local/bin.
const searchPath = "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin"

// OwnBinary returns the Options.Binary that makes cron call this program. It is
// empty when cron finds the program by name, which outlasts an upgrade.
func OwnBinary() (string, error) {
	path, err := os.Executable()
	if err != nil {
		return "", err
	}
	self, err := os.Stat(path)
	if err != nil {
		return "", err
	}
	for dir := range strings.SplitSeq(searchPath, ":") {
		if found, err := os.Stat(dir + "/runlog"); err == nil {
			if os.SameFile(found, self) {
				return "", nil
			}
			break
		}
	}
	return path, nil
}

func cronJob(ingest string) string {
	return header + "PATH=" + searchPath + "\n*/5 * * * * root " + ingest + "\n"
}

// rotation ingests first, and a failed ingest leaves the log in place, so no run
// ages out unread. Exit 3 only says that a damaged message was set aside.
func rotation(ingest string) string {
	return header + LogPath + ` {
    weekly
    rotate 8
    missingok
    notifempty
    compress
    delaycompress
    noolddir
    nocopytruncate
    create 0600 root root
    prerotate
        PATH=` + searchPath + `
        ` + ingest + ` || [ $? -eq 3 ]
    endscript
}
`
}

// ingestCommand is a shell command that prints only problems, which cron mails.
func ingestCommand(o Options) (string, error) {
	words := []string{cmp.Or(o.Binary, "runlog"), "ingest"}
	if o.Archive != "" {
		words = append(words, "--db", o.Archive)
	}
	for i, word := range words {
		// Cron ends a command at a newline or a percent sign, even inside quotes.
		if strings.ContainsAny(word, "%\n\r") {
			return "", fmt.Errorf("cron cannot use the path %q: it has a percent sign or a line break", word)
		}
		words[i] = shellWord(word)
	}
	// These files outlive a package that is removed without setup --undo.
	return "! command -v " + words[0] + " >/dev/null || " + strings.Join(words, " ") + " " + LogPath + " >/dev/null", nil
}

func shellWord(word string) string {
	const plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/._-+"
	if strings.Trim(word, plain) == "" {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
