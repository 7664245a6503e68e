package cli

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func TestParseTime(t *testing.T) {
	now := time.Date(2026, 11, 10, 12, 30, 0, 0, time.FixedZone("CET", 3600))
	for text, want := range map[string]string{
		"2026-11-03":                  "2026-11-02T23:00:00Z",
		"2026-11-03 14:00":            "2026-11-03T13:00:00Z",
		"2026-11-03 14:00:05":         "2026-11-03T13:00:05Z",
		"2026-11-03T14:00:00Z":        "2026-11-03T14:00:00Z",
		"2026-11-03T14:00:00-05:00":   "2026-11-03T19:00:00Z",
		"yesterday":                   "2026-11-08T23:00:00Z",
		"90s":                         "2026-11-10T11:28:30Z",
		"1h30m":                       "2026-11-10T10:00:00Z",
		"1.5d":                        "2026-11-08T23:30:00Z",
		"1y":                          "2025-11-10T11:30:00Z",
		"2 days ago":                  "2026-11-08T11:30:00Z",
		"an hour ago":                 "2026-11-10T10:30:00Z",
		"1 month 2 weeks ago":         "2026-09-26T11:30:00Z",
		"3d4h ago":                    "2026-11-07T07:30:00Z",
		"9:05":                        "2026-11-10T08:05:00Z",
		"Yesterday 14:00":             "2026-11-09T13:00:00Z",
		"14:00:05.123456789":          "2026-11-10T13:00:05Z",
		"2026-11-03 14:00 CET":        "2026-11-03T13:00:00Z",
		"2026-11-03 14:00:05 UTC":     "2026-11-03T14:00:05Z",
		"2026-11-03 14:00 +03":        "2026-11-03T11:00:00Z",
		"2026-11-03 14:00:05.2 -0530": "2026-11-03T19:30:05Z",
		"Dec 3":                       "2025-12-02T23:00:00Z",
		"Nov 3 14:00":                 "2026-11-03T13:00:00Z",
		"Nov 2026":                    "2026-10-31T23:00:00Z",
		"1793714400":                  "2026-11-03T14:00:00Z",
		"1793714400000000001":         "2026-11-03T14:00:00Z",
		"1w":                          "2026-11-03T11:30:00Z",
	} {
		if got, ok := parseTime(text, now); !ok || got.UTC().Format(time.RFC3339) != want {
			t.Errorf("parseTime(%q) = %v, %v; want %s", text, got.UTC(), ok, want)
		}
	}
	for _, text := range []string{"", "7", "d", "-7d", "7x", "ago", "2 days hence", "1h months", "25:00", "2026-11-03 14:00 PST", "20261103", "UTC", "5ms", "2026-13-01", "11/03/2026", "99999999w", "soon"} {
		if got, ok := parseTime(text, now); ok {
			t.Errorf("parseTime(%q) = %v, want a refusal", text, got)
		}
	}
}

func TestAZoneTellsTheTwoHoursOfAClockChangeApart(t *testing.T) {
	berlin, err := time.LoadLocation("Europe/Berlin")
	if err != nil {
		t.Skip(err)
	}
	summer, _ := parseTime("2026-10-25 02:30 CEST", time.Now().In(berlin))
	if winter, _ := parseTime("2026-10-25 02:30 CET", time.Now().In(berlin)); winter.Sub(summer) != time.Hour {
		t.Errorf("got %v and %v", summer, winter)
	}
}

func TestDefaultArchive(t *testing.T) {
	home := t.TempDir()
	system := filepath.Join(home, "system.db")
	expect := func(root bool, want string) {
		t.Helper()
		if got, err := defaultArchive(system, root); got != want || err != nil {
			t.Errorf("got %q, %v; want %q", got, err, want)
		}
	}
	t.Setenv("HOME", home)
	t.Setenv("RUNLOG_DB", "")
	t.Setenv("XDG_STATE_HOME", "")
	expect(true, system)
	expect(false, filepath.Join(home, ".local/state/runlog/runlog.db"))
	t.Setenv("XDG_STATE_HOME", home)
	expect(false, filepath.Join(home, "runlog/runlog.db"))
	if err := os.WriteFile(system, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	expect(false, system)
	t.Setenv("RUNLOG_DB", "mine.db")
	expect(true, "mine.db")
}

func TestEveryHelpHasAnExampleAndFits(t *testing.T) {
	lines := [][]string{{}, {"--help"}}
	for _, c := range commands {
		lines = append(lines, []string{c.name, "--help"})
	}
	for _, args := range lines {
		stdout, _, code := runlog(t, args...)
		if _, examples, _ := strings.Cut(stdout, "Examples:\n"); code != 0 || !strings.Contains(firstLine(examples), "runlog ") {
			t.Errorf("runlog %q: exit %d, and no example in:\n%s", args, code, stdout)
		}
		for line := range strings.SplitSeq(stdout, "\n") {
			if len(line) > 80 {
				t.Errorf("runlog %q: wider than 80 columns: %s", args, line)
			}
		}
	}
}

func firstLine(s string) string {
	line, _, _ := strings.Cut(s, "\n")
	return line
}
