package cli

import (
	"github.com/urfave/cli/v2"

	"runlog/query"
	"runlog/report"
)

const runRows = 20

func init() {
	register(command{
		name: "runs", query: true,
		summary:  "list runs, newest first",
		details:  timeHelp,
		examples: []string{"runlog runs --since 7d --changed", "runlog runs --status failure,unfinished"},
		flags: func() []cli.Flag {
			return append([]cli.Flag{
				listFlag("status", "only this `STATUS`: success, failure, reboot, unfinished"),
				switchFlag("changed", "only runs that updated something"),
			}, windowFlags(runRows)...)
		},
		run: runRuns,
	})
}

func runRuns(c *call) (err error) {
	filter := query.RunFilter{Changed: c.Bool("changed")}
	if filter.Window, err = c.window(runRows); err != nil {
		return err
	}
	if filter.Statuses, err = c.choices("status", "success", "failure", "reboot", "unfinished"); err != nil {
		return err
	}
	return answer(c, func(q *query.Query) (query.List[query.Run], error) { return q.Runs(filter) }, (*report.Printer).Runs)
}
