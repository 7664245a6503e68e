package cli

import (
	"github.com/urfave/cli/v2"

	"runlog/query"
	"runlog/report"
)

const eventRows = 20

func init() {
	register(command{
		name: "events", query: true,
		summary: "list Chef's action messages and MQTT events, newest first",
		details: `In FILTER, + stands for one level of a topic, and a final # for any number.
Events with no time come last, and --since and --until leave them out.
Events belong to no node or tool, so --node and --tool do not narrow them.
` + timeHelp,
		examples: []string{"runlog events --topic 'chef/role/#' --since 7d", "runlog events --topic 'gerrit/+/+/change-merged'"},
		flags: func() []cli.Flag {
			return append([]cli.Flag{valueFlag("topic", "only topics that match this MQTT `FILTER`")}, windowFlags(eventRows)...)
		},
		run: runEvents,
	})
}

func runEvents(c *call) (err error) {
	var filter query.EventFilter
	if filter.Window, err = c.window(eventRows); err != nil {
		return err
	}
	if c.IsSet("topic") {
		filter.Topic = new(c.String("topic"))
	}
	if err := filter.Check(); err != nil {
		return err
	}
	return answer(c, func(q *query.Query) (query.List[query.Event], error) { return q.Events(filter) }, (*report.Printer).Events)
}
