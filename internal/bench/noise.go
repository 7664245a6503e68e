package main

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"regexp"
	"strconv"
	"time"
)

// restless finds what differs between two runs of Chef that do the same, and the names
// of the resources that those values belong to. Each group is one kind of slot.
var restless = regexp.MustCompile(`"(?:name|resource)":"([^"]*)` +
	`|"duration":"?(\d+)|":"(\d+)kB"|"(?:(?:kb|inodes)_(?:used|available)|_AVPHYS_PAGES)":"?(\d+)|"(?:up|idle)time":"([^"]*)|compliance-(\d+)` +
	`|"at_ms":(\d+)|:0x([0-9a-f]{16})|"(?:run_)?id":"([0-9a-f-]{36})"` +
	`|"(?:start|end)_time":"([\dT:-]{19}Z)|"(?:up|idle)time_seconds":(\d+)|"ohai_time":([\d.]+)|[:,](1\d{18})[,\]]`)

type kind int

const (
	resourceName kind = iota + 1
	duration
	memory
	disk
	uptimeText
	reportName
	offset
	address
	runID
	timestamp
	uptime
	ohaiTime
	nanoseconds
)

// slot is a restless value, and the text that leads up to it.
type slot struct {
	before, text []byte
	kind         kind
	number       int64
	seen         *observed
}

// observed has what one resource's duration, say, was in each real run. An offset
// or an address is kept as its step from the one before.
type observed struct {
	texts [][]byte
	steps []int64
}

// noise holds the observations of a log, by the slot that they were made in.
type noise map[string]*observed

// cut returns the slots of a run's messages and the text after the last, and notes their values.
func (n noise) cut(run []byte, id string) (slots []slot, rest []byte) {
	var resource []byte
	var last [nanoseconds + 1]int64
	nth, done := map[string]int{}, 0
	for _, at := range restless.FindAllSubmatchIndex(run, -1) {
		s := slot{kind: 1}
		for at[2*s.kind] < 0 {
			s.kind++
		}
		start, end := at[2*s.kind], at[2*s.kind+1]
		switch s.text = run[start:end]; s.kind {
		case resourceName:
			resource = s.text
			continue
		case runID:
			if string(s.text) != id {
				continue
			}
		case address:
			s.number = int64(must(strconv.ParseUint(string(s.text), 16, 64)))
		case timestamp:
			s.number = must(time.Parse(time.RFC3339, string(s.text))).Unix()
		case offset, ohaiTime, nanoseconds:
			whole, _, _ := bytes.Cut(s.text, []byte("."))
			s.number = must(strconv.ParseInt(string(whole), 10, 64))
		}
		key := fmt.Sprintf("%d %s", s.kind, resource)
		nth[key]++
		if key = fmt.Sprint(key, " ", nth[key]); n[key] == nil {
			n[key] = &observed{}
		}
		s.before, s.seen, done = run[done:start], n[key], end
		s.seen.texts, s.seen.steps = append(s.seen.texts, s.text), append(s.seen.steps, s.number-last[s.kind])
		slots, last[s.kind] = append(slots, s), s.number
	}
	return slots, run[done:]
}

// fill appends slots as they would be so many seconds later, on a node that has been up
// for so many. Each value is drawn on its own from those observed, so no run repeats another.
func fill(out []byte, slots []slot, later, up int64, random *rand.Rand) []byte {
	id := fmt.Sprintf("%08x-%04x-4%03x-a%03x-%012x", random.Uint32(), random.IntN(1<<16), random.IntN(1<<12), random.IntN(1<<12), random.Int64N(1<<48))
	at, heap, fraction := int64(0), random.Int64N(1<<24)<<12, random.Int64N(1e9)
	for _, s := range slots {
		out = append(out, s.before...)
		switch drawn := random.IntN(len(s.seen.texts)); s.kind {
		case offset:
			at = max(0, at+s.seen.steps[drawn])
			out = strconv.AppendInt(out, at, 10)
		case address:
			heap += s.seen.steps[drawn]
			out = fmt.Appendf(out, "%016x", uint64(heap))
		case runID:
			out = append(out, id...)
		case timestamp:
			out = time.Unix(s.number+later, 0).UTC().AppendFormat(out, time.RFC3339)
		case uptime:
			up += random.Int64N(1000) // the idle time comes next, and is as restless
			out = strconv.AppendInt(out, up, 10)
		case uptimeText:
			out = fmt.Appendf(out, "%d days %02d hours %02d minutes %02d seconds", up/86400, up/3600%24, up/60%60, up%60)
		case ohaiTime:
			out = fmt.Appendf(out, "%d.%07d", s.number+later, random.IntN(1e7))
		case nanoseconds:
			out = strconv.AppendInt(out, (s.number/1e9+later)*1e9+(s.number+fraction)%1e9, 10)
		default:
			out = append(out, s.seen.texts[drawn]...)
		}
	}
	return out
}
