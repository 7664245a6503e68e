package cli

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
)

const (
	// The collector runs when the heap has grown by so many per cent. An ingest takes
	// half of Go's usual: the node has its real work to do.
	queryGC, ingestGC = 100, 50
	// A small heap may grow by this much, or the collector would run all the time.
	leastGrowth = 12 << 20
	// firstGC puts the first collection at 16 MiB, in place of Go's 4. Most calls end
	// before that, and one collection would add a third to their time.
	firstGC = 400
)

var pacing sync.Once

// paceCollector sets when the process collects its garbage, unless $GOGC does.
func paceCollector(percent int) {
	pacing.Do(func() {
		if os.Getenv("GOGC") == "" {
			debug.SetGCPercent(firstGC)
			paceAfterNext(percent)
		}
	})
}

func paceAfterNext(percent int) {
	runtime.AddCleanup(new(*byte), func(percent int) {
		live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		metrics.Read(live)
		debug.SetGCPercent(max(percent, int(min(firstGC, 100*leastGrowth/(live[0].Value.Uint64()+1)))))
		paceAfterNext(percent)
	}, percent)
}
