package query

import (
	"cmp"
	"slices"

	"runlog/query/internal/evidence"
	"runlog/query/internal/pick"
	"runlog/store"
)

// suspect is something that changed at the same time as the resource.
type suspect struct {
	Cause // its Certainty is "" until it is decided
	// weight is its odds against a cause that is not on record.
	weight float64
	input  store.InputChange // of an attribute or a fact
	tie    evidence.Tie
	read   reading
	// ruledOut is set when it has changed before without the resource following.
	ruledOut bool
	// incidental is set when it is worth a mention even if something else
	// explains everything: a new version may have brought the new attribute.
	incidental bool
}

func (s *suspect) isValue() bool { return s.Kind == kindAttribute || s.Kind == kindFact }
func (s *suspect) tied() bool    { return s.tie.Strength >= evidence.Converted }

const (
	// likelyShare is the share of all odds from which a suspect is the one left.
	likelyShare = 0.75
	// maxPossible is how many mere coincidences are listed.
	maxPossible = 3
	// maxPrecedents bounds for how many values the other runs are consulted.
	maxPrecedents = 12
)

// weigh decides among suspects. Those whose values show in the change account
// for those lines. If any lines are left, or nothing shows, the others compete
// for them.
func (c *change) weigh(suspects []*suspect) []Cause {
	suspects = withoutUnread(suspects)
	settled := pick.All(suspects, func(s *suspect) bool { return s.Certainty != "" })
	tied := c.settleTies(pick.All(suspects, (*suspect).tied))
	open := pick.All(suspects, func(s *suspect) bool { return s.Certainty == "" && !slices.Contains(tied, s) })
	rest := c.unaccounted(tied)
	if len(settled) > 0 || len(tied) > 0 && len(rest) == 0 {
		open = pick.All(open, func(s *suspect) bool { return s.incidental || s.read == readItself })
		for _, s := range open {
			s.Certainty, s.Evidence = possible, "it changed in the same run"
		}
	} else {
		open = c.compete(open, rest, len(tied) > 0)
	}
	all := slices.Concat(settled, tied, open)
	c.promote(all, suspects, len(rest) > 0)
	causes := make([]Cause, len(all))
	for i, s := range all {
		causes[i] = s.Cause
	}
	return causes
}

// withoutUnread drops what the drop-in saw the resource not read. A value that
// shows all the same stays if nothing else is left, as it may have come another way.
func withoutUnread(suspects []*suspect) []*suspect {
	anyRead := slices.ContainsFunc(suspects, func(s *suspect) bool { return s.read >= readAround })
	return pick.All(suspects, func(s *suspect) bool { return s.read != readNot || s.tied() && !anyRead })
}

func heavierFirst(a, b *suspect) int { return cmp.Compare(b.weight, a.weight) }

// promote makes certain what the drop-in proves: an input that the resource
// read, if its values show or if nothing else that could reach the resource
// changed. Where lines are left over, values that show in others do not count.
func (c *change) promote(listed, suspects []*suspect, leftOver bool) {
	for _, s := range listed {
		rivalled := slices.ContainsFunc(suspects, func(o *suspect) bool {
			return o != s && o.Kind != kindPolicy && o.Kind != kindEveryRun && !(leftOver && o.tied() && !s.tied() && s.read == readItself)
		})
		shows := s.Certainty == likely && (s.read == readItself && s.tied() || s.read == readAround && s.tie.Strength == evidence.Content)
		alone := s.read >= readAround && !rivalled && c.fullyTraced() && s.Certainty == likely && c.streak() < 2 && c.unknown().weight == 1
		if shows {
			s.Certainty, s.Evidence = c.proven(), "it was read for this resource, and "+s.Evidence
		} else if alone {
			s.Certainty, s.Evidence = c.proven(), s.Evidence+", and nothing else that it depends on changed"
		}
	}
}
