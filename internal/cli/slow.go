package cli

import (
	"github.com/urfave/cli/v2"

	"runlog/query"
	"runlog/report"
)

func init() {
	register(command{
		name: "slow", query: true,
		summary: "show where the time goes, and what got slower",
		details: `A custom resource is not charged for the resources inside it.
` + surveyHelp,
		examples: []string{"runlog slow", "runlog slow --since 12w --limit 5"},
		flags:    func() []cli.Flag { return windowFlags(surveyRows) },
		run:      runSlow,
	})
}

func runSlow(c *call) error {
	window, err := c.window(surveyRows)
	if err != nil {
		return err
	}
	return answer(c, func(q *query.Query) (query.Timing, error) { return q.Slow(window) }, (*report.Printer).Slow)
}
