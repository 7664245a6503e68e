package setup

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"runlog/ingest"
	"runlog/store"
)

// testdata/origins.txtar made this log, and says what each of its lines does.
const originsLog = "../../fixtures/dropin/origins/data-collector.json.gz"

func TestOriginsOfTheCapture(t *testing.T) { checkOrigins(t, originsLog) }

func TestOriginsUnderRealChef(t *testing.T) {
	files := inChef(t, parseCase(t, "testdata/origins.txtar"), true)
	log := filepath.Join(t.TempDir(), "chef.json")
	must(t, os.WriteFile(log, []byte(files["result/chef.json"]), 0o600))
	checkOrigins(t, log)
	checkWarnings(t, files["result/output"], nil)

	// For ordinary resources, our run_converge is that of Chef's own collector.
	ours, chefs := firstConverge(t, files["result/chef.json"]), firstConverge(t, files["result/collector.json"])
	for _, message := range [...]map[string]any{ours, chefs} {
		delete(message["node"].(map[string]any)["default"].(map[string]any)["w"].(map[string]any), "lazy")
	}
	for field, want := range chefs {
		if !reflect.DeepEqual(ours[field], want) {
			t.Errorf("%s is\n%v, and Chef's own is\n%v", field, ours[field], want)
		}
	}
}

func firstConverge(t *testing.T, log string) (message map[string]any) {
	t.Helper()
	for line := range strings.Lines(log) {
		if strings.Contains(line, `"message_type":"run_converge"`) {
			must(t, json.Unmarshal([]byte(line), &message))
			return message
		}
	}
	t.Fatal("no run_converge")
	return nil
}

func checkOrigins(t *testing.T, log string) {
	archive := store.Memory()
	_, err := ingest.Run(t.Context(), archive, []string{log}, ingest.Options{})
	must(t, err)
	must(t, archive.View(func(r *store.Reader) error {
		var traces []*store.Trace
		for run := range r.RunsSince(r.Timelines()[0], time.Time{}) {
			traces = append(traces, r.Trace(run))
		}
		if len(traces) != 3 {
			t.Fatalf("%d runs, want 3", len(traces))
		}
		t.Run("writers", func(t *testing.T) { checkWriters(t, traces[0], traces[1]) })
		t.Run("reads", func(t *testing.T) { checkReads(t, traces[0]) })
		t.Run("touches", func(t *testing.T) { checkTouches(t, traces[0]) })
		t.Run("edits", func(t *testing.T) { checkEdits(t, r, traces[0], traces[2]) })
		t.Run("git", func(t *testing.T) { checkGit(t, traces[0].Origins(), traces[1].Origins()) })
		return nil
	}))
}

func same(t *testing.T, what, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("%s:\n got %s\nwant %s", what, got, want)
	}
}

func spell[T any](items []T, each func(T) string) string {
	var words []string
	for _, item := range items {
		words = append(words, each(item))
	}
	return strings.Join(words, "; ")
}

func spellCover(c store.Cover) string {
	value := "gone"
	if c.Leaf != nil {
		value = c.Leaf.Value
	}
	return c.Level + " " + strings.TrimPrefix(c.Origin(), "a/") + " " + value
}

func spellRead(r store.Read) string {
	if r.Kind == store.LibraryCall {
		return fmt.Sprintf("%s:%d", r.Name, r.Def)
	}
	return strings.TrimSpace(r.Name + " " + r.Key)
}

func checkWriters(t *testing.T, first, second *store.Trace) {
	o := first.Origins()
	for path, want := range map[string]string{
		"w.role":             `role_default role[web] "web"`,
		"w.base":             `role_default role[base] "base"`,
		"w.strong":           `env_override environment[production] "environment"`,
		"w.list":             `role_default role[base] ["b"]; env_default environment[production] ["e"]; default attributes/default.rb:2 ["c"]`,
		"w.json":             `normal json[/etc/chef/node.json] 1`,
		"w.tree.inner.local": `default attributes/default.rb:4 "base"`,
		"w.dots.a.b":         `default attributes/default.rb:12 1`,
		"w.merged":           `default recipes/default.rb:2 "hello"`,
		"w.filled":           `default recipes/default.rb:5 1`,
		"w.queue":            `default recipes/default.rb:8 [0,1,2]`,
		"w.sites.shop.port":  `default recipes/default.rb:10 2`,
		"w.forced":           `force_override recipes/default.rb:11 "attic"`,
		"w.library":          `default libraries/words.rb:7 "base"`,
		"w.converged":        `override recipes/default.rb:15 "late"`,
		"w.gone":             ``,
		"w.tree.inner.old":   ``,
	} {
		same(t, path, spell(o.Winners(path, len(o.Writes)), spellCover), want)
	}
	for path, want := range map[string]string{
		"w.role": `default attributes/default.rb:1 "cookbook"; env_default environment[production] "environment"; ` +
			`role_default role[base] "base"; role_default role[web] "web"`,
		"w.gone":           `role_default role[base] "base"; role_default recipes/default.rb:4 gone`,
		"w.tree.inner.old": `default attributes/default.rb:4 1; default recipes/default.rb:3 gone`,
	} {
		same(t, "all writers of "+path, spell(o.Covers(path, len(o.Writes)), spellCover), want)
	}

	o = second.Origins()
	same(t, "what the -j file no longer has", spell(o.Winners("w.saved", len(o.Writes)), spellCover), "normal node[web01.example.test] 1")
	same(t, "what it changed", spell(o.Winners("w.json", len(o.Writes)), spellCover), "normal json[/etc/chef/node.json] 2")
}

func checkReads(t *testing.T, trace *store.Trace) {
	o := trace.Origins()
	winner := func(path string) store.Cover { return o.Winners(path, len(o.Writes))[0] }
	for path, want := range map[string]string{
		"w.tree.copy": "w.role",
		"w.text":      "",
		"w.merged":    "a/libraries/words.rb:2",
		"w.forced":    "people/bob id; people/bob room",
		"w.library":   "w.base; a/libraries/words.rb:6",
		"w.converged": "w.late",
	} {
		same(t, path+" is made from", spell(winner(path).Reads, spellRead), want)
	}
	same(t, "read into a local variable", spell(trace.Origins().Earlier(winner("w.tree.copy").Index, nil), spellRead), "w.base")
	same(t, "the library's caller", winner("w.library").Via.String(), "a/recipes/default.rb:12")
	same(t, "the step that wrote", trace.Steps[winner("w.converged").Step].Resource, "ruby_block[converging]")
	if trace.Inputs.Find(store.DataBagKey, "people/bob/room") == nil || trace.Inputs.Find(store.DataBagKey, "people/bob/desk") != nil {
		t.Error("exactly the keys that were read should have a digest")
	}
	// Chef 16 never runs a lazy attribute.
	if lazy := winner("w.lazy"); !lazy.Leaf.Lazy {
		t.Error("w.lazy is not lazy")
	} else if lazy.Leaf.Value != "" {
		same(t, "w.lazy", lazy.Leaf.Value+" from "+spell(lazy.Reads, spellRead), `"web!" from w.role`)
	}
	early, late := step(t, trace, "file[/srv/out/early]").Reads[0], step(t, trace, "ruby_block[converging]").Reads[0]
	same(t, "what was read before the write", spell(o.Winners(early.Name, early.Seen), spellCover), "")
	same(t, "and after", spell(o.Winners(late.Name, late.Seen), spellCover), `default recipes/default.rb:13 "late"`)
	same(t, "includes", spell(o.Includes("a::resources"), func(f *store.LoadedFile) string { return f.Recipe + "@" + f.IncludedAt.String() }),
		"a::default@; a::resources@a/recipes/default.rb:16")
}

// step returns a resource's last step.
func step(t *testing.T, trace *store.Trace, resource string) *store.Step {
	t.Helper()
	for _, s := range slices.Backward(trace.Steps) {
		if s.Resource == resource {
			return s
		}
	}
	t.Fatalf("no step of %s", resource)
	return nil
}

func checkTouches(t *testing.T, trace *store.Trace) {
	spellTouch := func(touch store.Touch) string {
		words := []string{[...]string{"declared", "found", "edited", "queued"}[touch.Kind], touch.At.String()}
		if touch.Step != store.NoStep {
			words = append(words, trace.Steps[touch.Step].Resource)
		}
		return strings.TrimSpace(strings.Join(append(words, spell(touch.Reads, spellRead)), " "))
	}
	pools := step(t, trace, "template[/srv/out/pools]")
	same(t, "the accumulator", spell(pools.Touches, spellTouch), "declared a/resources/pool.rb:5 a_pool[shop]; "+
		"queued a/resources/pool.rb:9 a_pool[shop]; found a/resources/pool.rb:5 a_pool[docs]; found a/resources/pool.rb:5 a_pool[gone]")
	same(t, "its line and notifiers", pools.SourceLine+strings.Join(pools.NotifiedBy, ""), "a/resources/pool.rb:5")
	same(t, "the edit", spell(step(t, trace, "file[/srv/out/edited]").Touches, spellTouch), "edited a/recipes/resources.rb:4 w.role")
	same(t, "the untouched", spell(step(t, trace, "directory[/srv/out/folder]").Touches, spellTouch), "")
	same(t, "walks", spell(trace.Origins().Walks, store.Place.String), "a/recipes/resources.rb:10")
	if !trace.Worked("touches") {
		t.Error("the hook is not known to have worked")
	}
}

func spellLines(l store.Lines) string {
	text := fmt.Sprintf("%d,%d", l.Line, l.Count)
	for _, s := range l.Statements {
		if s.Kind != store.OtherStatement {
			text += fmt.Sprintf(" %s %d-%d", [...]string{"", "resource", "edit", "write", "method", "variable"}[s.Kind], s.First, s.Last)
		}
	}
	return text
}

func checkEdits(t *testing.T, r *store.Reader, before, after *store.Trace) {
	edit := func(file string) *store.Edit {
		edits := r.Edits(file, before.Inputs.Find(store.CookbookFile, file).Value, after.Inputs.Find(store.CookbookFile, file).Value)
		if len(edits) != 1 {
			t.Fatalf("%s has %d edits, want 1", file, len(edits))
		}
		return edits[0]
	}
	for file, want := range map[string]string{
		"a/attributes/default.rb": "2,1 > 2,1 inert; 9,1 write 8-10 > 9,1 write 8-10",
		"a/libraries/words.rb":    "3,1 method 2-4 > 3,1 method 2-4",
		"a/recipes/resources.rb":  "1,0 > 1,1 inert; 5,1 edit 4-7 > 6,1 edit 5-8; 11,1 resource 11-11 > 12,0",
		"a/templates/pools.erb":   "1,1 > 1,1 inert; 5,0 > 5,1",
	} {
		same(t, file, spell(edit(file).Hunks, func(h store.Hunk) string {
			return spellLines(h.Old) + " > " + spellLines(h.New) + map[bool]string{true: " inert"}[h.Inert]
		}), want)
	}
	same(t, "the diff", edit("a/libraries/words.rb").Diff,
		"@@ -1,6 +1,6 @@\n module Words\n   def self.greeting\n-    \"hello\"\n+    \"howdy\"\n   end\n \n   def self.fill(node)\n")
}

func checkGit(t *testing.T, first, second *store.Origins) {
	packed, path := first.Checkout("cookbook[a]")
	loose, _ := second.Checkout("cookbook[a]")
	worktree, roles := second.Checkout("roles")
	if packed == nil || loose == nil || worktree == nil {
		t.Fatalf("the checkouts are %v, %v and %v", packed, loose, worktree)
	}
	same(t, "places", packed.Dir+" "+path+" "+worktree.Dir+" "+roles, "/var/chef cookbooks/a /srv/tree roles")
	if len(packed.Commit) != 40 || loose.Commit == packed.Commit || worktree.Commit != loose.Commit {
		t.Errorf("the commits are %s, %s and %s", packed.Commit, loose.Commit, worktree.Commit)
	}
}
