package evidence

import (
	"slices"
	"testing"
)

func edit(lines string) *Edit {
	e := &Edit{}
	e.AddDiff("--- a\n+++ b\n@@ -1 +1 @@\n" + lines)
	return e
}

func tie(e *Edit, name, before, after string, keys ...string) Tie {
	return NewIndex([]Value{{name, before, after, keys}}).Match(e).Tie(0)
}

func TestTie(t *testing.T) {
	for _, c := range []struct {
		diff, before, after string
		want                Strength
	}{
		{"-workers 2\n+workers 4", "2", "4", Literal},
		{"-workers 12\n+workers 14", "2", "4", Hint},
		{"-workers 4\n+workers 2", "2", "4", None},
		{"-a 2\n-b x\n+a y\n+b 4", "2", "4", Hint},
		{"-a 2\n-b 4\n+a 4\n+b 2", "2", "4", Literal},
		{"-opts -Xmx512m\n+opts -Xmx768m", "512", "768", Literal},
		{"-name AMBER\n+name BIRCH", `"amber"`, `"birch"`, Literal},
		{"-name chamber\n+name birches", `"amber"`, `"birch"`, None},
		{"-bytes 2097152\n+bytes 3145728", "2", "3", Converted},
		{"-timeout 2\n+timeout 5", "120", "300", Converted},
		{"-gzip off\n+gzip on", "false", "true", Converted},
		{" peer a.test\n+peer b.test", `["a.test"]`, `["a.test","b.test"]`, Literal},
		{"+proxy cache.test", "", `"cache.test"`, Literal},
		{"+proxy cache.test", `"old.test"`, `"cache.test"`, Hint},
		{"+limit 5", "", "5", Literal},
		{"-bind 10.0.0.1\n+bind 10.0.0.2", "1", "2", None},
		{"+option x", "2", "4", None},
	} {
		if got := tie(edit(c.diff), "limit", c.before, c.after).Strength; got != c.want {
			t.Errorf("%s to %s in %q: got %d, want %d", c.before, c.after, c.diff, got, c.want)
		}
	}
}

func TestChecksumsTieAValueThatIsTheContent(t *testing.T) {
	e := &Edit{OldSum: "ca978112ca1bbdcafac231b39a23dc4da786eff8147c4e72b9807785afee48bb", // "a"
		NewSum: "0263829989b6fd954f72baaf2fc64bc2e2f01d692d4de72986ea808f6e99813f"} // "b\n"
	if right, wrong := tie(e, "", `"a"`, `"b"`), tie(e, "", `"a"`, `"c"`); right.Strength != Content || wrong.Strength != None {
		t.Errorf("got %d and %d", right.Strength, wrong.Strength)
	}
}

func TestOnlyValuesOfTheSameTextCompete(t *testing.T) {
	e := edit("-listen a.one.test:80\n+listen a.two.test:8080")
	host, domain, port := tie(e, "", `"a.one.test"`, `"a.two.test"`), tie(e, "", `"one.test"`, `"two.test"`), tie(e, "", "80", "8080")
	if !host.Competes(domain) || host.Competes(port) {
		t.Errorf("host and domain: %v; host and port: %v", host.Competes(domain), host.Competes(port))
	}
}

func TestMovedLinesAreNoChange(t *testing.T) {
	if got := edit("-a\n b\n+a\n-max 1\n+extra\n+max 2").Lines; !slices.Equal(got, []Line{{Old: "max 1", New: "max 2"}, {New: "extra"}}) {
		t.Errorf("got %+v", got)
	}
}

func TestAnEntryShowsByItsKey(t *testing.T) {
	e := edit("+[backup]\n+enabled")
	if got := tie(e, "backup", "", "{}", "backup"); !got.Shows() || got.Key != "backup" || len(e.Unaccounted([]Tie{got})) != 0 {
		t.Errorf("added: got %+v", got)
	}
	if got := tie(e, "backup", "{}", "", "backup"); got.Shows() {
		t.Errorf("an entry that went shows in an added line: %+v", got)
	}
}

func TestTheIndexFindsOnlyWhatIsThere(t *testing.T) {
	x := NewIndex([]Value{{"a", `"10.0.0.1"`, `"10.0.0.2"`, nil}, {"b", `"10.0.1.1"`, `"10.0.1.2"`, nil}, {"c", `"*"`, `"::"`, nil}})
	m := x.Match(edit("-bind 10.0.1.1 *\n+bind 10.0.1.2 ::"))
	if got := m.Values(); !slices.Equal(got, []int{1, 2}) || m.Tie(0).Shows() || !m.Tie(1).Shows() || !m.Tie(2).Shows() {
		t.Errorf("got %v", got)
	}
}

func TestAPropertyChangesOnlyWhereItDiffers(t *testing.T) {
	e := &Edit{}
	e.AddProperty("variables", `{"user":"root","tls":{"port":80},"peers":["a"]}`, `{"user":"root","tls":{"port":443},"peers":["a","b"]}`)
	if want := []Line{{"", "variables peers b", 0}, {"variables tls port 80", "variables tls port 443", 1}}; !slices.Equal(e.Lines, want) {
		t.Errorf("got %+v", e.Lines)
	}
}

func FuzzTie(f *testing.F) {
	f.Add("-a 1\n+a 1024\n+b", `[1,"x"]`, `"1.5kB"`)
	f.Fuzz(func(t *testing.T, diff, before, after string) {
		e := edit(diff)
		if got := tie(e, "a", before, after); slices.ContainsFunc(got.Lines, func(i int) bool { return i >= len(e.Lines) }) {
			t.Fatalf("lines %v of %d", got.Lines, len(e.Lines))
		}
	})
}
