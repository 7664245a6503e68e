package secret

import (
	"strings"
	"testing"
)

func TestRules(t *testing.T) {
	rules, err := ParseRules("mask", `# ours
mask key licence*
leave key licence.owner
leave key parser.token
mask path /etc/acme
leave path /etc/acme/*.pub
leave path motd
mask pattern ACME-\d+
mask	pattern   ^serial (\w+)
leave pattern password = example\b
`)
	if err != nil {
		t.Fatal(err)
	}
	m := NewMasker(Known{}, rules)
	for path, marked := range map[string]string{
		"/etc/acme/a/b":   "--- a\n+++ b\n@@ -1 +1 @@\n-«port 1»\n+  «port 2»",
		"/etc/acme/a.pub": "password = x, «ACME-1»",
		"/etc/acme2":      "port 1",
		"/etc/motd":       "password = x",
		"/a":              "@@ -1 +1 @@\n+serial «abc» def\n+licence_no = «12»\n+parser.token = abc\n+password = example\n+password = «other»",
	} {
		check(t, m, Context{Path: path}, marked)
	}
	for _, c := range []struct{ key, value, want string }{
		{"app", `{"licence":{"seats":5,"owner":"bob"},"parser":{"token":"abc"}}`,
			`{"licence":{"seats":"********","owner":"bob"},"parser":{"token":"abc"}}`},
		{"app.sublicence", `"x"`, `"x"`},
		{"note", `"see ACME-7"`, `"see ********"`},
	} {
		if got, _ := m.JSON(c.key, []byte(c.value), Context{}); string(got) != c.want {
			t.Errorf("JSON(%q, %s) = %s, want %s", c.key, c.value, got, c.want)
		}
	}
}

func TestBadRules(t *testing.T) {
	for rule, want := range map[string]string{
		"hide key a":              "starts with mask or leave",
		"mask Hunter2":            "comes key, path or pattern",
		"leave path":              "the path is missing",
		"mask pattern (Hunter2":   "missing closing )",
		"mask pattern (Hunter2)*": "matches the empty text",
		"mask key a b":            "takes one key",
		`mask path "/a"`:          "without quotes",
		"mask path /a # Hunter2":  "a line of its own",
	} {
		_, err := ParseRules("mask", "# ours\r\n\r\n"+rule+"\r\n")
		if err == nil || !strings.HasPrefix(err.Error(), "mask:3: ") || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "Hunter2") {
			t.Errorf("%q gives %v, want line 3 and %q", rule, err, want)
		}
	}
}
