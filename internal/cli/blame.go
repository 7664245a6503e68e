package cli

import (
	"fmt"
	"strconv"

	"github.com/urfave/cli/v2"

	"runlog/internal/lazy"
	"runlog/query"
	"runlog/report"
)

func init() {
	register(command{
		name: "blame", args: "PATH", minArgs: 1, maxArgs: 1, query: true,
		summary: "say which run wrote each line of a file, and why",
		details: `A line that was edited by hand since the last run is marked so, and has no
run. One that Chef only put back keeps its first cause. Where the whole file
cannot be had, blame lists the lines that the diffs show, and says so.
` + runHelp,
		examples: []string{"runlog blame /etc/ssh/sshd_config", "runlog blame /etc/ntp.conf -L 10,20 --run last~2"},
		flags: func() []cli.Flag {
			return []cli.Flag{
				valueFlag("run", "the file as it was after this `RUN`, not as it is"),
				valueFlag("L", "only the lines `FROM,TO`, or FROM,+COUNT"),
				rootFlag(),
			}
		},
		run: runBlame,
	})
}

func runBlame(c *call) error {
	first, last, err := parseLines(c.String("L"))
	if err != nil {
		return err
	}
	ask := func(q *query.Query) (query.Blame, error) {
		return askPath(c, q, func(path string) (query.Blame, error) {
			return q.Blame(path, query.Lookup{Run: c.String("run"), Root: c.String("root")})
		})
	}
	return answer(c, ask, func(p *report.Printer, b query.Blame) error {
		if b.Whole && first > max(1, len(b.Lines)) {
			return usageError(fmt.Sprintf("%s has only %s", b.Path, count(len(b.Lines), "line")), "")
		}
		err := p.Blame(b, first, last)
		if c.output.Format != report.Table {
			for _, sentence := range b.Context {
				c.warn(sentence)
			}
		}
		return err
	})
}

var lineSpan = lazy.Regexp(`^([1-9]\d{0,8})?(?:,(?:(\+?)([1-9]\d{0,8}))?)?$`)

// parseLines reads a span as git does, where a side that is left out is open. last is then 0.
func parseLines(span string) (first, last int, err error) {
	parts := lineSpan().FindStringSubmatch(span)
	if parts == nil {
		return 0, 0, usageError(fmt.Sprintf("-L needs lines, counted from 1, not %q", span), "try 10,20 or 10,+5")
	}
	first, _ = strconv.Atoi(parts[1]) // 0 for one that is left out
	last, _ = strconv.Atoi(parts[3])
	if first = max(first, 1); parts[2] == "+" {
		last += first - 1
	} else if last != 0 && last < first {
		first, last = last, first
	}
	return first, last, nil
}
