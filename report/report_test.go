package report

import (
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode"
	"unicode/utf8"

	"runlog/internal/secret"
	"runlog/query"
)

func TestMain(m *testing.M) {
	time.Local = time.FixedZone("CET", 3600)
	os.Exit(m.Run())
}

const runID = "e28bdb7a-0000-4000-8000-000000000001"

var noon = time.Date(2026, 11, 3, 12, 0, 0, 0, time.UTC)

func output(t testing.TB, o Options, write func(*Printer) error) string {
	t.Helper()
	var b strings.Builder
	if err := write(New(&b, o)); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func wantAll(t *testing.T, got string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(got, part) {
			t.Errorf("missing %q in:\n%s", part, got)
		}
	}
}

func wantNone(t *testing.T, got string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if strings.Contains(got, part) {
			t.Errorf("unwanted %q in:\n%s", part, got)
		}
	}
}

// answersWith returns a writer for each kind of answer, with s in all its text.
func answersWith(s string) map[string]func(*Printer) error { return answersNamed(s, s, s) }

// answersNamed has n for each name, r for each resource, and s in all other text.
func answersNamed(n, r, s string) map[string]func(*Printer) error {
	raw := json.RawMessage(`"` + s + `"`)
	trail := query.Trail{{Source: n, Text: s}, {Source: "runlog:sudo", Text: s}}
	run := query.Run{ID: n, Node: n, Entity: &n, Status: "failure", Start: noon, RunList: []string{n}, Trail: trail,
		Error: &query.RunError{Class: n, Message: s, Title: s, Source: n, Sections: []query.ErrorSection{{Heading: s, Text: s}}}}
	changes := []query.PropertyChange{{Property: n, Before: raw, After: raw}}
	cause := query.Cause{Kind: "attribute", Summary: s, Evidence: s, Attribute: n, Before: raw, By: []string{r}}
	change := query.Change{Resource: r, Path: &n, RunID: &n, Time: &noon, Action: &n, Diff: &s, Changes: changes, Trail: trail,
		Causes: []query.Cause{cause, {Summary: s, Of: r, OfLine: n, Depth: 1}}, Via: []string{n}, Context: []string{s}}
	action := query.Action{Resource: r, Action: n, Status: "failed", Error: s, Conditional: &s, Recipe: &n, Diff: &s,
		Changes: changes, Placement: &query.Placement{Parent: &r, NotifiedBy: []string{r}}}
	return map[string]func(*Printer) error{
		"runs":  func(p *Printer) error { return p.Runs(query.List[query.Run]{Items: []query.Run{run, {Node: "b"}}}) },
		"nodes": func(p *Printer) error { return p.Nodes([]query.Node{{Name: n, LastRun: n, Entities: []string{n}}}) },
		"show": func(p *Printer) error {
			return p.Show(query.RunDetail{Run: run, Resources: []query.Action{action}}, true)
		},
		"why":     func(p *Printer) error { return p.Why(change) },
		"history": func(p *Printer) error { return p.History(query.List[query.Change]{Items: []query.Change{change}}) },
		"files": func(p *Printer) error {
			return p.Files(query.List[query.File]{Items: []query.File{{Path: n, RunID: &n, Cause: &cause}}})
		},
		"outcome": func(p *Printer) error { return p.Outcome(struct{ Text string }{s}, s) },
	}
}

func TestEveryAnswerIsMaskedBeforeItIsCut(t *testing.T) {
	const password = "zqzqzqzqzqzqzqzqzqzqzqzqzqzqzqzqzqzqzqzqzqzqzqzqzqzqzqzqzqzq"
	for name, write := range answersNamed("n", "execute[a "+password+"]", "a "+password) {
		for _, format := range []Format{Table, JSON, CSV} {
			o := Options{Format: format, Width: 40, Secrets: []string{password}}
			got := output(t, o, write)
			wantNone(t, got, "zq")
			if format == JSON && name != "nodes" {
				wantAll(t, got, "****")
				o.Reveal = true // and masking must have left the answer itself alone
				wantAll(t, output(t, o, write), "zq")
			}
		}
	}
}

func TestNamesAreNeverMasked(t *testing.T) {
	for _, password := range []string{"postgres", "Zq7X9mK2"} {
		for _, write := range answersNamed(password, "file[/srv/"+password+"]", "text") {
			for _, format := range []Format{Table, JSON, CSV} {
				wantNone(t, output(t, Options{Format: format, Marked: []string{password}}, write), "****")
			}
		}
	}
}

func TestValuesAreMaskedByName(t *testing.T) {
	change := query.Change{RunID: new(runID), Time: &noon,
		Changes: []query.PropertyChange{{Property: "password", Before: []byte(`"ab1"`), After: []byte(`"cd2"`)}},
		Causes: []query.Cause{{Kind: "unknown", Attribute: "db.password", Before: []byte(`"ab1"`), After: []byte(`"cd2"`),
			Summary: "db.password went from ab1 to cd2", Bare: "attribute db.password changed"}}}
	for _, format := range []Format{Table, JSON, CSV} {
		got := output(t, Options{Format: format, Secrets: []string{"unknown"}}, func(p *Printer) error { return p.Why(change) })
		wantNone(t, got, "ab1", "cd2")
		wantAll(t, got, "attribute db.password changed")
		if format != Table {
			wantAll(t, got, "unknown")
		}
	}
}

func TestNewTypesAreMaskedByDefault(t *testing.T) {
	type inner struct{ Note string }
	type level struct{ Value json.RawMessage }
	type setting struct {
		Attribute string
		Levels    []level
	}
	type answer struct {
		inner
		Env     map[string]string
		Any     any
		Payload json.RawMessage
		Setting setting
	}
	got := masked(secret.NewMasker(secret.Known{Values: []string{"hunter-22"}}, nil),
		answer{inner{"hunter-22"}, map[string]string{"TOKEN": "x1"}, []string{"hunter-22"}, []byte(`{"secret":"x1"}`),
			setting{"db.password", []level{{[]byte(`"x1"`)}}}})
	wantNone(t, fmt.Sprintf("%s %v %v %s %s", got.Note, got.Env, got.Any, got.Payload, got.Setting), "hunter", "x1")
}

func TestJSONForm(t *testing.T) {
	o := Options{Format: JSON}
	if got := output(t, o, func(p *Printer) error { return p.Runs(query.List[query.Run]{}) }); got != "[]\n" {
		t.Errorf("an empty list is %q", got)
	}
	change := query.Change{Resource: `a<b>\u003c` + "\u202e", Time: new(noon.Local()),
		Trail: query.Trail{{Source: "user", Text: "x<y&z", Nanos: 1793707200123456789}}}
	wantAll(t, output(t, o, func(p *Printer) error { return p.Why(change) }),
		`"a<b>\\u003c\u202e"`, `"x<y&z"`, "1793707200123456789", `"causes": []`, `"run_id": null`, `"2026-11-03T12:00:00Z"`)
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, os.ErrClosed }

func TestWriteErrorsSurface(t *testing.T) {
	for name, write := range answersWith("x") {
		for _, format := range []Format{Table, JSON, CSV} {
			if err := write(New(fullDisk{}, Options{Format: format})); !errors.Is(err, os.ErrClosed) {
				t.Errorf("%s as %s: got %v", name, format, err)
			}
		}
	}
}

func TestLongAndShortTablesLookAlike(t *testing.T) {
	g := grid{right: []bool{false, true, false}, lines: [][]cellText{
		{{"A_b", 3}, {"N", 1}, {"WHY", 3}},
		{{"  日本", 6}, {"\x1b[31m120\x1b[0m", 3}, {}},
		{{}, {}, {"wrapped", 7}},
	}}
	drawn := g.draw()
	equal := func(a, b string) bool { return strings.TrimRight(a, " ") == strings.TrimRight(b, " ") }
	if padded := g.pad(); !slices.EqualFunc(drawn, padded, equal) {
		t.Errorf("drawn %q, padded %q", drawn, padded)
	}
}

func FuzzOutputIsSafe(f *testing.F) {
	for _, s := range []string{"\x1b[2J\x1b]0;x\a", "a\u202eb\u2066\u200f\U000e0041", "caf\xe9\x9b\u009b\x7f", "a\rb\x00\n\tc", "=1+1", " @x", "-2",
		"\t=x", strings.Repeat("日本語", 40), strings.Repeat("/long/path", 30), strings.Repeat("some words ", 30), "", "\n", " "} {
		f.Add(s, uint8(40))
		f.Add(s, uint8(0))
	}
	f.Fuzz(func(t *testing.T, s string, extra uint8) {
		columns := 40 + int(extra)
		for name, write := range answersWith(s) {
			table := output(t, Options{Width: columns}, write)
			for line := range strings.Lines(table) {
				if width(strings.TrimSuffix(line, "\n")) > columns {
					t.Errorf("%s: wider than %d: %q", name, columns, line)
				}
			}
			document := output(t, Options{Format: JSON}, write)
			if !json.Valid([]byte(document)) {
				t.Errorf("%s: invalid JSON %q", name, document)
			}
			sheet := output(t, Options{Format: CSV}, write)
			records, err := csv.NewReader(strings.NewReader(sheet)).ReadAll()
			if err != nil {
				t.Errorf("%s: %v", name, err)
			}
			for _, cell := range slices.Concat(records...) {
				if strings.IndexAny(strings.TrimLeft(cell, " "), "=+-@") == 0 || strings.HasPrefix(cell, "\t") {
					t.Errorf("%s: formula %q", name, cell)
				}
			}
			everything := table + document + strings.ReplaceAll(sheet, "\t", "") + New(nil, Options{}).Safe(s)
			if !utf8.ValidString(everything) || strings.ContainsFunc(everything, func(r rune) bool {
				return r != '\n' && (unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r))
			}) {
				t.Errorf("%s: raw control characters in %q", name, everything)
			}
		}
	})
}

func BenchmarkRunsTable(b *testing.B) {
	for _, n := range []int{20, 10000} {
		runs := make([]query.Run, n)
		for i := range runs {
			runs[i] = query.Run{ID: fmt.Sprintf("%08x%s", i, runID[8:]), Node: "web01", Status: "success", Start: noon, End: &noon, Total: 400}
		}
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			for b.Loop() {
				output(b, Options{Width: 80}, func(p *Printer) error { return p.Runs(query.List[query.Run]{Items: runs}) })
			}
		})
	}
}
