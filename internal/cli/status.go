package cli

import (
	"fmt"
	"os"
	"time"

	"github.com/urfave/cli/v2"

	"runlog/ingest"
	"runlog/internal/setup"
	"runlog/query"
	"runlog/report"
	"runlog/store"
)

// exitUnknown is what a monitoring plugin returns when it cannot tell.
const exitUnknown = 3

func init() {
	register(command{
		name: "status", query: true, failure: exitUnknown,
		summary: "say whether Chef is healthy, for a monitoring system",
		details: `The first line and the exit code are those of a monitoring plugin:
  0 ok        the last run succeeded within --max-age; a reboot is a success
  1 warning   it succeeded, but longer ago
  2 critical  it failed or was killed
  3 unknown   no usable archive, no finished run, or wrong usage

While a run is in progress, the one before it decides. Of several nodes the
worst decides. Dry runs and Ganeti's jobs do not count.`,
		examples: []string{"runlog status", "runlog status --max-age 26h --node web01", "runlog status --prometheus"},
		flags: func() []cli.Flag {
			return []cli.Flag{
				valueFlag("max-age", "warn when the last run is older than `AGE` (default: 2h)"),
				valueFlag("max-run", "an unfinished run this `AGE` was killed (default: 1h)"),
				switchFlag("prometheus", "write metrics for the node exporter's text file collector"),
			}
		},
		run: runStatus,
	})
}

func runStatus(c *call) (err error) {
	limits := query.StatusLimits{Now: c.now}
	if limits.MaxAge, err = c.age("max-age", 2*time.Hour); err != nil {
		return err
	}
	if limits.MaxRun, err = c.age("max-run", time.Hour); err != nil {
		return err
	}
	write := (*report.Printer).Status
	if c.Bool("prometheus") {
		if c.Bool("json") || c.IsSet("format") {
			return usageError("--prometheus is a format of its own", "leave out --json and --format")
		}
		write = (*report.Printer).Prometheus
	}
	status, err := c.status(limits)
	if err != nil {
		// A monitoring system reads only standard output. A person sees the error anyway.
		if !isTerminal(c.stdout) {
			_ = write(c.printer(), query.Status{State: "unknown", Code: exitUnknown, Error: err.Error()})
		}
		return err
	}
	if err := write(c.printer(), status); err != nil && !isClosedPipe(err) {
		return err
	}
	return exitStatus(status.Code)
}

// status does not go through view: unread input is part of its answer, and a
// warning as well would have cron send mail.
func (c *call) status(limits query.StatusLimits) (s query.Status, err error) {
	a, err := c.source()
	if err != nil {
		return s, err
	}
	err = a.View(func(r *store.Reader) (err error) {
		if err := c.learnSecrets(r); err != nil {
			return err
		}
		if s, err = query.New(r, c.scope).Status(limits); !c.IsSet("from") {
			s.Unread, s.OldDropIns = ingest.Unread(r), setup.OldDropIns("/")
		}
		s.OldDropInNodes = oldDropInNodes(r, s.Nodes)
		return err
	})
	if err != nil || c.IsSet("from") {
		return s, err
	}
	if s.Archive, err = c.archivePath(); err != nil {
		return s, err
	}
	info, err := os.Stat(s.Archive)
	if err == nil {
		s.ArchiveBytes = info.Size()
	}
	return s, err
}

// oldDropInNodes also knows of a drop-in in an unusual folder, or on another machine.
func oldDropInNodes(r *store.Reader, nodes []query.NodeStatus) (names []string) {
	for _, n := range nodes {
		if n.LastRun == nil || n.Tool != string(store.Chef) {
			continue
		}
		if trace := r.Trace(r.Run(n.LastRun.ID)); trace != nil && trace.Origins() == nil {
			names = append(names, n.Node)
		}
	}
	return names
}

// age returns the duration that a valueFlag names.
func (c *call) age(flag string, fallback time.Duration) (time.Duration, error) {
	if !c.IsSet(flag) {
		return fallback, nil
	}
	d, ok := parseDuration(c.String(flag))
	if !ok {
		return 0, usageError(fmt.Sprintf("--%s needs a duration, not %q", flag, c.String(flag)), "try 90m, 2h, 1d or 1w")
	}
	return d, nil
}
