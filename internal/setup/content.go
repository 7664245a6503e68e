package setup

import (
	_ "embed"
	"fmt"
	"strings"
)

// DropIn is the Ruby file that Chef loads from solo.d and client.d.
//
//go:embed runlog.rb
var DropIn string

// marker opens every file that setup writes, and tells it from a user's own.
const marker = "# Installed by `runlog setup`"

const header = marker + ", which replaces any edit. `runlog setup --undo` removes it.\n"

// searchPath is set because cron's own lacks /usr/local/bin.
const searchPath = "PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin"

func cronJob(binary string) (string, error) {
	// Cron ends a command at a newline or a percent sign, even inside quotes.
	if strings.ContainsAny(binary, "%\n\r") {
		return "", fmt.Errorf("cron cannot call runlog at %q: move it to /usr/local/bin", binary)
	}
	return header + searchPath + "\n*/5 * * * * root " + ingestCommand(binary) + "\n", nil
}

// rotation ingests before it rotates, and a failed ingest leaves the log in
// place, so no run is rotated away unread. A run that ends in between is in
// chef.json.1, which stays uncompressed and is read once more.
func rotation(binary string) string {
	return header + LogPath + ` {
    weekly
    rotate 8
    missingok
    notifempty
    compress
    delaycompress
    nodateext
    noolddir
    nocopytruncate
    create 0600 root root
    prerotate
        ` + searchPath + `
        ` + ingestCommand(binary) + `
    endscript
    postrotate
        ` + searchPath + `
        ` + program(binary) + " ingest " + LogPath + `.1 >/dev/null
    endscript
}
`
}

// ingestCommand prints only errors, which cron mails.
func ingestCommand(binary string) string {
	return program(binary) + " ingest " + LogPath + " >/dev/null"
}

// program returns binary as one shell word.
func program(binary string) string {
	const plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/._-+"
	switch {
	case binary == "":
		return "runlog"
	case strings.Trim(binary, plain) == "":
		return binary
	}
	return "'" + strings.ReplaceAll(binary, "'", `'\''`) + "'"
}
