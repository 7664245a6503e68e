package query

import (
	"fmt"

	"runlog/query/internal/words"
	"runlog/store"
)

// Version is a file as a run left it. Its content has the checksum that is on record.
type Version struct {
	Path, Content string
	// Sensitive says that the resource hides the content, so that all of it is a secret.
	Sensitive bool
	// Context holds sentences to read beside it, such as "it is no longer managed".
	Context []string
}

// Cat rebuilds a version of a file. One that cannot be proved is a NotFoundError,
// whose hint names the nearest that can.
func (q *Query) Cat(path string, l Lookup) (Version, error) {
	s, err := q.seek(path, l)
	if err != nil {
		return Version{}, err
	}
	text, ok := s.Get(s.State.Sum())
	if !ok {
		return Version{}, s.refusal(s.whyLost())
	}
	return Version{s.path, text.String(), s.sensitive(s.Entry), s.caveats()}, nil
}

// whyLost says why the version cannot be rebuilt.
func (s *sought) whyLost() string {
	if s.State.Sum() == "" {
		return fmt.Sprintf("run %s recorded no checksum to prove it by", words.Run(s.By.Run))
	}
	why := "no copy of it is at hand, and " + s.missingLink()
	if s.unread != nil {
		why += fmt.Sprintf("; the file on the disk cannot be read: %v", bareError(s.unread))
	}
	return why
}

// missingLink says where the way back from a later version breaks off.
func (s *sought) missingLink() string {
	for i := s.upTo; i < len(s.changes); i++ {
		c, run := s.changes[i], words.Run(s.revisions[i].Run)
		_, found := s.Get(c.From)
		_, left := s.Get(c.To)
		switch {
		case found:
			return "it was changed with no diff on record before run " + run
		case left && c.Diff == "":
			return "run " + run + " changed it with no diff"
		case left:
			return "the diff of run " + run + " does not lead back to the checksum on record"
		}
	}
	if s.m.Tool == store.Chef && s.onDisk() != "" {
		return "the file on the disk is not one that Chef left"
	}
	return "no diffs lead to it from one"
}
