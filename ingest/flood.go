package ingest

import (
	"fmt"
	"time"
)

const (
	// maxNamed is how many rejections one call names, lest a wrong file fill a mailbox.
	maxNamed = 100
	// maxInARow is how many rejections with no message between them are kept. The
	// archive has room for about as many, so more would only push each other out.
	maxInARow = 10_000
	// floodPause is how long after the last rejection a call that goes on starts to
	// count anew.
	floodPause = time.Minute
)

// flood limits what a file of the wrong kind, with a rejection on each line, can cost.
type flood struct {
	// loud counts the rejections that call for a warning.
	loud, inARow int
	last         time.Time
}

// keeps counts a rejection, and reports whether it is to be stored.
func (f *flood) keeps() bool {
	f.inARow, f.last = f.inARow+1, time.Now()
	return f.inARow <= maxInARow
}

// names counts a rejection that calls for a warning, and reports whether it gets one.
func (f *flood) names() bool {
	f.loud++
	return f.loud <= maxNamed
}

// due fires when the rejections have stopped for long enough.
func (f *flood) due() <-chan time.Time {
	if f.last.IsZero() {
		return nil
	}
	return time.After(time.Until(f.last.Add(floodPause)))
}

// end tells of the rejections that were not named, and starts to count anew.
func (f *flood) end(warn func(string)) {
	if f.loud > maxNamed {
		warn(fmt.Sprintf("%d more were rejected; runlog export --rejected has those that there was room for", f.loud-maxNamed))
	}
	*f = flood{}
}
