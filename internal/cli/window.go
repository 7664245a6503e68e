package cli

import (
	"fmt"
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
	switch until := c.String("until"); {
	case until == c.String("since") && isDay(until):
		w.Until = w.Until.AddDate(0, 0, 1).Add(-time.Nanosecond) // that whole day
	case until == c.String("since"):
		w.Until = endOfMinute(until, w.Since)
	case isClock(until) && isClock(c.String("since")) && w.Until.AddDate(0, 0, -1).After(w.Since):
		w.Until = w.Until.AddDate(0, 0, -1) // both are yesterday's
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
			`try 2026-11-03, "2026-11-03 14:00", 2026-11-03T14:00:00Z, 14:00, 36h, "2 days ago" or yesterday`)
	}
	// At 3 a.m., since 23:00 is since yesterday's.
	if flag != "until" && isClock(c.String(flag)) && t.After(c.now) {
		t = t.AddDate(0, 0, -1)
	}
	return t, nil
}

// endOfMinute makes a time that was given to the minute, as tables have it, cover that minute.
func endOfMinute(text string, t time.Time) time.Time {
	if _, rest, ok := strings.Cut(text, ":"); ok && !strings.HasPrefix(rest[min(2, len(rest)):], ":") {
		return t.Add(time.Minute - time.Nanosecond)
	}
	return t
}

func isDay(s string) bool {
	_, err := time.Parse(time.DateOnly, s)
	return err == nil || s == "today" || s == "yesterday"
}
