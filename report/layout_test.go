package report

import (
	"slices"
	"strings"
	"testing"

	"runlog/query"
)

func why(t *testing.T, o Options, c query.Change) string {
	t.Helper()
	return output(t, o, func(p *Printer) error { return p.Why(c) })
}

func show(t *testing.T, run query.RunDetail, all bool) string {
	t.Helper()
	return output(t, Options{}, func(p *Printer) error { return p.Show(run, all) })
}

func TestWhy(t *testing.T) {
	change := query.Change{Resource: "template[/etc/app.conf]", Path: new("/etc/app.conf"), RunID: new(runID), Time: &noon,
		Causes: []query.Cause{{Certainty: "likely", Summary: "attribute app.workers went from 2 to 4", Evidence: "both values are in the diff"}},
		Via:    []string{"role[web]", "recipe[app::default]"}, Cookbook: "app", CookbookVersion: "1.4.0",
		Diff: new("--- a\n+++ b\n@@ -1 +1 @@\n-workers 2\n+workers 4\n")}
	want := `template[/etc/app.conf] changed 2026-11-03 13:00 CET, in run e28bdb7a

  because  attribute app.workers went from 2 to 4 (likely: both values are in the diff)
  via      role[web] > recipe[app::default], cookbook app 1.4.0

  @@ -1 +1 @@
  -workers 2
  +workers 4
`
	if got := why(t, Options{}, change); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
	wantAll(t, why(t, Options{Width: 80}, change), "to 4\n           (likely: both")
	wantAll(t, why(t, Options{Color: true}, change), "\x1b[31m-workers 2\x1b[0m", "\x1b[32m+workers 4\x1b[0m")
	wantAll(t, why(t, Options{}, query.Change{Resource: "file[/a]"}), "file[/a] has not changed")
}

func TestWhyDrawsTheChainAndTheTrail(t *testing.T) {
	got := why(t, Options{}, query.Change{Resource: "service[app]", Action: new("restart"), RunID: new(runID), Time: &noon,
		Causes: []query.Cause{
			{Certainty: "certain", Summary: "template[/a] notified it"},
			{Certainty: "certain", Summary: "it drifted", Edited: &noon, Of: "template[/a]", OfLine: "recipes/default.rb:12", Depth: 1},
			{Certainty: "possible", Summary: "the policy changed"}},
		Changes: []query.PropertyChange{{Property: "running", Before: []byte("false"), After: []byte("true")}},
		Context: []string{"it has been skipped since"},
		Trail: query.Trail{{Source: "runlog:sudo", Text: "deploy"}, {Source: "runlog:chef", Text: "internal"},
			{Source: "user", Text: "ticket 42", Nanos: noon.UnixNano()}}})
	wantAll(t, got, "service[app] restarted ",
		"because template[/a] at recipes/default.rb:12 changed, because it drifted; edited 2026-11-03 13:00 CET (certain)",
		"perhaps  the policy changed", "running: false -> true", "skipped since", "sudo: deploy", "ticket 42 (user, 2026-11-03 13:00 CET)")
	wantNone(t, got, "internal")
}

func TestShowTellsEndingsApart(t *testing.T) {
	for want, run := range map[string]query.Run{
		"was killed":        {Status: "unfinished", Ending: "killed"},
		"in progress":       {Status: "unfinished"},
		"ended in a reboot": {Status: "reboot"},
		"never converged":   {Status: "failure", Ending: "never-converged"},
		"partial  -o":       {Status: "success", Partial: true},
	} {
		wantAll(t, show(t, query.RunDetail{Run: run}, false), want)
	}
}

func TestShowExplainsAnError(t *testing.T) {
	got := show(t, query.RunDetail{Run: query.Run{Status: "failure", Error: &query.RunError{
		Message: "412", Title: "Error Resolving Cookbooks:", Source: "app/recipes/default.rb:3",
		Sections: []query.ErrorSection{
			{Heading: "Missing Cookbooks:", Text: "No such cookbook: x\n/usr/lib/parser.rb:87:in `parse'"},
			{Heading: "Resource Declaration:", Text: "# In /cookbooks/app/recipes/default.rb\n\n 3: file 'a' do\n 4:   mode 1\n 5: end\n 6: file 'next'\n"},
			{Heading: "Compiled Resource:", Text: "retries 0"},
			{Heading: "Output", Text: strings.Repeat("line\n", 99) + "the cause"}}}}}, false)
	wantAll(t, got, "Error Resolving Cookbooks", "No such cookbook: x", "default.rb:3", "4:   mode 1", "5: end", "80 more lines", "the cause")
	wantNone(t, got, "parser.rb", "retries", "next")
}

func TestShowDrawsNesting(t *testing.T) {
	action := func(resource, status string, nesting int, parent *string) query.Action {
		return query.Action{Resource: resource, Status: status, Placement: &query.Placement{Nesting: nesting, Parent: parent}}
	}
	run := query.RunDetail{Resources: []query.Action{
		action("file[orphan]", "updated", 1, new("site[filtered]")),
		action("file[a]", "updated", 2, new("conf[b]")),
		action("conf[b]", "updated", 1, new("site[c]")),
		action("link[d]", "up-to-date", 1, new("site[c]")),
		action("site[c]", "updated", 0, nil),
	}}
	wantAll(t, show(t, run, false), "updated  file[orphan]\nupdated  site[c]\nupdated    conf[b]\nupdated      file[a]\n", "Not shown: 1 up-to-date;")
	wantAll(t, show(t, run, true), "up-to-date    link[d]")
}

func TestTablesKeepANameWhole(t *testing.T) {
	path := "/srv" + strings.Repeat("/deep", 30) + "/app.conf"
	write := func(p *Printer) error {
		return p.Files(query.List[query.File]{Items: []query.File{{Path: path, State: "managed"}}, More: true})
	}
	wantAll(t, output(t, Options{}, write), path, "never", "--limit 0")
	if got := output(t, Options{Width: 80}, write); !strings.Contains(strings.ReplaceAll(got, "/\n", "/"), path) {
		t.Errorf("the path is not whole, or breaks elsewhere than after a slash:\n%s", got)
	}
}

func TestRunsThatShareAPrefixKeepTheirIDs(t *testing.T) {
	other := runID[:35] + "2"
	wantAll(t, output(t, Options{}, func(p *Printer) error {
		return p.Runs(query.List[query.Run]{Items: []query.Run{{ID: runID}, {ID: other}}})
	}), runID, other)
}

func TestNamesOutrankProse(t *testing.T) {
	runs := []query.Run{{ID: runID, Start: noon, Node: "web01.east.example.test", Status: "unfinished"}, {Node: "db01"}}
	got := output(t, Options{Width: 80}, func(p *Printer) error { return p.Runs(query.List[query.Run]{Items: runs}) })
	wantAll(t, got, "web01.east.example.test", "\n            in progress, or killed\n")
}

func TestNoWidthBreaksAWordOfAName(t *testing.T) {
	files := []query.File{
		{Path: "/etc/sysctl.d/99-chef-net.ipv6.conf.default.accept_redirects.conf", Node: "web01.east.example.test", Time: &noon, RunID: new(runID),
			State: "managed", Cause: &query.Cause{Attribute: "hardening.network.forwarding.enabled"}},
		{Path: "/etc/motd", Node: "database01.west.datacentre.example.test", Time: &noon, RunID: new(runID), State: "deleted"}}
	isSeparator := func(r rune) bool { return strings.ContainsRune(separators+" \n", r) }
	for columns := 40; columns <= 200; columns++ {
		got := output(t, Options{Width: columns}, func(p *Printer) error { return p.Files(query.List[query.File]{Items: files}) })
		words := strings.FieldsFunc(got, isSeparator)
		for _, word := range strings.FieldsFunc(files[0].Path+" "+files[0].Node+" "+files[1].Node, isSeparator) {
			if !slices.Contains(words, word) {
				t.Fatalf("at %d columns, %q is broken:\n%s", columns, word, got)
			}
		}
		for line := range strings.SplitSeq(got, "\n") {
			if width(line) > columns {
				t.Fatalf("wider than %d columns:\n%s", columns, got)
			}
		}
		if columns >= 80 && !strings.Contains(got, files[0].Path) || columns >= 80 && strings.Count(got, "CET") != 1 {
			t.Fatalf("at %d columns, the path is not whole or the zone is not named once:\n%s", columns, got)
		}
	}
}
