package cli

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/urfave/cli/v2"

	"runlog/query"
	"runlog/report"
	"runlog/store"
)

func init() {
	register(command{
		name: "report", query: true,
		summary: "write one HTML file to carry off the node",
		details: `It has the runs, each change with its cause, trail and diff, then failures,
drift and noisy resources. It loads nothing from anywhere, stays under 5 MB,
and only its owner may read it.
` + timeHelp,
		examples: []string{"runlog report --html report.html", "runlog report --html - --since 7d --node web01 > web01.html"},
		flags: func() []cli.Flag {
			return []cli.Flag{
				valueFlag("html", "write the report to `FILE`; - is standard output"),
				valueFlag("since", "only from `TIME` on"),
			}
		},
		run: runReport,
	})
}

func runReport(c *call) error {
	path := c.String("html")
	if path == "" {
		return usageError("report needs --html FILE", "for example: runlog report --html report.html")
	}
	since, err := c.moment("since")
	if err != nil {
		return err
	}
	var overview query.Overview
	inputs := c.list("from")
	err = c.view(func(r *store.Reader) (err error) {
		inputs = slices.AppendSeq(inputs, maps.Keys(r.Sources()))
		overview, err = query.New(r, c.scope).Overview(since)
		return err
	})
	if err != nil {
		return err
	}
	if path == "-" {
		return c.printer().HTML(overview, c.now, Release)
	}
	archive, _ := c.archivePath()
	if isOneOf(path, append(inputs, archive)) {
		return usageError("the report would replace "+path+", which holds runs", "give --html another name")
	}
	var page bytes.Buffer
	if err := report.New(&page, c.output).HTML(overview, c.now, Release); err != nil {
		return err
	}
	if err := writePrivately(path, page.Bytes()); err != nil {
		if system, ok := errors.AsType[*fs.PathError](err); ok {
			err = system.Err // its path is the temporary file's
		}
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return c.reportWritten(path, page.Len(), overview)
}

func (c *call) reportWritten(path string, size int, o query.Overview) error {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil // it may be standard output
	}
	result := struct {
		Path  string `json:"path"`
		Bytes int    `json:"bytes"`
		Runs  int    `json:"runs"`
	}{Path: path, Bytes: size}
	for _, n := range o.Nodes {
		result.Runs += len(n.Runs)
	}
	if c.output.Format == report.Table && !isTerminal(c.stdout) {
		return nil
	}
	return c.printer().Outcome(result, fmt.Sprintf("Wrote %s, with %s.", path, count(result.Runs, "run")))
}

func isOneOf(path string, others []string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular() && slices.ContainsFunc(others, func(other string) bool {
		otherInfo, err := os.Stat(other)
		return err == nil && os.SameFile(info, otherInfo)
	})
}

// writePrivately replaces a file, whole or not at all, by one of mode 0600. A
// device or a pipe is written to, never replaced.
func writePrivately(path string, data []byte) error {
	switch info, err := os.Stat(path); {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return err
	case !info.Mode().IsRegular():
		return os.WriteFile(path, data, 0o600)
	default:
		if path, err = filepath.EvalSymlinks(path); err != nil {
			return err
		}
	}
	f, err := os.CreateTemp(filepath.Dir(path), ".runlog-*")
	if err != nil {
		return err
	}
	defer os.Remove(f.Name())
	if _, err = f.Write(data); err == nil {
		err = f.Sync()
	}
	if closed := f.Close(); err == nil {
		err = closed
	}
	if err != nil {
		return err
	}
	return os.Rename(f.Name(), path)
}
