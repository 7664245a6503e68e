package cli

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"

	"runlog/ingest"
	"runlog/internal/note"
	"runlog/query"
	"runlog/report"
	"runlog/store"
)

func init() {
	register(command{
		name: "note", args: "TEXT", minArgs: 1, maxArgs: 1,
		summary: "add a reason to a run's trail",
		details: `The note shows in show, and in why for that run's changes. It cannot be
changed or removed. Sources that start with runlog: or gnt: are reserved.
` + runHelp,
		examples: []string{"runlog note 'CHG-1042: more workers for the sale'", "runlog note --run e28bdb7a --source deploy 'release 41'"},
		flags: func() []cli.Flag {
			return []cli.Flag{
				valueFlag("run", "add it to this `RUN` (default: last)"),
				valueFlag("source", "say that it comes from `SOURCE` (default: user)"),
			}
		},
		run: runNote,
	})
}

func runNote(c *call) error {
	reason, err := c.reason()
	if err != nil {
		return err
	}
	a, err := c.archive()
	if err != nil {
		return err
	}
	// This also fails for a missing archive, which Update would create.
	if err := c.upgrade(a); err != nil {
		return err
	}
	var id string
	err = a.Update(func(w *store.Writer) error {
		run, err := query.New(w.Reader, c.scope).Show(c.String("run"), query.ActionFilter{})
		if err != nil {
			return err
		}
		// Notes are in the order of their times, and a clock can go back.
		id, reason.Nanos = run.ID, c.now.UnixNano()
		for _, earlier := range run.Trail {
			reason.Nanos = max(reason.Nanos, earlier.Nanos+1)
		}
		return ingest.Note(w, w.Run(id), reason)
	})
	if err != nil {
		return err
	}
	return answer(c, func(q *query.Query) (query.Run, error) {
		run, err := q.Show(id, query.ActionFilter{})
		return run.Run, err
	}, (*report.Printer).Trail)
}

// reason returns the note that the command line gives, without its time.
func (c *call) reason() (store.Reason, error) {
	r := store.Reason{Source: strings.TrimSpace(c.String("source")), Text: c.Args().First()}
	switch {
	case note.Blank(r.Text):
		return r, usageError("the note is empty", "say why the run happened: runlog note 'CHG-1042: more workers'")
	case c.IsSet("source") && note.Blank(r.Source):
		return r, usageError("--source is empty", "leave it out for the source user")
	case note.Reserved(r.Source):
		return r, usageError(fmt.Sprintf("the source %q is reserved", r.Source), "only runlog and Ganeti themselves may start one with runlog: or gnt:")
	}
	r.Source = cmp.Or(r.Source, "user")
	return r, nil
}
