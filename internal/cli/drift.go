package cli

import (
	"github.com/urfave/cli/v2"

	"runlog/query"
	"runlog/report"
)

const driftRows = 50

func init() {
	register(command{
		name: "drift", query: true,
		summary: "list edits that were made outside Chef",
		details: `Each edit is listed once, with the run that first saw it and whether that
run undid it.
` + timeHelp,
		examples: []string{"runlog drift --since 7d"},
		flags: func() []cli.Flag {
			return append([]cli.Flag{
				switchFlag("all", "list services, packages, users and the like too"),
			}, windowFlags(driftRows)...)
		},
		run: runDrift,
	})
}

func runDrift(c *call) (err error) {
	filter := query.DriftFilter{All: c.Bool("all")}
	if filter.Window, err = c.window(driftRows); err != nil {
		return err
	}
	return answer(c, func(q *query.Query) (query.List[query.Drift], error) { return q.Drift(filter) }, (*report.Printer).Drift)
}
