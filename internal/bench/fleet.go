package main

import (
	"bytes"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"
	"strconv"
	"time"
)

// Each node of a fleet has two days of runs. They are smaller than those of the
// other workloads, which would make 22 GB for 1,000 nodes.
const (
	fleetRuns      = 96
	fleetResources = 40
	fleetFacts     = `{"node":{"automatic":{"platform":"debian","memory":{},"counters":{}}}}`
)

// fleetLastDay is when the second day of a generated history begins.
var fleetLastDay = time.Date(2025, 1, 2, 0, 0, 0, 0, time.UTC)

// fleets times the last day's changes on 1,000 nodes against those on 100.
func (b *bench) fleets() {
	small, large := b.fleet(100), b.fleet(1000)
	for _, format := range []string{"table", "ndjson"} {
		ask := func(db string) func() time.Duration {
			return func() time.Duration {
				var out bytes.Buffer
				took := timed(nil, &out, b.runlog, "changes", "--since", fleetLastDay.Format(time.RFC3339), "--format", format, "--db", db)
				if !bytes.Contains(out.Bytes(), []byte("attribute")) {
					log.Fatalf("changes lists no cause in %s", db)
				}
				return took
			}
		}
		row("`changes` of the last day as "+format+", 1,000 nodes against 100", "%.1f times the time", ratio(11, ask(large), ask(small)), "12", "10")
	}
}

// fleet returns a new archive of some nodes. Their logs never touch the disk.
func (b *bench) fleet(nodes int) string {
	db, like := filepath.Join(b.dir, fmt.Sprintf("fleet%d.db", nodes)), filepath.Join(b.dir, "facts.json")
	os.Remove(db)
	check(os.WriteFile(like, []byte(fleetFacts), 0o644))
	r, w := io.Pipe()
	go func() {
		for i := range nodes {
			timed(nil, w, b.generator, "-like", like, "-runs", strconv.Itoa(fleetRuns), "-resources", strconv.Itoa(fleetResources),
				"-node", nodeName(i), "-seed", strconv.Itoa(i+1))
		}
		w.Close()
	}()
	timed(r, nil, b.runlog, "ingest", "--db", db, "-")
	return db
}
