package cause

import (
	"cmp"
	"strings"

	"runlog/query/internal/evidence"
	"runlog/query/internal/past"
)

// suspect is something that changed at the same time as the resource. Its
// Certainty is "" until proof or guess gives it one.
type suspect struct {
	Cause
	link link
	// guessed says that the link runs through a filler that the record does not name.
	guessed bool
	// odds are those against a cause that is not on record.
	odds float64
	// mention marks one that is worth naming even if something else explains
	// everything: a new version may have brought the new attribute.
	mention bool

	// hunks are those of a cookbook's edit that can have had an effect.
	hunks []past.Hunk

	// The rest is for an attribute or a fact. value is its index in the delta.
	shift *past.Shift
	value int
	// tie is with what shows of the change, which place names, and carried says
	// that it shows in a declaration on the way there.
	tie     evidence.Tie
	place   place
	carried bool
	// root is what the value was made from, where that is on record.
	root *root
}

// link is how the record connects an input with the resource.
type link int

const (
	unrecorded link = iota // there is no trace
	loose                  // it can reach the resource, as any library can
	around                 // its recipe read it, or a holder read a hash that has it
	within                 // the resource read a hash that has it
	direct                 // the resource read it, is made from it or is declared in it
)

// place is where a value shows.
type place int

const (
	inEffect place = iota
	inName
	inDeclaration
)

// judged returns the suspect with a certainty, and what that rests on.
func (s suspect) judged(certainty, evidence string) suspect {
	s.Certainty, s.Evidence = certainty, evidence
	return s
}

// answer returns the cause as it is given: for a derived value, what was edited.
func (s suspect) answer() Cause {
	if s.root == nil {
		return s.Cause
	}
	cause := s.root.Cause
	if cause.Certainty, cause.Evidence = s.Certainty, s.Evidence; len(cause.Through) > 0 && s.Evidence != "" {
		derived := cause.Through[len(cause.Through)-1]
		if rest, ok := strings.CutPrefix(s.Evidence, "it was read"); ok {
			cause.Evidence = derived + " was read" + rest
		} else {
			cause.Evidence = "for " + derived + ", " + s.Evidence
		}
	}
	if s.root.guessed && cause.Certainty == certain {
		cause.Evidence += "; that the value comes from there is inferred"
		return cause.atMost(likely)
	}
	return cause
}

func heavierFirst(a, b suspect) int { return cmp.Compare(b.odds, a.odds) }
