package chef

import (
	"cmp"
	"fmt"
	"strings"
	"testing"

	"runlog/store"
)

// spell writes inputs as "path=value level", with those that are shadowed in brackets.
func spell(inputs []*store.Input) string {
	var all []string
	for _, in := range inputs {
		text := strings.TrimSpace(cmp.Or(in.Quoted, in.Name) + "=" + in.Value + " " + in.Level)
		if in.Kind == store.Shadowed {
			text = "(" + text + ")"
		}
		all = append(all, text)
	}
	return strings.Join(all, ", ")
}

func TestAttributesMergeAsInChef(t *testing.T) {
	for name, c := range map[string]struct{ version, weak, normal, strong, automatic, want string }{
		"hashes merge":    {"18", `{"x":1,"y":1}`, `{"y":2}`, `{"z":3}`, "", "a.x=1 default, a.y=2 normal, a.z=3 override, (a.y=1 default)"},
		"arrays do not":   {"18", `[1]`, `[2]`, `[]`, "", "a=[] override, (a=[2] normal), (a=[1] default)"},
		"value over hash": {"18", `{"x":1}`, `false`, "", "", "a=false normal, (a.x=1 default)"},
		"value between":   {"18", `{"x":1}`, `5`, `{"y":2}`, "", "a.y=2 override, (a=5 normal), (a.x=1 default)"},

		"nil in 15":             {"15", `{"x":1}`, "", `{"x":null}`, "", "a.x=null override, (a.x=1 default)"},
		"nil in 14":             {"14", `{"x":1}`, "", `{"x":null}`, "", "a.x=1 default, (a.x=null override)"},
		"nil over a hash in 12": {"12", `{"x":1}`, `null`, `{"y":2}`, "", "a.x=1 default, a.y=2 override, (a=null normal)"},
		"nil alone in 13":       {"13", `{"x":1}`, "", `{"y":null}`, "", "a.x=1 default, a.y=null override"},
		"a nil fact in 14":      {"14", `1`, "", "", `null`, "a=1 default"},

		"empty alone":      {"18", `{"tls":{}}`, "", "", "", "a.tls={} default"},
		"empty over hash":  {"18", `{"x":1}`, "", `{}`, `{}`, "a.x=1 default"},
		"empty under hash": {"18", `{}`, `{"x":1}`, "", "", "a.x=1 normal"},
		"empty over value": {"18", `1`, `{}`, "", "", "a={} normal, (a=1 default)"},

		"fact over hash":       {"18", `{"x":1}`, "", "", `"f"`, "(a.x=1 default)"},
		"facts over value":     {"18", `1`, "", "", `{"x":1}`, "(a=1 default)"},
		"facts beside a value": {"18", `{"x":1,"y":1}`, "", "", `{"x":2}`, "a.y=1 default, (a.x=1 default)"},

		"dots":             {"18", `{"b.c":1,"b":{"c":2}}`, "", "", "", `a.b.c=2 default, a["b.c"]=1 default`},
		"dots over nested": {"18", `{"b":{"c":2}}`, `{"b.c":1}`, "", "", `a.b.c=2 default, a["b.c"]=1 normal`},
		"value and dots":   {"18", `{"b.c":1}`, `{"b":0}`, "", "", `a.b=0 normal, a["b.c"]=1 default`},
	} {
		at := func(value string) string {
			if value == "" {
				return `"audit":{"json_file":{"location":"a clock"}}`
			}
			return `"a":` + value
		}
		v := read(t, converge(fmt.Sprintf(`"node":{"default":{%s},"normal":{%s},"override":{%s},`+
			`"automatic":{%s,"chef_packages":{"chef":{"version":"%s.1.0"}}}}`, at(c.weak), at(c.normal), at(c.strong), at(c.automatic), c.version)))
		if got := spell(v.Inputs); got != c.want {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}

func TestFactsLeaveOutCountersAndClocks(t *testing.T) {
	v := read(t, converge(`"node":{"automatic":{"hostname":"h","uptime":"1","memory":{"free":1,"total":2},"cpu":{"mhz":1}}}`))
	if got, want := spell(v.Facts), `hostname="h", memory.total=2`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestLockKeepsOnlyTheHashesThatStayEmpty(t *testing.T) {
	l, err := ReadLock([]byte(`{"name":"p","revision_id":"r","cookbook_locks":{},
		"default_attributes":{"a":{"x":1},"b":{},"c":{},"d.e":1},"override_attributes":{"a":{},"b":{"x":2},"d":{}}}`), nil)

	if err != nil {
		t.Fatal(err)
	}
	if got, want := spell(l.Attributes), `a.x=1 default, c={} default, ["d.e"]=1 default, b.x=2 override, d={} override`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
