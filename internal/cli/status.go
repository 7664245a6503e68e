package cli

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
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
		name: "status", query: true, unpaged: true, failure: exitUnknown, failed: statusFailed,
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
		return err
	}
	if err := write(c.printer(), status); err != nil && !isClosedPipe(err) {
		return err
	}
	return exitStatus(status.Code)
}

// archiveFailure is an error that came once the archive was tried.
type archiveFailure struct {
	error
	readable bool
}

func (f archiveFailure) Unwrap() error { return f.error }

// statusFailed answers for a monitoring system, which reads only standard output. The
// command line may be what is wrong, so the format is picked from it as typed.
func statusFailed(c *call, args []string, err error) {
	if isTerminal(c.stdout) {
		return // a person sees the error
	}
	s := query.Status{State: "unknown", Code: exitUnknown, Error: err.Error()}
	if f, ok := errors.AsType[archiveFailure](err); ok {
		s.ArchiveReadable = &f.readable
	}
	write := (*report.Printer).Status
	for i, arg := range args {
		name, value, hasValue := strings.Cut(strings.TrimLeft(arg, "-"), "=")
		if !hasValue && i+1 < len(args) {
			value = args[i+1]
		}
		switch on := !hasValue || value != "false"; {
		case !strings.HasPrefix(arg, "-"):
		case name == "prometheus" && on:
			write = (*report.Printer).Prometheus
		case name == "json" && on:
			c.output.Format = report.JSON
		case name == "format" && slices.Contains([]report.Format{report.JSON, report.NDJSON, report.CSV}, report.Format(value)):
			c.output.Format = report.Format(value)
		}
	}
	_ = write(c.printer(), s) // the error is on its way to standard error
}

// status does not go through view: unread input is part of its answer, and a
// warning as well would have cron send mail.
func (c *call) status(limits query.StatusLimits) (s query.Status, err error) {
	a, err := c.source()
	if err != nil {
		return s, archiveFailure{err, false}
	}
	err = a.View(func(r *store.Reader) (err error) {
		if err := c.learnSecrets(r); err != nil {
			return archiveFailure{err, true}
		}
		if s, err = query.New(r, c.scope).Status(limits); !c.IsSet("from") {
			s.Unread, s.OldDropIns = ingest.Unread(r), setup.OldDropIns("/")
		}
		s.OldDropInNodes = oldDropInNodes(r, s.Nodes)
		if err != nil {
			return archiveFailure{err, true}
		}
		return nil
	})
	if err != nil && !errors.As(err, new(archiveFailure)) {
		err = archiveFailure{err, false}
	}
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
		if trace := r.TraceWithoutSteps(r.Run(n.LastRun.ID)); trace != nil && trace.Origins() == nil {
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
