package past

import (
	"strings"
	"time"
)

// spans reports whether the action can have been under way at a time.
func (s Sighting) spans(t time.Time) bool {
	const jitter = 20 * time.Millisecond // a file's time comes from a coarser clock
	early := jitter
	if t.Nanosecond() == 0 {
		early = time.Second
	}
	if t.Before(s.Start.Add(-early)) || t.After(s.End.Add(time.Second)) {
		return false
	}
	from, to := s.When(), s.When().Add(s.took(s.Index))
	if s.Step() == nil {
		from, to = s.window()
	}
	return !t.Before(from.Add(-early)) && !t.After(to.Add(jitter))
}

func (v *View) took(i int) time.Duration {
	return time.Duration(max(0, v.Durations()[i])) * time.Millisecond
}

// window returns the earliest start and the latest end of an action with no trace.
// Chef's file gives durations, the run's start and end to the second, and in each
// diff's header the exact time at which that action rendered its file.
func (s Sighting) window() (from, to time.Time) {
	const overhead = 15 * time.Millisecond // at most, between two actions
	end := s.End.Add(time.Second)
	rendered := func(i int) (time.Time, bool) {
		t := headerTime(s.Actions[i].Diff, 1)
		return t, !t.Before(s.Start) && !t.After(end)
	}
	from, to = s.Start, end
	for i := range s.Index {
		if t, ok := rendered(i); ok {
			from, to = t, t.Add(s.took(i)+overhead)
		} else if to = to.Add(s.took(i) + overhead); Leaf(s.Actions[i].Type) {
			from = from.Add(s.took(i))
		}
	}
	to, latest := to.Add(s.took(s.Index)), end
	for i := len(s.Actions) - 1; i > s.Index; i-- {
		if t, ok := rendered(i); ok {
			latest = t
		} else if Leaf(s.Actions[i].Type) {
			latest = latest.Add(-s.took(i))
		}
	}
	if latest.Before(to) {
		to = latest
	}
	return from, to
}

// headerTime returns the time of a diff's old file, on line 0, or of its new one,
// on line 1. It is zero where the header has none.
func headerTime(diff string, line int) time.Time {
	lines := strings.SplitN(diff, "\n", 3)
	if len(lines) < 3 {
		return time.Time{}
	}
	t, _ := time.Parse("2006-01-02 15:04:05 -0700", lines[line][strings.LastIndexByte(lines[line], '\t')+1:])
	return t.UTC()
}
