package operations

import (
	"fmt"
	"strings"
	"testing"

	"runlog/ingest"
	"runlog/store"
)

func TestAnIngestedNoteCannotClaimAReservedSource(t *testing.T) {
	s := newSite(t)
	s.append(join(steady(0, 2)))
	s.run("ingest", s.log)
	for source, code := range map[string]int{"runlog:chef": 3, " GNT:user": 3, "run\u200blog:x": 3, "deploy": 0} {
		note := fmt.Sprintf(`{"message_type":"runlog_note","run_id":%q,"source":"%s","reason":"approved","time_ns":1}`, runID(1), source)
		if o := s.pipe(note, "ingest", "-"); o.code != code || strings.Contains(o.stderr, "reserved") != (code == 3) {
			t.Errorf("%q: exit %d, %s", source, o.code, o.stderr)
		}
	}
	if got := strings.Count(s.json("show").Get("trail").Raw, "approved"); got != 1 {
		t.Errorf("%d notes are in the trail", got)
	}

	// The first release took such notes.
	s.must(store.Open(s.db).Update(func(w *store.Writer) error {
		return ingest.Note(w, w.Run(runID(1)), store.Reason{Source: "runlog:old", Text: "stays", Nanos: 2})
	}))
	s.run("check")
	s.run("check", "--repair")
	s.run("prune", "--run", runID(0))
	s.says(s.json("show").Get("trail").Raw, "stays")
}
