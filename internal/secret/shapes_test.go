package secret

import (
	"os"
	"slices"
	"strings"
	"testing"
)

// sample is a line of a file in testdata.
type sample struct{ path, marked string }

func samples(t testing.TB, file string) (all []sample) {
	data, err := os.ReadFile("testdata/" + file)
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(data)) {
		if line = strings.TrimSuffix(line, "\n"); line == "" || strings.HasPrefix(line, "## ") {
			continue
		}
		path, text, named := strings.Cut(strings.ReplaceAll(line, "⏎", "\n"), " ▸ ")
		if !named {
			path, text = "", path
		}
		all = append(all, sample{path, text})
	}
	return all
}

// unmark returns a text with «» around its secrets as it is, and as it must be shown.
func unmark(marked string) (text, want string) {
	parts := strings.Split(marked, "«")
	for i := 1; i < len(parts); i++ {
		_, rest, _ := strings.Cut(parts[i], "»")
		parts[i] = Mask + rest
	}
	return strings.NewReplacer("«", "", "»", "").Replace(marked), strings.Join(parts, "")
}

func check(t *testing.T, m *Masker, c Context, marked string) bool {
	t.Helper()
	text, want := unmark(marked)
	got := m.Text(text, c)
	if got != want {
		t.Errorf("\n text %q\n  got %q", marked, got)
	}
	return got == want
}

func TestSamples(t *testing.T) {
	m := NewMasker(Known{}, nil)
	for _, s := range slices.Concat(samples(t, "secrets.txt"), samples(t, "harmless.txt")) {
		forms := []string{s.marked}
		for _, sign := range []string{"+", "-", " "} {
			forms = append(forms, "@@ -1 +1 @@\n"+sign+strings.ReplaceAll(strings.TrimSuffix(s.marked, "\n"), "\n", "\n"+sign))
		}
		for _, form := range forms {
			if !check(t, m, Context{Path: s.path}, form) {
				break
			}
		}
	}
}

func TestEveryRowHasASample(t *testing.T) {
	all := slices.Concat(samples(t, "secrets.txt"), samples(t, "harmless.txt"))
	for i := range shapes {
		row := &shapes[i]
		if !slices.ContainsFunc(all, func(s sample) bool { return s.uses(row) }) {
			t.Errorf("no sample for the row %s%s%s: %s%s", row.words, row.commands, row.files, row.pattern, row.options)
		}
	}
}

// uses reports whether a sample brings a row into play, and the row finds something in it.
func (s sample) uses(row *shape) bool {
	text, _ := unmark(s.marked)
	for line := range strings.SplitSeq(text, "\n") {
		m := lineMatch{text: line}
		if row == &shapes[pgpassShape] || slices.Contains(shapesOfFile(s.path[strings.LastIndexByte(s.path, '/')+1:]), row) {
			m.line(row)
		}
		for w := (word{line: line}); w.next(); {
			if slices.Contains(rowsOf(w), row) {
				m.try(row, w)
			}
		}
		if len(m.secrets)+len(m.harmless) > 0 || m.input == row && documentEnd(line) != "" {
			return true
		}
	}
	return false
}

const keyLine = "MIIEvQIBADANBgkqhkiG9w0BAQEFAASCBKcwggSjAgEAAoIBAQCmadeUpForTest"

func TestDiffs(t *testing.T) {
	for _, marked := range []string{
		"@@ -1,3 +1,3 @@\n password: |\n-  «one»\n-y 1\n+  «two»\n+y 2",
		"@@ -1,2 +1,2 @@\n - name: DB_PASSWORD\n-  value: «one»\n+  value: «two»\n - name: PORT\n   value: 80",
		"@@ -1,2 +1,2 @@\n ldapadd -x \\\n-  -w «one»\n+  -w «two»",
		"@@ -3,2 +3,2 @@\n «" + keyLine + "»\n-«" + keyLine + "»\n+«abc=»\n",
		"@@ -3,2 +3,2 @@\n+«abc=»\n -----END PRIVATE KEY-----\n",
		"@@ -3,2 +3,2 @@\n+" + keyLine + "\n -----END PUBLIC KEY-----\n",
		"--- /etc/app/password=x\t2026-11-02\n+++ /etc/app/password=x\n@@ -1 +1 @@\n-a\n+b",
		"--- /etc/rsyncd.secrets\t2026-11-02\n+++ /etc/.new\n@@ -1 +1 @@\n-ann:«one»\n+ann:«two»",
	} {
		check(t, NewMasker(Known{}, nil), Context{}, marked)
	}
}

func TestLongLines(t *testing.T) {
	long := strings.Repeat("Zq7x", 2000)
	for _, marked := range []string{
		"client-key-data: «" + long + "»",
		`{"a": 1, "token": "«` + long + `»", "b": 2}`,
		"<password>«" + long + "»</password>",
		"ldapadd -w «" + long + "» -x",
		"curl " + strings.Repeat("-H a:b ", 1000) + "-u ann:«letmein» h",
	} {
		text, want := unmark(marked)
		if got := NewMasker(Known{}, nil).Text(text, Context{}); got != want {
			t.Errorf("%.40s... gives %d bytes that end in %q", text, len(got), got[max(len(got)-40, 0):])
		}
	}
}
