package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/urfave/cli/v2"

	"runlog/ingest"
	"runlog/report"
	"runlog/store"
)

func init() {
	register(command{
		name: "ingest", args: "[PATH... | -]", maxArgs: -1,
		summary: "read new runs into the archive",
		details: `PATH is a data-collector file or a folder of them, and - is standard input.
With no PATH it reads the files that it has read before, and those that
Chef's config names. It goes on from where it stopped, so cron can call it.
On success it is silent unless standard output is a terminal.`,
		examples: []string{"runlog ingest /var/log/chef/data-collector.json", "runlog ingest --follow", "zcat old.json.gz | runlog ingest -"},
		flags: func() []cli.Flag {
			return []cli.Flag{
				switchFlag("follow", "keep reading until SIGTERM or Ctrl-C"),
				listFlag("config", "look for Chef's config at `PATH`; repeatable"),
			}
		},
		run: runIngest,
	})
}

func runIngest(c *call) error {
	paceCollector(ingestGC)
	a, err := c.archive()
	if err != nil {
		return err
	}
	ctx, end := context.WithCancel(c.Context.Context)
	defer end() // stop would wait for another thread
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal kills
	follow := c.Bool("follow")
	result, err := c.ingest(ctx, a, c.Args().Slice(), ingest.Options{Follow: follow, Config: c.list("config")})
	switch stopped := ctx.Err() != nil && (err == nil || errors.Is(err, context.Canceled)); {
	case stopped && follow:
		c.rejected = false // each was reported in its time, and a service manager wants 0
	case stopped:
		return errors.New("stopped early; what was read is stored, and the next ingest goes on from there")
	case err != nil:
		return err
	}
	if c.output.Format == report.Table && !c.IsSet("format") && !isTerminal(c.stdout) {
		return nil
	}
	return c.printer().Outcome(result, ingestSentence(result))
}

// ingest reads paths into a, with warnings and progress on standard error.
func (c *call) ingest(ctx context.Context, a *store.Archive, paths []string, o ingest.Options) (ingest.Result, error) {
	bar := c.progress("reading")
	defer bar.clear()
	o.Stdin = c.stdin
	o.Warn = func(message string) { bar.aside(func() { c.warn(message) }) }
	if !o.Follow {
		o.Progress = bar.update
	}
	result, err := ingest.Run(ctx, a, paths, o)
	c.rejected = result.Rejected > 0
	return result, err
}

func ingestSentence(r ingest.Result) string {
	sentence := "Nothing new"
	if r.Messages > 0 {
		sentence = "Stored " + count(r.Messages, "message")
	}
	if r.Duplicates > 0 {
		sentence += "; left out " + count(r.Duplicates, "duplicate")
	}
	if r.KeptOut > 0 {
		sentence += "; kept out " + count(r.KeptOut, "message") + " of pruned runs (runlog ingest - < FILE takes them)"
	}
	if r.Rejected > 0 {
		sentence += fmt.Sprintf("; rejected %d", r.Rejected)
	}
	if r.SkippedFiles > 0 {
		sentence += "; skipped " + count(r.SkippedFiles, "unrecognised file")
	}
	return sentence + "."
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
