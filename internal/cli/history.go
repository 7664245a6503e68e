package cli

import (
	"github.com/urfave/cli/v2"

	"runlog/query"
	"runlog/report"
)

const historyRows = 20

func init() {
	register(command{
		name: "history", args: "RESOURCE", minArgs: 1, maxArgs: 1, query: true,
		summary:  "list every change to a file or resource, newest first",
		details:  resourceHelp + "\n" + pathHelp + "\n" + attributeHelp + "\n" + timeHelp,
		examples: []string{"runlog history /etc/motd", "runlog history 'service[nginx]' --since 4w"},
		flags:    func() []cli.Flag { return windowFlags(historyRows) },
		run:      runHistory,
	})
}

func runHistory(c *call) error {
	window, err := c.window(historyRows)
	if err != nil {
		return err
	}
	type writing func(*report.Printer) error
	return answer(c, func(q *query.Query) (writing, error) {
		changes, err := askPaths(q, c.resource(q), c.whereabouts(), func(names ...string) (query.List[query.Change], error) {
			return q.Histories(names, window)
		})
		if attribute, ok := attributeNamed(q, c.Args().First(), err); ok {
			settings, err := q.AttributeHistory(attribute, window)
			return func(p *report.Printer) error { return p.Settings(settings) }, err
		}
		return func(p *report.Printer) error { return p.History(changes) }, err
	}, func(p *report.Printer, write writing) error { return write(p) })
}
