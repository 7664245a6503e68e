package glob

import "testing"

func TestMatch(t *testing.T) {
	for _, c := range []struct {
		pattern, name string
		below, want   bool
	}{
		{"/etc/*.conf", "/etc/a.conf", false, true},
		{"/etc/*.conf", "/etc/d/a.conf", false, false},
		{"/etc/**/*.conf", "/etc/a.conf", false, true},
		{"/etc/**/*.conf", "/etc/d/e/a.conf", false, true},
		{"/etc/ng*", "/etc/nginx/a.conf", false, false},
		{"/etc/ng*", "/etc/nginx/a.conf", true, true},
		{"/etc/ng*", "/etc/nginx", true, true},
		{"[!a]?", "ab", false, false},
		{"[!a]?", "bb", false, true},
		{"[a", "[a", false, false},
		{Quote("/a[1]") + "/*", "/a[1]/b", false, true},
	} {
		if got := Match(c.pattern, c.name, c.below); got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}
