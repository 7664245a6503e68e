package cli

import (
	"context"
	"fmt"
	"io"
	"time"

	"github.com/urfave/cli/v2"

	"runlog/ingest"
	"runlog/query"
	"runlog/report"
	"runlog/store"
)

// call is one run of a command: its flags and arguments, and its streams.
type call struct {
	*cli.Context
	stdin          io.Reader
	stdout, stderr io.Writer
	// answers is stdout, or the pager in front of it.
	answers io.Writer
	now     time.Time
	scope   query.Scope
	// output learns the archive's secrets in view.
	output report.Options
	// viewed is what view read.
	viewed *store.Archive
	// rejected makes the exit code 3 when nothing worse happens.
	rejected bool
}

// start checks the global flags and runs the command.
func (c *call) start(cmd *command, ctx *cli.Context) (err error) {
	c.Context, c.now = ctx, time.Now()
	c.answers = c.paged(cmd)
	c.output = report.Options{Reveal: c.Bool("reveal"), Width: terminalWidth(c.stdout), Color: wantsColor(c.stdout), FullDiffs: c.Bool("full")}
	if c.output.Format, err = c.format(); err != nil {
		return err
	}
	c.scope = query.Scope{Node: c.String("node")}
	if c.scope.Tool, err = c.choice("tool", "chef", "ansible", "ganeti"); err != nil {
		return err
	}
	return cmd.run(c)
}

// printer writes to standard output. Call it after view, so that it knows the secrets.
func (c *call) printer() *report.Printer { return report.New(c.answers, c.output) }

// warn writes a line to standard error, masked and escaped.
func (c *call) warn(message string) {
	fmt.Fprintln(c.stderr, "runlog:", c.printer().Safe(message))
}

// archive returns the archive that --db or its defaults name.
func (c *call) archive() (*store.Archive, error) {
	path, err := c.archivePath()
	if err != nil {
		return nil, err
	}
	return store.Open(path), nil
}

// upgrade brings an archive to the current format, before a command writes to it.
func (c *call) upgrade(a *store.Archive) error {
	return c.interruptible(func(ctx context.Context, progress func(done, total int64)) error {
		return ingest.Upgrade(ctx, a, progress)
	})
}

// source returns what a query reads: the archive, or the files of --from.
func (c *call) source() (*store.Archive, error) {
	paths := c.list("from")
	if len(paths) == 0 {
		return c.archive()
	}
	a := store.Memory()
	_, err := c.ingest(c.Context.Context, a, paths, ingest.Options{})
	return a, err
}

// view runs read on the query's source. Nothing may be printed inside read: a
// slow pipe would hold the archive's lock.
func (c *call) view(read func(*store.Reader) error) error {
	paceCollector(queryGC)
	a, err := c.source()
	if err != nil {
		return err
	}
	var unread []string
	c.viewed = a
	err = a.View(func(r *store.Reader) error {
		if err := c.learnSecrets(r); err != nil {
			return err
		}
		if !c.IsSet("from") {
			unread = ingest.Unread(r)
		}
		return read(r)
	})
	for _, path := range unread {
		c.warn(path + " has unread input; runlog ingest reads it")
	}
	return err
}

// answer asks a question, and writes the answer once the archive is closed.
func answer[T any](c *call, ask func(*query.Query) (T, error), write func(*report.Printer, T) error) error {
	var result T
	err := c.view(func(r *store.Reader) (err error) {
		result, err = ask(query.New(r, c.scope))
		return err
	})
	if err != nil {
		return err
	}
	return write(c.printer(), result)
}
