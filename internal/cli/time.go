package cli

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

const day = 24 * time.Hour

// parseTime reads a date or time, in now's zone unless it has its own, or how long ago.
func parseTime(s string, now time.Time) (time.Time, bool) {
	words := strings.Fields(strings.ToLower(s))
	for _, read := range []func([]string, time.Time) (time.Time, bool){parseAgo, parseEpoch, parseCalendar} {
		if t, ok := read(words, now); ok {
			return t, true
		}
	}
	return time.Time{}, false
}

// unitWords has for each word the letter of its unit, or "" for one of the calendar's.
var unitWords = [...][2]string{{"second", "s"}, {"sec", "s"}, {"minute", "m"}, {"min", "m"}, {"hour", "h"}, {"day", "d"}, {"week", "w"},
	{"month", ""}, {"year", ""}}

// parseAgo reads "now", "36h", "3d4h ago" and "1 year 2 days ago".
func parseAgo(words []string, now time.Time) (time.Time, bool) {
	if slices.Equal(words, []string{"now"}) {
		return now, true
	}
	if n := len(words); n > 0 && words[n-1] == "ago" {
		words = words[:n-1]
	}
	for rest := words; len(rest) > 0; {
		if d, ok := parseDuration(rest[0]); ok {
			now, rest = now.Add(-d), rest[1:]
			continue
		}
		unit := slices.IndexFunc(unitWords[:], func(u [2]string) bool { return len(rest) > 1 && strings.TrimSuffix(rest[1], "s") == u[0] })
		if unit < 0 {
			return now, false
		}
		amount := rest[0]
		if amount == "a" || amount == "an" {
			amount = "1"
		}
		d, ok := parseDuration(amount + unitWords[unit][1])
		n, err := strconv.ParseUint(amount, 10, 10)
		switch name := unitWords[unit][0]; {
		case name == "month" && err == nil:
			now = now.AddDate(0, -int(n), 0)
		case name == "year" && err == nil:
			now = now.AddDate(-int(n), 0, 0)
		case ok && unitWords[unit][1] != "":
			now = now.Add(-d)
		default:
			return now, false
		}
		rest = rest[2:]
	}
	return now, len(words) > 0
}

// parseEpoch reads the seconds of a metric and the nanoseconds of a trail, with or without an @.
func parseEpoch(words []string, _ time.Time) (time.Time, bool) {
	digits := strings.TrimPrefix(strings.Join(words, " "), "@")
	n, err := strconv.ParseUint(digits, 10, 63)
	if len(digits) == 19 {
		return time.Unix(0, int64(n)), err == nil
	}
	return time.Unix(int64(n), 0), err == nil && len(digits) == 10
}

// parseCalendar reads a day, a time of day or both, and then perhaps a zone.
func parseCalendar(words []string, now time.Time) (time.Time, bool) {
	if len(words) == 0 {
		return now, false
	}
	switch first := words[0]; {
	case first == "today":
		words = slices.Concat([]string{now.Format(time.DateOnly)}, words[1:])
	case first == "yesterday":
		words = slices.Concat([]string{now.AddDate(0, 0, -1).Format(time.DateOnly)}, words[1:])
	case isClock(first):
		words = slices.Concat([]string{now.Format(time.DateOnly)}, words)
	}
	if t, ok := parseLocal(words, now, now.Location()); ok {
		return t, true
	}
	words, zone := words[:len(words)-1], strings.ToUpper(words[len(words)-1])
	for _, layout := range []string{"Z07:00", "-0700", "-07"} {
		if offset, err := time.Parse(layout, strings.NewReplacer("UTC", "Z", "GMT", "Z").Replace(zone)); err == nil {
			_, seconds := offset.Zone()
			return parseLocal(words, now, time.FixedZone(zone, seconds))
		}
	}
	// A zone's letters mean different things around the world, so only our own count.
	t, ok := parseLocal(words, now, now.Location())
	for _, near := range []time.Time{t, t.AddDate(0, -6, 0), t.AddDate(0, -3, 0), t.AddDate(0, 3, 0)} {
		if name, seconds := near.Zone(); ok && strings.EqualFold(name, zone) {
			return parseLocal(words, now, time.FixedZone(zone, seconds))
		}
	}
	return now, false
}

// isClock reports whether a word is a time of day alone.
func isClock(word string) bool { i := strings.IndexByte(word, ':'); return i == 1 || i == 2 }

func parseLocal(words []string, now time.Time, zone *time.Location) (time.Time, bool) {
	text := strings.ToUpper(strings.Join(words, " "))
	for _, layout := range []string{time.DateOnly, "2006-01-02T15:04", "2006-01-02T15:04:05", "2006-01-02T15:04Z07:00", time.RFC3339} {
		if t, err := time.ParseInLocation(layout, strings.Replace(text, " ", "T", 1), zone); err == nil {
			return t, true
		}
	}
	// The report's plot has these. With no year, it is the last such day.
	for _, layout := range []string{"Jan 2006", "Jan 2", "Jan 2 15:04"} {
		t, err := time.ParseInLocation(layout, text, zone)
		if err == nil && t.Year() == 0 {
			if t = time.Date(now.Year(), t.Month(), t.Day(), t.Hour(), t.Minute(), 0, 0, zone); t.After(now) {
				t = t.AddDate(-1, 0, 0)
			}
		}
		if err == nil {
			return t, true
		}
	}
	return now, false
}

// parseDuration reads one or more amounts of s, m, h, d, w and y: "90d", "1h30m", "1.5h".
func parseDuration(s string) (time.Duration, bool) {
	units := [...]time.Duration{time.Second, time.Minute, time.Hour, day, 7 * day, 365 * day}
	var total float64
	for {
		rest := strings.TrimLeft(s, "0123456789.")
		amount, err := strconv.ParseFloat(s[:len(s)-len(rest)], 64)
		if err != nil || rest == "" {
			return 0, false
		}
		unit := strings.IndexByte("smhdwy", rest[0])
		if unit < 0 {
			return 0, false
		}
		if total += amount * float64(units[unit]); total >= math.MaxInt64 {
			return 0, false
		}
		if s = rest[1:]; s == "" {
			return time.Duration(total), true
		}
	}
}
