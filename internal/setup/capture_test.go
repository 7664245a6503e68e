package setup

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
)

// message holds the fields of Chef's messages and ours that the tests compare.
type message struct {
	Type      string            `json:"message_type"`
	RunID     string            `json:"run_id"`
	Node      string            `json:"node_name"`
	Start     string            `json:"start_time"`
	HooksOff  map[string]string `json:"hooks_off"`
	Files     map[string]string `json:"cookbook_files"`
	DataBags  map[string]string `json:"data_bags"`
	Recipes   map[string]action `json:"recipes"`
	Actions   []action          `json:"actions"`
	Resources []struct{ Type, Name, Result, Status string }
}

// observed is what any event handler can see of an action.
type observed struct {
	Resource, Action, Status, Timing string
	Nesting                          int
	SourceLine                       string   `json:"source_line"`
	NotifiedBy                       []string `json:"notified_by"`
	DryRun                           bool     `json:"dry_run"`
	Did                              []string
}

type action struct {
	observed
	Parent              *int
	Attributes, Sources []string
	DataBags            []string `json:"data_bags"`
}

func decodeAll[T any](t *testing.T, name string) []T {
	t.Helper()
	data, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	var r io.Reader = bytes.NewReader(data)
	if strings.HasSuffix(name, ".gz") {
		if r, err = gzip.NewReader(r); err != nil {
			t.Fatal(err)
		}
	}
	var all []T
	for dec := json.NewDecoder(r); dec.More(); {
		var v T
		if err := dec.Decode(&v); err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		all = append(all, v)
	}
	return all
}

func captured(t *testing.T, node, messageType string) []message {
	t.Helper()
	all := decodeAll[message](t, filepath.Join("../../fixtures/dropin", node, "data-collector.json.gz"))
	return slices.DeleteFunc(all, func(m message) bool { return m.Type != messageType })
}

type truthRun struct {
	RunID   string `json:"run_id"`
	Actions []truthAction
}

type truthAction struct {
	observed
	Parent string
}

// want corrects the two places where the drop-in is meant to differ from the
// independent handler that wrote testdata.
func (a truthAction) want() truthAction {
	if len(a.NotifiedBy) == 0 {
		a.NotifiedBy = nil
	}
	if len(a.Did) == 0 {
		a.Did = nil
	}
	switch {
	case a.Resource == "execute[restart-mysql]" && a.Timing == "delayed":
		// That handler does not see who notifies through subscribes.
		a.NotifiedBy = []string{"file[/etc/mysql/my.cnf]", "file[/etc/mysql/tuning.cnf]"}
	case a.Resource == "file[signing key]":
		// It is sensitive, so its path and checksums stay out of the log.
		for i, line := range a.Did {
			a.Did[i], _, _ = strings.Cut(strings.Replace(line, " in file", "", 1), " /")
		}
	}
	return a
}

func TestCapturesAgreeWithAnIndependentHandler(t *testing.T) {
	for _, node := range []string{"web01", "db01", "app03"} {
		truth := decodeAll[truthRun](t, "testdata/"+node+".actions.jsonl")
		// That handler writes twice for a reboot.
		truth = slices.CompactFunc(truth, func(a, b truthRun) bool { return a.RunID == b.RunID })
		runs := captured(t, node, "runlog_run")
		if len(runs) != len(truth) {
			t.Fatalf("%s: %d messages, want %d", node, len(runs), len(truth))
		}
		for i, run := range runs {
			if len(run.Actions) != len(truth[i].Actions) {
				t.Fatalf("%s %s: %d actions, want %d", node, run.Start, len(run.Actions), len(truth[i].Actions))
			}
			for j, a := range run.Actions {
				got := truthAction{observed: a.observed}
				if a.Parent != nil {
					got.Parent = run.Actions[*a.Parent].Resource
				}
				if want := truth[i].Actions[j].want(); !reflect.DeepEqual(got, want) {
					t.Errorf("%s %s:\n got %+v\nwant %+v", node, run.Start, got, want)
				}
			}
		}
	}
}

func TestActionsLineUpWithTheCollectorsResources(t *testing.T) {
	for _, node := range []string{"web01", "db01", "app03", "edge", "mixed", "reads"} {
		ours := map[string]message{}
		for _, m := range captured(t, node, "runlog_run") {
			if _, twice := ours[m.RunID]; twice || len(m.HooksOff) > 0 {
				t.Errorf("%s %s: written twice: %v, hooks off: %v", node, m.RunID, twice, m.HooksOff)
			}
			ours[m.RunID] = m
		}
		for _, chef := range captured(t, node, "run_converge") {
			run := ours[chef.RunID]
			want, got := []string{chef.Node, chef.Start}, []string{run.Node, run.Start}
			for _, r := range chef.Resources {
				if r.Status != "unprocessed" {
					want = append(want, r.Type+"["+r.Name+"] "+r.Result+" "+r.Status)
				}
			}
			for _, a := range run.Actions {
				got = append(got, a.Resource+" "+a.Action+" "+a.Status)
				for _, source := range a.Sources {
					if run.Files[source] == "" {
						t.Errorf("%s %s: source %s has no digest", node, run.RunID, source)
					}
				}
			}
			if !slices.Equal(got, want) {
				t.Errorf("%s %s:\n got %q\nwant %q", node, chef.RunID, got, want)
			}
		}
	}
}

func TestDigestsChangeOnlyWithWhatWasEdited(t *testing.T) {
	want := map[string][]string{
		"2026-11-06": {"mail/templates/tls.erb"},
		"2026-11-07": {"mail/files/aliases"},
		"2026-11-12": {"logins/relay"},
		"2026-11-13": {"harden/metadata.rb", "harden/recipes/default.rb"},
	}
	got := map[string][]string{}
	runs := captured(t, "edge", "runlog_run")
	for i, run := range runs[1:] {
		day := run.Start[:len("2026-11-06")]
		for _, pair := range [][2]map[string]string{{runs[i].Files, run.Files}, {runs[i].DataBags, run.DataBags}} {
			for name, digest := range pair[1] {
				if pair[0][name] != digest {
					got[day] = append(got[day], name)
				}
			}
		}
		slices.Sort(got[day])
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
