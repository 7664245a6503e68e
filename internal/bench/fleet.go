package main

import (
	"bytes"
	"fmt"
	"io"
	"time"

	"github.com/tidwall/gjson"
)

// Each node of a fleet has two days of runs, half of which change files. They come
// from a small capture, as those of the other workload would make gigabytes.
const (
	fleetCapture = "fixtures/cookbooks/hidden-child/origins.json.gz"
	fleetRuns    = 12
	fleetEvery   = 48 * time.Hour / fleetRuns
)

// fleets times the last day's changes on 1,000 nodes against those on 100.
func (b *bench) fleets(t *column) {
	models, node := readModels(b.plain(fleetCapture))
	small, large := b.fleet(models, node, 100), b.fleet(models, node, 1000)
	ask := func(db string) task {
		return func() time.Duration {
			var out bytes.Buffer
			took := timed(nil, &out, b.runlog, "changes", "--since", "1d", "--db", db)
			if !bytes.Contains(out.Bytes(), []byte("(certain)")) {
				fail("changes lists no cause in ", db)
			}
			return took
		}
	}
	t.add("`changes --since 1d` on 1,000 nodes, against 100", "12", "%.1f times the time", ratio(7, ask(large), ask(small)))
}

// fleet returns a new archive of some nodes. Their logs never touch the disk.
func (b *bench) fleet(models []*model, node string, nodes int) string {
	db, p := b.fresh(fmt.Sprint("fleet", nodes, ".db")), newPlayer(models, 0)
	p.lap, p.every = models[1:], fleetEvery
	start := time.Now().Add(-fleetRuns*fleetEvery - time.Hour)
	timed(piped(func(w io.Writer) {
		for i := range nodes {
			p.next, p.time = models[:1], start
			for range fleetRuns {
				run := renamed(p.run(), node, fmt.Sprintf("node%04d.example.test", i))
				must(w.Write(renamed(run, gjson.GetBytes(run, "entity_uuid").Str, fmt.Sprintf("00000000-0000-4000-8000-%012d", i))))
			}
		}
	}), nil, b.runlog, "ingest", "--db", db, "-")
	return db
}
