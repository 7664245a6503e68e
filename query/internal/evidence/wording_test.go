package evidence

import "testing"

func TestAnEditMakesALineOnlyWithAllItsNewWords(t *testing.T) {
	for _, c := range []struct {
		before, after string
		line          Line
		want          bool
	}{
		{"limit 10_240", "limit 20_480", Line{Old: "max 10240", New: "max 20480"}, true},
		{`user "ann"`, `user "bob"`, Line{Old: "owner ann", New: "owner bob"}, true},
		{`user "ann"`, `user "bob"`, Line{Old: "owner ann", New: "owner bob staff"}, false},
		{"flag :quiet", "", Line{Old: "quiet"}, true},
		{"a + b", "b + a", Line{Old: "a", New: "b"}, false},
	} {
		if got := Reword(c.before, c.after).Makes([]Line{c.line}); got != c.want {
			t.Errorf("%q to %q makes %+v: %v", c.before, c.after, c.line, got)
		}
	}
}
