package cli

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"runlog/query"
)

// windowFlags are the flags that call.window reads.
func windowFlags(tableRows int) []cli.Flag {
	return []cli.Flag{
		valueFlag("since", "only from `TIME` on"),
		valueFlag("until", "only up to `TIME`"),
		limitFlag(tableRows),
	}
}

func (c *call) window(tableRows int) (w query.Window, err error) {
	if w.Since, err = c.moment("since"); err != nil {
		return w, err
	}
	if w.Until, err = c.moment("until"); err != nil {
		return w, err
	}
	if day := c.String("until"); day == c.String("since") && isDay(day) {
		w.Until = w.Until.AddDate(0, 0, 1).Add(-time.Nanosecond) // that whole day
	}
	if !w.Until.IsZero() && w.Since.After(w.Until) {
		return w, usageError("--since is later than --until", "")
	}
	w.Limit, err = c.limit(tableRows)
	return w, err
}

// moment returns the time that a valueFlag names, or zero when it is absent.
func (c *call) moment(flag string) (time.Time, error) {
	if !c.IsSet(flag) {
		return time.Time{}, nil
	}
	t, ok := parseTime(c.String(flag), c.now)
	if !ok {
		return t, usageError(fmt.Sprintf("--%s needs a time, not %q", flag, c.String(flag)),
			`try 2026-11-03, "2026-11-03 14:00", 2026-11-03T14:00:00Z, 36h, 7d or yesterday`)
	}
	return t, nil
}

func isDay(s string) bool {
	_, err := time.Parse(time.DateOnly, s)
	return err == nil || s == "today" || s == "yesterday"
}

// parseTime reads a date or time, in now's zone unless it has its own, or how long ago.
func parseTime(s string, now time.Time) (time.Time, bool) {
	s = strings.TrimSpace(s)
	year, month, day := now.Date()
	switch strings.ToLower(s) {
	case "now":
		return now, true
	case "today":
		return time.Date(year, month, day, 0, 0, 0, 0, now.Location()), true
	case "yesterday":
		return time.Date(year, month, day-1, 0, 0, 0, 0, now.Location()), true
	}
	if d, ok := parseDuration(s); ok {
		return now.Add(-d), true
	}
	s = strings.Replace(strings.ToUpper(s), " ", "T", 1)
	for _, layout := range []string{time.DateOnly, "2006-01-02T15:04", "2006-01-02T15:04:05", "2006-01-02T15:04Z07:00", time.RFC3339} {
		if t, err := time.ParseInLocation(layout, s, now.Location()); err == nil {
			return t, true
		}
	}
	return time.Time{}, false
}

// parseDuration reads one or more amounts of s, m, h, d and w: "90d", "1h30m", "1.5h".
func parseDuration(s string) (time.Duration, bool) {
	const day = 24 * time.Hour
	units := [...]time.Duration{time.Second, time.Minute, time.Hour, day, 7 * day}
	var total float64
	for {
		rest := strings.TrimLeft(s, "0123456789.")
		amount, err := strconv.ParseFloat(s[:len(s)-len(rest)], 64)
		if err != nil || rest == "" {
			return 0, false
		}
		unit := strings.IndexByte("smhdw", rest[0])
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
