package cli

import (
	"slices"

	"github.com/urfave/cli/v2"

	"runlog/ingest"
	"runlog/query"
	"runlog/report"
	"runlog/store"
)

const changeRows = 50

var causeKinds = []string{"attribute", "conflict", "cookbook", "data-bag", "drift", "every-run", "fact", "first-run", "nested",
	"notified", "policy", "requested", "run-list", "unknown"}

func init() {
	register(command{
		name: "changes", args: "[RESOURCE|DIR]", maxArgs: 1, query: true,
		summary: "list what changed on every node, each with its cause",
		details: `The table has one row for a change that is the same on several nodes. For a
RESOURCE it also names the nodes that have it and have not had that change.
The other formats have every change by itself, with an id that stays the same.
With --cursor-file it lists what has arrived since the last call with that
file, oldest first.
KIND is attribute, conflict, cookbook, data-bag, drift, every-run, fact,
first-run, nested, notified, policy, requested, run-list or unknown.
` + pathHelp + "\n" + timeHelp,
		examples: []string{"runlog changes --since yesterday", "runlog changes /etc/ntp.conf", "runlog changes /etc --cause drift",
			"runlog changes --format ndjson --cursor-file feed.cursor"},
		flags: func() []cli.Flag {
			return slices.Concat([]cli.Flag{
				listFlag("cause", "only changes with this `KIND` of cause; repeatable"),
				switchFlag("all", "show noisy resources in the table too"),
				valueFlag("cursor-file", "only what is new since the last call with this `FILE`"),
			}, windowFlags(changeRows))
		},
		run: runChanges,
	})
}

func runChanges(c *call) (err error) {
	filter := query.ChangeFilter{At: c.whereabouts()}
	if filter.Kinds, err = c.choices("cause", causeKinds...); err != nil {
		return err
	}
	if filter.Window, err = c.window(changeRows); err != nil {
		return err
	}
	place, err := c.openCursor()
	if err != nil {
		return err
	}
	var write func(*report.Printer) error
	err = c.view(func(r *store.Reader) error {
		if place != nil {
			filter.Arrived, filter.Limit, place.foreign = true, 0, !r.Knows(place.at)
			filter.Runs, place.next = ingest.ArrivedRuns(r, place.at)
		}
		q := query.New(r, c.scope)
		if filter.Name = c.resource(q); c.output.Format == report.Table {
			folds, err := q.FoldChanges(filter, c.Bool("all"))
			write = func(p *report.Printer) error { return p.Folds(folds) }
			return err
		}
		changes, err := q.Changes(filter)
		write = func(p *report.Printer) error { return p.Changes(changes) }
		return err
	})
	if err != nil {
		return err
	}
	if err := write(c.printer()); err != nil || place == nil {
		return err
	}
	return c.moveCursor(place)
}
