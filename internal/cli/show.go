package cli

import (
	"cmp"

	"github.com/urfave/cli/v2"

	"runlog/query"
	"runlog/report"
)

func init() {
	register(command{
		name: "show", args: "[RUN]", maxArgs: 1, query: true,
		summary: "show what one run did, and why it failed",
		details: runHelp + ` The default is last.
STATUS is updated, up-to-date, skipped, failed or unprocessed. A table hides
the up-to-date and skipped resources unless --all or --status is given.`,
		examples: []string{"runlog show", "runlog show f98fc46b --status failed,unprocessed", "runlog show last~1 --type template --all"},
		flags: func() []cli.Flag {
			return []cli.Flag{
				listFlag("status", "only resources with a `STATUS`; join several with commas"),
				valueFlag("type", "only resources of this `TYPE`, such as template"),
				valueFlag("max-nesting", "only resources at most `N` deep (needs the drop-in)"),
				switchFlag("all", "show up-to-date and skipped resources too"),
			}
		},
		run: runShow,
	})
}

func runShow(c *call) (err error) {
	filter := query.ActionFilter{Type: c.String("type")}
	if filter.Statuses, err = c.choices("status", "updated", "up-to-date", "skipped", "failed", "unprocessed"); err != nil {
		return err
	}
	if filter.MaxNesting, err = c.number("max-nesting"); err != nil {
		return err
	}
	return answer(c,
		func(q *query.Query) (query.RunDetail, error) {
			run, err := q.Show(cmp.Or(c.Args().First(), "last"), filter)
			return run, c.notARun(q, err)
		},
		func(p *report.Printer, run query.RunDetail) error {
			return p.Show(run, c.Bool("all") || len(filter.Statuses) > 0)
		})
}
