//go:build unix

package setup

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestSetupGoesByWhatTheNodeHas(t *testing.T) {
	const cron, systemd, logrotate, daily = "/usr/sbin/cron ", "/lib/systemd/systemd ", "/usr/sbin/logrotate ", "/etc/cron.daily/logrotate "
	for has, want := range map[string]string{
		"":                          "timer ingest rotate",
		"/etc/systemd/system/x":     "timer ingest rotate",
		logrotate:                   "timer ingest rotate",
		"/bin/busybox " + logrotate: "timer ingest rotate",
		cron:                        "rotate",
		"/sbin/crond " + logrotate:  "",
		cron + systemd + logrotate:  "",
		systemd:                     "timer rotate",
		systemd + logrotate + daily: "timer rotate",
		systemd + logrotate + daily + "/lib/systemd/system/logrotate.timer": "timer",
	} {
		root := t.TempDir()
		for name := range strings.FieldsSeq(has) {
			if put(t, root, name, ""); name == "/bin/busybox" {
				must(t, os.Symlink(name, root+"/bin/crond"))
			}
		}
		out, err := Install(Options{Root: root})
		must(t, err)
		var got []string
		if tree(root).has(unitDir + "/timers.target.wants/runlog.timer") {
			got = append(got, "timer")
		}
		for _, warning := range out.Warnings {
			got = append(got, strings.Fields(warning)[2])
		}
		if strings.Join(got, " ") != want || !tree(root).has(cronPath) {
			t.Errorf("with %q: got %q, want %q", has, got, want)
		}

		do(t, Undo, Options{Root: root})
		for name := range snapshot(t, root+"/etc") {
			if strings.Contains(filepath.Base(name), "runlog") {
				t.Errorf("with %q: undo left %s", has, name)
			}
		}
	}
}

func TestTheTimerIsKeptUpOnceCronIsInstalled(t *testing.T) {
	root := t.TempDir()
	do(t, Install, Options{Root: root})
	put(t, root, "/usr/sbin/cron", "")
	wantSteps(t, do(t, Install, Options{Root: root, Archive: "/srv/a.db"}), "updated "+unitDir+"/runlog.service")
}

func TestSystemdTakesTheUnits(t *testing.T) {
	if _, err := exec.LookPath("systemd-analyze"); err != nil {
		t.Skip("systemd is not installed")
	}
	root := t.TempDir()
	do(t, Install, Options{Root: root, Binary: `/opt/it's "here"/$x\runlog`})
	out, err := exec.Command("systemd-analyze", "verify", root+timerPath, root+unitDir+"/runlog.service").CombinedOutput()
	if err != nil || strings.Contains(string(out), "runlog.") {
		t.Errorf("%v: %s", err, out)
	}
}

func TestTheDropInGoesWhereChefLooks(t *testing.T) {
	o := Options{Root: t.TempDir()}
	put(t, o.Root, "/etc/chef/client.rb", `client_d_dir "/etc/chef/conf.d"`)
	put(t, o.Root, "/etc/chef/solo.rb", "\nsolo_d_dir File.join(base, 'd')")
	out, err := Install(o)
	must(t, err)
	const moved = "/etc/chef/conf.d/runlog.rb"
	if read(t, o.Root+moved) != DropIn() || !strings.Contains(out.Warnings[0], "solo.rb:2: solo_d_dir") {
		t.Errorf("warnings: %q", out.Warnings)
	}
	put(t, o.Root, moved, header)
	if got := OldDropIns(o.Root); !slices.Equal(got, []string{o.Root + moved}) {
		t.Errorf("the old drop-ins are %q", got)
	}
	wantSteps(t, do(t, Undo, o), "removed "+moved)
}
