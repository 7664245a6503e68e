package cli

import (
	"errors"

	"github.com/urfave/cli/v2"

	"runlog/query"
	"runlog/report"
)

func init() {
	register(command{
		name: "cat", args: "PATH", minArgs: 1, maxArgs: 1, query: true,
		summary: "print a file as Chef left it, now or at an earlier time",
		details: `A version is rebuilt from the diffs, the archive's copies, the file on the
disk and Chef's backups. One that does not have the checksum on record is
not printed: cat exits with 1, and names the nearest that can be had.

Where masking would alter the bytes and the output is no terminal, cat prints
nothing and exits with 2, until you give --reveal.
` + runHelp + "\n" + timeHelp,
		examples: []string{"runlog cat /etc/motd --at yesterday", "runlog cat /etc/ssh/sshd_config --run last~1 --reveal > old"},
		flags: func() []cli.Flag {
			return []cli.Flag{
				valueFlag("run", "as it was after this `RUN`, not the last one"),
				valueFlag("at", "as it was at `TIME`"),
				rootFlag(),
			}
		},
		run: runCat,
	})
}

func rootFlag() cli.Flag { return valueFlag("root", "take `DIR` for / when looking on the disk") }

func runCat(c *call) (err error) {
	lookup := query.Lookup{Run: c.String("run"), Root: c.String("root")}
	if c.IsSet("run") && c.IsSet("at") {
		return usageError("--run contradicts --at", "give one of them")
	}
	if lookup.At, err = c.moment("at"); err != nil {
		return err
	}
	lookup.At = endOfMinute(c.String("at"), lookup.At)
	ask := func(q *query.Query) (query.Version, error) {
		return askPath(c, q, func(path string) (query.Version, error) { return q.Cat(path, lookup) })
	}
	return answer(c, ask, func(p *report.Printer, v query.Version) error {
		err := p.Cat(v, isTerminal(c.stdout))
		if errors.Is(err, report.ErrMasked) {
			return usageError(v.Path+" is not written: "+err.Error(), "--reveal writes it as it was")
		}
		for _, sentence := range v.Context {
			c.warn(sentence)
		}
		return err
	})
}
