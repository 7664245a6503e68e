package cli

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"runlog/query"
)

// lockLine is a lock whose revision is "NAME-REV". A cookbook is "NAME VERSION IDENTIFIER".
func lockLine(revision string, includes, cookbooks []string, attributes object) []byte {
	name := func(revision string) string { return strings.Split(revision, "-")[0] }
	pins, locks, runList := []object{}, object{}, []string{}
	for _, include := range includes {
		pins = append(pins, object{"name": name(include), "revision_id": include})
	}
	for _, cookbook := range cookbooks {
		f := strings.Fields(cookbook)
		locks[f[0]], runList = object{"version": f[1], "identifier": f[2]}, append(runList, "recipe["+f[0]+"::default]")
	}
	line, _ := json.Marshal(object{"name": name(revision), "revision_id": revision, "included_policy_locks": pins,
		"cookbook_locks": locks, "run_list": runList, "default_attributes": attributes})
	return append(line, '\n')
}

func provenance(p query.Policy) string {
	var out []string
	from := func(what string, o query.Origin) {
		if o.Policy == nil {
			out = append(out, what+"?"+strings.Join(o.Candidates, "|"))
		} else {
			out = append(out, what+"<"+strings.Join(append([]string{*o.Policy}, o.Also...), "+"))
		}
	}
	for _, c := range p.Cookbooks {
		from(c.Cookbook, c.Origin)
	}
	for _, a := range p.Attributes {
		from(a.Attribute, a.Origin)
	}
	for _, c := range p.Conflicts {
		out = append(out, fmt.Sprintf("%s:%s%s%v", c.Kind, c.Cookbook, c.Attribute, c.Policies))
	}
	return strings.Join(out, " ")
}

func TestPolicyProvenance(t *testing.T) {
	list := func(s ...string) []string { return s }
	for name, c := range map[string]struct {
		locks [][]byte
		want  string
	}{
		"two levels": {[][]byte{lockLine("top-1", list("mid-1"), list("a 1 x", "b 1 y", "c 1 z"), nil),
			lockLine("mid-1", list("low-1"), list("a 1 x", "b 1 y"), nil), lockLine("low-1", nil, list("a 1 x"), nil)}, "a<low b<mid c<top"},
		"another revision": {[][]byte{lockLine("top-1", list("one-1", "two-1"), list("a 1 x", "b 1 y"), nil),
			lockLine("one-1", nil, list("a 1 x"), nil), lockLine("two-2", nil, list("b 1 y"), nil)}, "a<one b?top|two"},
		"a diamond": {[][]byte{lockLine("top-1", list("one-1", "two-1"), list("a 1 x", "b 1 y"), nil), lockLine("low-1", nil, list("a 1 x"), nil),
			lockLine("one-1", list("low-1"), list("a 1 x", "b 1 y"), nil), lockLine("two-1", list("low-1"), list("a 1 x", "b 1 y"), nil)}, "a<low b<one+two"},
		"conflicts": {[][]byte{lockLine("top-1", list("one-1", "two-1"), list("a 2 y"), object{"n": 2, "list": []int{2}, "h": 1}),
			lockLine("one-1", nil, list("a 1 x"), object{"n": 1, "list": []int{1}, "h": object{"k": 1}}),
			lockLine("two-1", nil, list("a 2 y"), object{"n": 2, "list": []int{2}, "h": 1})},
			"a<two h<two list<two n<two cookbook:a[one two] attribute:h[two one] attribute:n[one two]"},
		"a loop": {[][]byte{lockLine("top-1", list("one-1"), list("a 1 x"), nil), lockLine("one-1", list("top-1"), list("a 1 x"), nil)},
			"a<one loop:[top one top]"},
		"two versions of one revision": {[][]byte{lockLine("top-1", list("one-1"), list("a 1 x"), nil),
			lockLine("top-1", list("one-2"), list("a 1 x"), nil), lockLine("one-2", nil, list("a 1 x"), nil)}, "a<one"},
	} {
		for range 2 {
			wantEqual(t, name, provenance(runlogJSON[query.Policy](t, "policy", "top", "--from", writeLines(t, c.locks))), c.want)
			slices.Reverse(c.locks)
		}
	}
}

func TestWhyNamesThePolicy(t *testing.T) {
	list := func(s ...string) []string { return s }
	// run adds a run of a revision of top, whose one include has all that it has.
	run := func(p *past, n string, cookbooks []string, locked, attributes object, resources ...object) *past {
		var runList []string
		var expanded []object
		for _, c := range cookbooks {
			name := strings.Fields(c)[0] + "::default"
			runList, expanded = append(runList, "recipe["+name+"]"), append(expanded, object{"type": "recipe", "name": name})
		}
		p.add("run_converge", object{"status": "success", "resources": resources, "policy_name": "top", "run_list": runList,
			"expanded_run_list": object{"run_list": expanded}, "node": object{"default": attributes, "automatic": object{"policy_revision": "top-" + n}}})
		p.lines = append(p.lines, lockLine("top-"+n, list("team-"+n), cookbooks, locked), lockLine("team-"+n, nil, cookbooks, locked))
		return p
	}
	app, two, four := list("app 1 x"), appAttribute("n", 2), appAttribute("n", 4)
	start := func() *past { return run(newPast(), "1", app, two, two, confRecord("n 2", "n 2")) }
	other := executeRecord("other", "true", "skipped")
	other["cookbook_name"] = "base"
	for name, c := range map[string]struct {
		past *past
		want string
	}{
		"an attribute":              {run(start(), "2", app, four, four, confRecord("n 2", "n 4")), "attribute team"},
		"one that it stops setting": {run(start(), "2", app, nil, four, confRecord("n 2", "n 4")), "attribute team"},
		"one from elsewhere":        {run(start(), "2", app, two, four, confRecord("n 2", "n 4")), "attribute "},
		"an edited cookbook":        {run(start(), "2", list("app 1 y"), two, two, confRecord("n 2", "other")), "cookbook team"},
		"nothing of its own":        {run(start(), "2", app, two, two, confRecord("n 2", "other")), "unknown "},
		"a run-list item": {run(run(newPast(), "1", list("base 1 b"), nil, nil, other), "2", list("base 1 b", "app 1 x"), nil, nil, other,
			confRecord("a", "b")), "run-list team"},
	} {
		var got []string
		for _, cause := range runlogJSON[query.Change](t, "why", "/etc/app.conf", "--from", writeLines(t, c.past.lines)).Causes {
			got = append(got, cause.Kind+" "+cause.Policy)
		}
		wantEqual(t, name, strings.Join(got, ", "), c.want)
	}
}

func TestPublishedLocks(t *testing.T) {
	dir := filepath.Join("..", "..", "..", "shared", "samples", "public", "locks")
	if _, err := os.Stat(dir); err != nil {
		t.Skip("the published samples are not beside this clone")
	}
	for name, want := range map[string]string{"beaglebone": "found", "macbookpro": "found", "backup": "found", "default": "other-revision"} {
		p := runlogJSON[query.Policy](t, "policy", name, "--from", dir)
		wantEqual(t, name, fmt.Sprint(p.Includes[0].Status, " ", len(p.Conflicts), p.RunList[0].Policy != nil), fmt.Sprint(want, " ", 0, want == "found"))
	}
}

func TestPolicyLeavesOutWhatTheFirstDropInShouldHaveBlocked(t *testing.T) {
	lock := json.RawMessage(lockLine("top-1", nil, []string{"a 1 x"}, object{"app": object{"port": 80, "dsn": "blocked"}}))
	var lines [][]byte
	for _, message := range []object{
		{"message_type": "runlog_run", "message_version": "1.0.0", "policy_lock": lock, "actions": []object{}},
		{"message_type": "run_converge", "status": "success", "end_time": "2026-11-02T03:00:05Z", "policy_name": "top", "resources": []object{},
			"node": object{"default": object{"app": object{"port": 80}}, "automatic": object{"policy_revision": "top-1"}}},
	} {
		message["run_id"], message["node_name"], message["start_time"] = "dff4ffa5", "web01", "2026-11-02T03:00:00Z"
		line, _ := json.Marshal(message)
		lines = append(lines, append(line, '\n'))
	}
	p := runlogJSON[query.Policy](t, "policy", "--from", writeLines(t, lines))
	wantEqual(t, "what is shown", provenance(p), "a<top app.port<top")
	wantEqual(t, "why", strings.Join(p.Context, "; "), "app.dsn is left out: Chef's record of the node lacks it, so it may be a blocked attribute")
}
