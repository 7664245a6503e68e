package setup

import (
	"cmp"
	"fmt"
	"os"
	"path"
	"strings"

	"runlog/internal/shell"
)

// marker opens every file that setup writes, and tells it from a user's own.
const marker = "# Installed by `runlog setup`"

const header = marker + ", which replaces any edit. `runlog setup --undo` removes it.\n"

// searchPath replaces cron's own, which lacks /usr/local/bin.
const searchPath = "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin"

// OwnBinary returns the Options.Binary that makes cron call this program. It is
// empty when cron finds the program by name, which outlasts an upgrade.
func OwnBinary() (string, error) {
	binary, err := os.Executable()
	if err != nil {
		return "", err
	}
	self, err := os.Stat(binary)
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
	return binary, nil
}

const cronPath = "/etc/cron.d/runlog"

func cronJob(ingest string) string {
	return header + "PATH=" + searchPath + "\n*/5 * * * * root " + ingest + "\n"
}

// rotation runs no script: SELinux forbids logrotate's to write the archive. So that
// no run ages out unread, it keeps ten years, and expiry does the removing.
const rotation = header + `# The job that ingests the log removes the old files, once it has read them.
` + LogPath + ` {
    weekly
    rotate 520
    missingok
    notifempty
    compress
    delaycompress
    nodateext
    noolddir
    nocopytruncate
    create 0600 root root
}
`

// expiry follows an ingest, and removes the rotated logs of over eight weeks ago if that
// has read them. Exit 3 only says that a damaged message was set aside.
func expiry() string {
	dir, name := path.Split(LogPath)
	return " || [ $? -eq 3 ] && find " + dir + " -maxdepth 1 -name '" + name + "[.-][0-9]*.[gx]z' -mtime +56 -delete 2>/dev/null"
}

// archiveIn returns the archive that a cron job of any release fills, or "" for the default.
func archiveIn(job string) string {
	_, rest, _ := strings.Cut(job, " ingest --db ")
	word, _, _ := strings.Cut(rest, " "+LogPath+" >")
	if strings.HasPrefix(word, "'") {
		return strings.ReplaceAll(strings.TrimSuffix(word[1:], "'"), `'\''`, "'")
	}
	return word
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
		words[i] = shell.Word(word)
	}
	// These files outlive a package that is removed without setup --undo.
	return "! command -v " + words[0] + " >/dev/null || " + strings.Join(words, " ") + " " + LogPath + " >/dev/null" + expiry(), nil
}
