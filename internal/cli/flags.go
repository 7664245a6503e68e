package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"runlog/report"
)

func globalFlags(query bool) []cli.Flag {
	flags := []cli.Flag{valueFlag("db", "the archive's `PATH`, in place of $RUNLOG_DB or the default")}
	if query {
		flags = append(flags, listFlag("from", "query the file or folder `PATH`, not the archive; repeatable"))
	}
	return append(flags,
		valueFlag("node", "only this `NODE`: a name, a prefix or an entity_uuid"),
		valueFlag("tool", "only the runs of this `TOOL`: chef, ansible or ganeti"),
		valueFlag("format", "write this `FORMAT`: table, json, csv or ndjson"),
		switchFlag("json", "the same as --format json"),
		switchFlag("reveal", "show secrets, which are masked by default"),
		switchFlag("no-pager", "do not send long output through $PAGER"))
}

const systemArchive = "/var/lib/runlog/runlog.db"

func (c *call) archivePath() (string, error) {
	if c.IsSet("db") {
		return c.String("db"), nil
	}
	return defaultArchive(systemArchive, os.Geteuid() == 0)
}

func defaultArchive(system string, root bool) (string, error) {
	if path := os.Getenv("RUNLOG_DB"); path != "" {
		return path, nil
	}
	// A user who may not look must be told so, not shown an empty archive of their own.
	if _, err := os.Stat(system); root || runtime.GOOS != "windows" && !errors.Is(err, fs.ErrNotExist) {
		return system, nil
	}
	state := os.Getenv("XDG_STATE_HOME")
	if !filepath.IsAbs(state) {
		home, err := os.UserHomeDir()
		if err != nil {
			return "", usageError("cannot tell where the archive is: "+err.Error(), "name it with --db or $RUNLOG_DB")
		}
		state = filepath.Join(home, ".local", "state")
	}
	return filepath.Join(state, "runlog", "runlog.db"), nil
}

func (c *call) format() (report.Format, error) {
	name, err := c.choice("format", "table", "json", "csv", "ndjson")
	switch {
	case err != nil:
		return "", err
	case c.Bool("json") && name != "" && name != "json":
		return "", usageError("--json contradicts --format "+name, "give one of them")
	case c.Bool("json"):
		return report.JSON, nil
	case name == "":
		return report.Table, nil
	}
	return report.Format(name), nil
}

// list returns the values of a listFlag.
func (c *call) list(flag string) []string {
	if values, ok := c.Generic(flag).(*listValue); ok {
		return *values
	}
	return nil
}

// choice returns the value of a valueFlag, which must be one of allowed or absent.
func (c *call) choice(flag string, allowed ...string) (string, error) {
	if !c.IsSet(flag) {
		return "", nil
	}
	return oneOf(flag, c.String(flag), allowed)
}

// choices is choice for a listFlag, whose values may also be joined by commas.
func (c *call) choices(flag string, allowed ...string) (values []string, err error) {
	for _, joined := range c.list(flag) {
		for value := range strings.SplitSeq(joined, ",") {
			if value, err = oneOf(flag, value, allowed); err != nil {
				return nil, err
			}
			values = append(values, value)
		}
	}
	return values, nil
}

func oneOf(flag, value string, allowed []string) (string, error) {
	if v := strings.ToLower(strings.TrimSpace(value)); slices.Contains(allowed, v) {
		return v, nil
	}
	return "", usageError(fmt.Sprintf("unknown %s %q", flag, value), "--"+flag+" takes "+strings.Join(allowed, ", "))
}

// number returns the value of a valueFlag that counts something, or nil when it is absent.
func (c *call) number(flag string) (*int, error) {
	if !c.IsSet(flag) {
		return nil, nil
	}
	n, err := strconv.Atoi(c.String(flag))
	if err != nil || n < 0 {
		return nil, usageError(fmt.Sprintf("--%s needs a whole number, 0 or more, not %q", flag, c.String(flag)), "")
	}
	return &n, nil
}

func limitFlag(tableRows int) cli.Flag {
	return &cli.StringFlag{Name: "limit", Aliases: []string{"n"}, Usage: fmt.Sprintf("at most `N` rows; 0 is all (default: %d, in a table only)", tableRows)}
}

// limit returns --limit. Without it only a table is cut, to tableRows.
func (c *call) limit(tableRows int) (int, error) {
	n, err := c.number("limit")
	switch {
	case n != nil:
		return *n, nil
	case c.output.Format == report.Table:
		return tableRows, err
	}
	return 0, err
}
