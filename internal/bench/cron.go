package main

import (
	"os"
	"time"
)

// cron appends runs to a log, and ingests after each.
type cron struct {
	live *os.File
	// lone is a file that has the last run alone.
	lone   string
	next   func() []byte
	ingest task
}

func (b *bench) newCron(db string, next func() []byte) *cron {
	live := must(os.Create(b.fresh("live.json")))
	return &cron{live, b.fresh("lone.json"), next, command(b.runlog, "ingest", "--db", db, live.Name())}
}

func (c *cron) call() time.Duration {
	run := c.next()
	must(c.live.Write(run))
	check(c.live.Sync()) // or the commit would have to write the log too
	check(os.WriteFile(c.lone, run, 0o600))
	return c.ingest()
}

// oneByOne has cron take a log's first runs as they are, with whatever changed in each.
func (b *bench) oneByOne(t *column, runs [][]byte) {
	runs = runs[:min(len(runs), maxModels)]
	c := b.newCron(b.fresh("calls.db"), func() (next []byte) { next, runs = runs[0], runs[1:]; return next })
	defer c.live.Close()
	times := medians(len(runs), c.call, jq(c.lone))
	t.add("Cron's call for each of its runs, against jq on that run", "", "%.1f times as fast", times[1]/times[0])
}

// The first calls let the node become idle. Those that are measured are so many
// that whole pages do not blur their size.
const settlingRuns, measuredRuns, cronRuns = maxModels, 200, settlingRuns + measuredRuns

// idleCalls goes on from a year with idle runs.
func (b *bench) idleCalls(t *column, p *player, db string) {
	c := b.newCron(db, p.run)
	defer c.live.Close()
	p.stayIdle()
	for range settlingRuns {
		c.call()
	}
	before := used(db)
	times := medians(measuredRuns, c.call, jq(c.lone), command(b.runlog, "--version"))
	t.add("Cron's call, one idle run into the year: against jq on that run", "2", "%.1f times as fast", times[1]/times[0])
	t.add("The same, against `--version`", "", "%.1f times the time", times[0]/times[2])
	t.add("It adds", "1,500", "%.0f bytes", (used(db)-before)/measuredRuns)

	modified := must(os.Stat(db)).ModTime()
	t.add("A call with nothing new, against `--version`", "2", "%.1f times the time", b.againstStart(61, "ingest", "--db", db, c.live.Name()))
	if !must(os.Stat(db)).ModTime().Equal(modified) {
		fail("an ingest with nothing new wrote to the archive")
	}
}
