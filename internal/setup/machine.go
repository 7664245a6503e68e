package setup

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// hasCron reports whether the node has a cron that reads /etc/cron.d, as BusyBox's does not.
func (t tree) hasCron() bool {
	return slices.ContainsFunc([]string{t.program("cron"), t.program("crond")}, func(real string) bool {
		return real != "" && filepath.Base(real) != "busybox"
	})
}

// hasSystemd does not go by /etc/systemd, which any package with a unit brings.
func (t tree) hasSystemd() bool {
	return t.has("/usr/lib/systemd/systemd", "/lib/systemd/systemd", systemdRunning) || t.program("systemctl") != ""
}

// program returns the real path of a program in the usual folders, or "".
func (t tree) program(name string) string {
	for dir := range strings.SplitSeq(searchPath, ":") {
		if real, err := t.resolve(dir + "/" + name); err == nil && t.has(dir+"/"+name) {
			return real
		}
	}
	return ""
}

// has reports whether any of some paths exists.
func (t tree) has(names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool {
		real, err := t.resolve(name)
		if err == nil {
			_, err = os.Stat(real)
		}
		return err == nil
	})
}

// lacks says what the node would need to act on the files that setup writes.
func (t tree) lacks() (warnings []string) {
	cron, systemd := t.hasCron(), t.hasSystemd()
	if !cron && !systemd {
		warnings = append(warnings, "nothing will ingest the log, as there is neither cron nor systemd; install one, or schedule runlog ingest "+LogPath)
	}
	switch {
	case t.program("logrotate") == "":
		warnings = append(warnings, "nothing will rotate the log, as there is no logrotate; install it, or "+LogPath+" grows for ever")
	case !cron && (!systemd || t.has("/etc/cron.daily/logrotate") &&
		!t.has("/usr/lib/systemd/system/logrotate.timer", "/lib/systemd/system/logrotate.timer", unitDir+"/logrotate.timer")):
		warnings = append(warnings, "nothing will rotate the log, as no cron or timer starts logrotate; install cron, or "+LogPath+" grows for ever")
	}
	return warnings
}
