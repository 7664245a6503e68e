package setup

import (
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"runlog/ingest"
	"runlog/internal/secret"
	"runlog/store"
)

func TestEncryptedItemsUnderRealChef(t *testing.T) {
	files := inChef(t, parseCase(t, "testdata/vault.txtar"), true)
	same(t, "exits", strings.Join(strings.Fields(files["out/exits"]), " "), "0 0 1 0 0")
	checkWarnings(t, files["result/output"], nil)
	ours, chefs := hushesByRun(t, files["result/chef.json"]), hushesByRun(t, files["result/collector.json"])
	if len(ours) != 5 {
		t.Fatalf("%d runs show a secret, want 5", len(ours))
	}

	log := filepath.Join(t.TempDir(), "chef.json")
	must(t, os.WriteFile(log, []byte(files["result/chef.json"]), 0o600))
	archive := store.Memory()
	_, err := ingest.Run(t.Context(), archive, []string{log}, ingest.Options{})
	must(t, err)
	must(t, archive.View(func(r *store.Reader) error {
		masker := secret.NewMasker(secret.Known{Marked: r.KnownSecrets(nil).Marked}, nil)
		for run, words := range ours {
			for word := range words {
				if !chefs[run][word] {
					t.Errorf("the log has %s, and Chef's own message does not", word)
				}
				// The tail is only a part of its value.
				if masker.Text(word, secret.Context{}) != secret.Mask && !strings.HasPrefix(word, "hushtail") {
					t.Errorf("%s is not masked", word)
				}
			}
		}
		for run := range r.RunsSince(r.Timelines()[0], time.Time{}) {
			checkKeysRead(t, r.Trace(run))
			break
		}
		return nil
	}))
}

func checkKeysRead(t *testing.T, trace *store.Trace) {
	const one = "vault/other id; vault/other one"
	for name, want := range map[string]string{
		"by-dsl": one, "by-class": one, "lazily": one, "searched": one, "whole": one + "; vault/other two",
	} {
		same(t, name, spell(step(t, trace, "file[/srv/out/"+name+"]").Reads, spellRead), want)
	}
}

func hushesByRun(t *testing.T, log string) map[string]map[string]bool {
	t.Helper()
	hush, runs := regexp.MustCompile(`hush[a-z]+\d`), map[string]map[string]bool{}
	for line := range strings.Lines(log) {
		var message struct {
			RunID string `json:"run_id"`
		}
		must(t, json.Unmarshal([]byte(line), &message))
		for _, word := range hush.FindAllString(line, -1) {
			if runs[message.RunID] == nil {
				runs[message.RunID] = map[string]bool{}
			}
			runs[message.RunID][word] = true
		}
	}
	return runs
}
