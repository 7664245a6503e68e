package cli

import (
	"github.com/urfave/cli/v2"

	"runlog/query"
	"runlog/report"
)

const surveyRows = 20

const surveyHelp = "It looks at each node's last 100 runs, unless --since is given.\n" + timeHelp

func init() {
	register(command{
		name: "noisy", query: true,
		summary: "list resources that change on nearly every run, worst first",
		details: `A resource is noisy when it changed in 80% of the runs that evaluated it,
and three times at least, or else in each of the last ten.
` + surveyHelp,
		examples: []string{"runlog noisy", "runlog noisy --since 4w"},
		flags:    func() []cli.Flag { return windowFlags(surveyRows) },
		run:      runNoisy,
	})
}

func runNoisy(c *call) error {
	window, err := c.window(surveyRows)
	if err != nil {
		return err
	}
	return answer(c, func(q *query.Query) (query.Survey[query.Noisy], error) { return q.Noisy(window) }, (*report.Printer).Noisy)
}
