package query

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"runlog/query/internal/content"
	"runlog/query/internal/past"
	"runlog/query/internal/pick"
	"runlog/query/internal/words"
	"runlog/store"
)

// Blame is a version of a file, with the run that wrote each line.
type Blame struct {
	Path  string
	Lines []BlameLine
	// Whole is false when Lines has only those that the diffs show.
	Whole bool
	// Sensitive says that the resource hides the content, so that all of it is a secret.
	Sensitive bool
	// Context holds sentences to read beside it.
	Context []string
}

// BlameLine is one line of a file, without its ending.
type BlameLine struct {
	Line int    `json:"line"`
	Text string `json:"text"`
	// State is "written" for a line with a RunID and a Time. One with neither is
	// "edited" (by hand) or "unrecorded" (nothing on record shows its coming).
	State string     `json:"state"`
	RunID *string    `json:"run_id"`
	Time  *time.Time `json:"time"`
	// Cause is nil for an unrecorded line, and a drift for an edited one.
	Cause *Cause `json:"cause"`
}

// Blame says which run wrote each line of a file, and why. With no moment in the
// Lookup it is about the file on the disk, where that has been edited since.
func (q *Query) Blame(path string, l Lookup) (Blame, error) {
	s, err := q.seek(path, l)
	if err != nil {
		return Blame{}, err
	}
	out := Blame{Path: s.path, Sensitive: s.sensitive(s.Entry), Context: s.caveats()}
	b := &blamer{q: q, sought: s, known: map[content.Author]func(string) BlameLine{}}
	changes := slices.Clone(s.changes[:s.upTo])
	if sum := s.State.Sum(); sum != "" {
		changes = append(changes, look(sum))
	}
	edited, remarks := s.editedOnDisk()
	if out.Context = append(out.Context, remarks...); edited {
		changes = append(changes, look(s.onDisk()))
	}
	sheet := s.Blame(changes)
	if slices.ContainsFunc(sheet.Text, func(line string) bool { return strings.Contains(line, "\x00") }) {
		return Blame{}, &NotFoundError{Message: s.path + " is binary, and has no lines", Hint: "runlog history lists its changes"}
	}
	if out.Whole = sheet.Whole; !out.Whole {
		out.Context = append(out.Context, "these are only the lines that the diffs show: "+s.whyLost())
	}
	out.Lines = make([]BlameLine, 0, len(sheet.Text))
	for i, text := range sheet.Text {
		if text != "" {
			line := b.line(sheet.Authors[i], content.Bare(text))
			line.Line, line.Text = i+1, content.Bare(text)
			out.Lines = append(out.Lines, line)
		}
	}
	return out, nil
}

// editedOnDisk reports whether the file on the disk is an edited form of the last
// version. An archive may be read on another machine, whose own file that is not.
func (s *sought) editedOnDisk() (edited bool, remarks []string) {
	ours := s.Root != "" || isThisMachine(s.m)
	left, whole := s.Get(s.State.Sum())
	switch now := content.Split(s.data); {
	case !s.latest() || s.onDisk() == s.State.Sum():
	case s.unread != nil && ours && whole:
		return false, []string{fmt.Sprintf("edits by hand are not marked, as the file on the disk cannot be read: %v", bareError(s.unread))}
	case s.file == nil && s.unread == nil && ours:
		return false, []string{"the file is not on the disk; this is how it was last left"}
	case s.onDisk() == "" || !whole:
	case ours:
		return true, nil
	case 2*content.Shared(left, now) >= max(len(left), len(now)):
		return true, []string{"this is the file on this machine's disk, though the runs are those of " + s.m.Name}
	}
	return false, nil
}

func isThisMachine(m *past.Machine) bool {
	name, _ := os.Hostname() // with none, it is not known to be
	host, _, _ := strings.Cut(name, ".")
	node, _, _ := strings.Cut(m.Name, ".")
	return host != "" && strings.EqualFold(host, node)
}

// blamer explains each author once. Its changes are the revisions, the entry's
// look at the file, and ours at the disk.
type blamer struct {
	q *Query
	*sought
	known map[content.Author]func(text string) BlameLine
}

func (b *blamer) line(by content.Author, text string) BlameLine {
	if b.known[by] == nil {
		b.known[by] = b.explain(by)
	}
	return b.known[by](text)
}

func (b *blamer) explain(by content.Author) func(text string) BlameLine {
	line := BlameLine{State: "unrecorded"}
	switch i := int(by.Change); {
	case by.Part == content.Wrote:
		s := b.revisions[i]
		causeOf := b.q.explainer.ExplainLines(s)
		return func(text string) BlameLine {
			return BlameLine{State: "written", RunID: optional(s.ID), Time: optional(s.Time()), Cause: new(Cause(causeOf(text)))}
		}
	case by.Part == content.Untold:
	case i > b.upTo:
		line = b.editedLine(b.By.Run, b.file.ModTime().Truncate(time.Second), b.Doubt())
	default:
		if f := b.finding(i); f.Found() {
			line = b.editedLine(f.Entry.By.Run, f.Edited, f.Doubt)
			line.Cause.Certainty = "likely" // a run whose log is lost looks the same
		}
	}
	return func(string) BlameLine { return line }
}

// finding returns the outside edit that change i came across and kept, or none. What
// a template finds and keeps is its own text, which a run that is not on record wrote.
func (b *blamer) finding(i int) past.Finding {
	if i == 0 {
		return past.Finding{}
	}
	before := b.revisions[i-1]
	f := past.Entry{State: b.State}.Unrecorded(before)
	if i < b.upTo {
		if f = (past.Entry{State: b.revisions[i].Met()}).Unrecorded(before); !f.Found() {
			f = b.revisions[i].Inspect()
		}
	}
	if !f.Found() || !f.Outside() || f.Doubt != "" {
		return past.Finding{}
	}
	if kind := f.Action().Type; f.Tool == store.Chef && kind != "file" ||
		slices.Contains([]string{"template", "copy"}, past.Plain(past.Value(f.Action().Before, "module"))) {
		return past.Finding{}
	}
	return f
}

func (b *blamer) editedLine(since *store.Run, edited time.Time, doubt string) BlameLine {
	c := &Cause{Kind: "drift", Certainty: "certain", Summary: "it was edited outside " + words.Tool(b.m.Tool), Edited: optional(edited),
		Evidence: fmt.Sprintf("run %s had not left this line", words.Run(since))}
	if doubt != "" {
		c.Certainty, c.Evidence = "possible", c.Evidence+"; but "+doubt
	}
	return BlameLine{State: "edited", Cause: c}
}

// Between returns the blame with only the lines from first to last. A last of 0 is no limit.
func (b Blame) Between(first, last int) Blame {
	b.Lines = pick.All(b.Lines, func(l BlameLine) bool { return l.Line >= first && (last == 0 || l.Line <= last) })
	return b
}
