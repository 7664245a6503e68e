package setup

import (
	"context"
	"fmt"
	"os/exec"
	"path"
	"strings"
	"time"
)

const (
	unitDir   = "/etc/systemd/system"
	timerName = "runlog.timer"
	timerPath = unitDir + "/" + timerName
	// systemdRunning exists only on a node that systemd has booted.
	systemdRunning = "/run/systemd/system"
)

const timerUnit = header + `[Unit]
Description=Ingest Chef's runs every five minutes

[Timer]
OnCalendar=*:0/5

[Install]
WantedBy=timers.target
`

func serviceUnit(command string) string {
	quoted := strings.NewReplacer(`\`, `\\`, `"`, `\"`, "$", "$$").Replace(command)
	return header + `[Unit]
Description=Ingest Chef's runs into runlog's archive
ConditionPathExists=` + path.Dir(LogPath) + `

[Service]
Type=oneshot
Nice=10
Environment=PATH=` + searchPath + `
ExecStart=/bin/sh -c "` + quoted + `"
`
}

// unitFiles end with the link that systemctl enable would make.
func unitFiles(command string) []file {
	return []file{
		{path: unitDir + "/runlog.service", content: serviceUnit(command)},
		{path: timerPath, content: timerUnit},
		{path: unitDir + "/timers.target.wants/" + timerName, link: timerPath},
	}
}

// tellSystemd has a running systemd take up the change to the timer. An image
// needs nothing but the link. It returns a warning if that fails.
func (t tree) tellSystemd(calls ...[]string) (warnings []string) {
	if t != "/" || !t.has(systemdRunning) {
		return nil
	}
	ctx, stop := context.WithTimeout(context.Background(), time.Minute)
	defer stop()
	for _, args := range calls {
		if out, err := exec.CommandContext(ctx, "systemctl", args...).CombinedOutput(); err != nil {
			warnings = append(warnings, fmt.Sprintf("systemctl %s failed (%s); run it again, or reboot", strings.Join(args, " "),
				strings.TrimSpace(fmt.Sprint(err, " ", string(out)))))
		}
	}
	return warnings
}
