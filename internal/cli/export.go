package cli

import (
	"bytes"
	"slices"

	"github.com/urfave/cli/v2"

	"runlog/ingest"
	"runlog/query"
	"runlog/store"
)

func init() {
	register(command{
		name: "export", query: true,
		summary: "write the stored messages, oldest first, for a backup",
		details: `It writes one message a line, as it arrived and with no secret masked.
runlog ingest reads them back, into this archive or another. A part of the
history comes with the notes, gaps and locks that its runs need.

` + timeHelp,
		examples: []string{"runlog export | gzip > backup.json.gz", "runlog export --run last", "runlog export --rejected"},
		flags: func() []cli.Flag {
			return []cli.Flag{
				valueFlag("since", "only from `TIME` on"),
				valueFlag("until", "only up to `TIME`"),
				valueFlag("run", "only the messages of this `RUN`"),
				switchFlag("rejected", "write the input that ingest rejected instead"),
			}
		},
		run: runExport,
	})
}

func runExport(c *call) error {
	window, err := c.window(0)
	if err != nil {
		return err
	}
	scoped := c.IsSet("run") || c.scope != query.Scope{}
	if c.Bool("rejected") && scoped {
		return usageError("rejected input belongs to no run, node or tool", "--rejected takes only --since and --until")
	}
	a, err := c.source()
	switch {
	case err != nil:
		return err
	case c.Bool("rejected"):
		return exportRejected(c, a, store.Span{Since: window.Since, Until: window.Until})
	}
	var selection *ingest.Selection
	var unread []string
	err = a.View(func(r *store.Reader) (err error) {
		if !c.IsSet("from") {
			unread = ingest.Unread(r)
		}
		if scoped || window != (query.Window{}) {
			selection = &ingest.Selection{Alone: c.IsSet("run"), Since: window.Since, Until: window.Until, Tool: store.Tool(c.scope.Tool)}
			selection.Runs, selection.Node, err = query.New(r, c.scope).Selection(c.String("run"), window)
		}
		return err
	})
	if err != nil {
		return err
	}
	for _, path := range unread {
		c.warn(path + " has unread input; runlog ingest reads it")
	}
	return ingest.Export(a, selection, c.stdout)
}

func exportRejected(c *call, a *store.Archive, span store.Span) error {
	var all []store.Rejection
	if err := a.View(func(r *store.Reader) error { all = slices.Collect(r.Rejected()); return nil }); err != nil {
		return err
	}
	for _, rejection := range all {
		if span.Holds(rejection.Time) {
			if _, err := c.stdout.Write(append(bytes.TrimRight(rejection.Data, "\r\n"), '\n')); err != nil {
				return err
			}
		}
	}
	return nil
}
