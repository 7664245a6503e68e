package cli

import (
	"os"
	"runtime"
	"runtime/debug"
	"sync"

	"runlog/internal/hugepage"
)

const (
	// The collector runs when the heap has grown by so many per cent. An ingest takes
	// half of Go's usual: the node has its real work to do.
	queryGC, ingestGC = 100, 50
	// A small heap may grow by this much, or the collector would run all the time.
	leastGrowth = 12 << 20
	// firstGC puts the first collection at 40 MiB, in place of Go's 4. Most calls end
	// before that, and one collection would add a third to their time.
	firstGC = 1000
	// mostGC bounds the later ones, as Go lets any heap reach 4 MiB for each 100.
	mostGC = 400
)

var pacing sync.Once

// paceCollector sets when the process collects its garbage, unless $GOGC does.
func paceCollector(percent int) {
	pacing.Do(func() {
		if os.Getenv("GOGC") == "" {
			pace(firstGC, percent)
			hugepage.Use()
		}
	})
}

// pace sets the growth until the next collection, and after that one looks again.
func pace(now, least int) {
	debug.SetGCPercent(now)
	runtime.AddCleanup(new(*byte), func(now int) {
		var heap runtime.MemStats
		runtime.ReadMemStats(&heap) // runtime/metrics would add to every start
		live := heap.NextGC * 100 / uint64(100+now)
		pace(max(least, int(min(mostGC, 100*leastGrowth/(live+1)))), least)
	}, now)
}
