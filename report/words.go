package report

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tidwall/gjson"
)

// Layouts for local time.
const (
	toMinute     = "2006-01-02 15:04"
	toMinuteZone = "2006-01-02 15:04 MST"
	toSecondZone = "2006-01-02 15:04:05 MST"
)

func local(t *time.Time, layout string) string {
	if t == nil || t.IsZero() {
		return ""
	}
	return t.Local().Format(layout)
}

// zoned names in a column's title the time zones of its cells.
func zoned[T any](title string, items []T, when func(T) *time.Time) string {
	return title + around(" (", zones(items, when), ")")
}

// zones has two names for times on both sides of a clock change.
func zones[T any](items []T, when func(T) *time.Time) string {
	var names []string
	for _, item := range items {
		if name := local(when(item), "MST"); name != "" && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return strings.Join(names, "/")
}

// stamp is a time as CSV has it.
func stamp(t *time.Time) string {
	if t == nil {
		return ""
	}
	return t.UTC().Format(time.RFC3339)
}

func duration(d time.Duration) string {
	switch {
	case d < 0:
		return ""
	case d < time.Second:
		return fmt.Sprintf("%dms", d.Milliseconds())
	case d < time.Minute:
		return strconv.FormatFloat(d.Round(100*time.Millisecond).Seconds(), 'f', -1, 64) + "s"
	case d < time.Hour:
		return fmt.Sprintf("%dm%02ds", d/time.Minute, d%time.Minute/time.Second)
	}
	return fmt.Sprintf("%dh%02dm", d/time.Hour, d%time.Hour/time.Minute)
}

func orZero[T any](p *T) (v T) {
	if p != nil {
		v = *p
	}
	return v
}

// number writes an optional number for CSV.
func number[T int | int64](n *T) string {
	if n == nil {
		return ""
	}
	return strconv.FormatInt(int64(*n), 10)
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// join joins the parts that are not empty.
func join(separator string, parts ...string) string {
	return strings.Join(slices.DeleteFunc(slices.Clone(parts), func(s string) bool { return s == "" }), separator)
}

// around puts text between before and after, unless it is empty.
func around(before, text, after string) string {
	if text == "" {
		return ""
	}
	return before + text + after
}

func firstLine(s string) string {
	line, _, _ := strings.Cut(strings.TrimSpace(s), "\n")
	return strings.TrimSpace(line)
}

// value writes a JSON value for people.
func value(raw json.RawMessage) string {
	switch v := gjson.ParseBytes(raw); {
	case v.Type == gjson.Null:
		return "(none)"
	case v.Type == gjson.String && v.Str != "":
		return v.Str
	default:
		return v.Get("@ugly").Raw
	}
}

// shortID is enough of a run's id to name it. Only a UUID is shortened.
func shortID(id string) string {
	if len(id) == 36 && id[8] == '-' {
		return id[:8]
	}
	return id
}

// shortIDs returns a shortID for the items that never gives two runs one name.
func shortIDs[T any](items []T, id func(T) string) func(T) string {
	owners := make(map[string]string, len(items))
	for _, item := range items {
		full := id(item)
		if owner, taken := owners[shortID(full)]; taken && owner != full {
			return id
		}
		owners[shortID(full)] = full
	}
	return func(item T) string { return shortID(id(item)) }
}

// same reports whether a column would only repeat itself.
func same[T any](items []T, field func(T) string) bool {
	return !slices.ContainsFunc(items, func(item T) bool { return field(item) != field(items[0]) })
}

func statusStyle(status string) style {
	switch status {
	case "success", "updated":
		return green
	case "failure", "failed":
		return red
	case "unfinished", "reboot", "unprocessed":
		return yellow
	}
	return faint
}
