package cli

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"runlog/internal/setup"
	"runlog/report"
)

func init() {
	register(command{
		name:    "setup",
		summary: "make Chef log its runs, and ingest them from cron or a timer",
		details: `It creates ` + setup.LogPath + `, puts a drop-in in Chef's or Cinc's
solo.d and client.d, and adds a cron job and a logrotate rule; with no
cron, a systemd timer too. The drop-in records notifiers, nesting and what
each resource read, which makes why exact. A second call changes nothing.
With --db or $RUNLOG_DB, that archive is filled from then on.`,
		examples: []string{"sudo runlog setup", "sudo runlog setup --config-dir /srv/export/.chef", "runlog setup --print > files/runlog.rb"},
		flags: func() []cli.Flag {
			return []cli.Flag{
				valueFlag("root", "treat `DIR` as /, to prepare an image"),
				valueFlag("config-dir", "Chef's config is in `DIR`, not /etc/chef or /etc/cinc"),
				switchFlag("dry-run", "say what would be done, and do nothing"),
				switchFlag("print", "only write the drop-in to standard output"),
				switchFlag("undo", "remove what setup added; keep the log and the archive"),
			}
		},
		run: runSetup,
	})
}

func runSetup(c *call) error {
	if c.Bool("print") {
		if c.Bool("undo") {
			return usageError("--print contradicts --undo", "give one of them")
		}
		_, err := io.WriteString(c.stdout, setup.DropIn())
		return err
	}
	o, err := c.setupOptions()
	if err != nil {
		return err
	}
	do := setup.Install
	if c.Bool("undo") {
		do = setup.Undo
	}
	done, err := do(o)
	if errors.Is(err, fs.ErrPermission) {
		err = fmt.Errorf("%w (setup needs root)", err)
	}
	if err != nil && len(done.Steps) == 0 {
		return err
	}
	if err == nil && o.Binary != "" {
		c.warn("the job runs " + o.Binary + " as root; keep it there, and writable by root alone")
	}
	err = errors.Join(err, c.printSteps(done.Steps, o.DryRun))
	for _, warning := range done.Warnings {
		c.warn(warning)
	}
	return err
}

func (c *call) setupOptions() (o setup.Options, err error) {
	// An unset shell variable must not turn --root "$DIR" into this node.
	for _, flag := range []string{"root", "config-dir"} {
		if c.IsSet(flag) && c.String(flag) == "" {
			return o, usageError("--"+flag+" needs a folder", "")
		}
	}
	o = setup.Options{Root: c.String("root"), ConfigDir: c.String("config-dir"), DryRun: c.Bool("dry-run")}
	// Neither cron nor systemd would see the variable.
	if named := cmp.Or(c.String("db"), os.Getenv("RUNLOG_DB")); named != "" {
		if o.Archive, err = filepath.Abs(named); err != nil {
			return o, err
		}
	}
	if o.Root == "" && !c.Bool("undo") {
		o.Binary, err = setup.OwnBinary()
	}
	return o, err
}

func (c *call) printSteps(steps []setup.Step, dryRun bool) error {
	switch c.output.Format {
	case report.JSON, report.NDJSON:
		return c.printer().Outcome(struct {
			DryRun bool         `json:"dry_run"`
			Steps  []setup.Step `json:"steps"`
		}{dryRun, append([]setup.Step{}, steps...)}, "")
	case report.CSV:
		records := [][]string{{"action", "path"}}
		for _, s := range steps {
			records = append(records, []string{string(s.Action), s.Path})
		}
		return csv.NewWriter(c.stdout).WriteAll(records)
	}
	var text strings.Builder
	p := c.printer()
	for _, s := range steps {
		fmt.Fprintf(&text, "%-9s  %s\n", s.Action, p.Safe(s.Path))
	}
	switch {
	case dryRun:
		text.WriteString("This was a dry run: nothing was changed.\n")
	case !slices.ContainsFunc(steps, func(s setup.Step) bool { return s.Action != setup.Unchanged && s.Action != setup.Kept }):
		text.WriteString("Nothing to do.\n")
	}
	_, err := io.WriteString(c.stdout, text.String())
	return err
}
