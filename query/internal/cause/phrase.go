package cause

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"runlog/query/internal/past"
	"runlog/query/internal/pick"
	"runlog/query/internal/words"
	"runlog/store"
)

// maxQuoted is the longest value that a sentence quotes. One is never cut, as
// half a secret would not be recognised.
const maxQuoted = 120

// valueCause words the change of an attribute or a fact.
func valueCause(v past.Shift) Cause {
	cause := Cause{Kind: kindAttribute, Attribute: v.Name, Before: rawJSON(v.Old), After: rawJSON(v.New)}
	if v.Kind == store.Fact {
		cause.Kind = kindFact
	}
	subject, before, after := cause.Kind+" "+v.Spelt(), quote(v.Old), quote(v.New)
	var claim string
	switch {
	case v.Before == nil:
		cause.Bare, claim = subject+" was set", led(" was set to ", after)
	case v.After == nil:
		cause.Bare, claim = subject+" was removed", led(" was removed; it was ", before)
	case strings.HasPrefix(v.Old, "[") && strings.HasPrefix(v.New, "["):
		cause.Bare, claim = subject+" changed", listChange(v.Old, v.New)
	case before != "" && after != "":
		cause.Bare, claim = subject+" changed", " went from "+before+" to "+after
	default:
		cause.Bare = subject + " changed"
	}
	if cause.Summary = cause.Bare; claim != "" {
		cause.Summary = subject + claim
	}
	return cause
}

// led returns text after lead, and "" for no text.
func led(lead, text string) string {
	if text == "" {
		return ""
	}
	return lead + text
}

// quote returns a value for a sentence, or "" if it is too long.
func quote(value string) string {
	if len(value) > maxQuoted {
		return ""
	}
	return strings.ReplaceAll(value, `","`, `", "`)
}

// listChange says what a list gained and lost.
func listChange(before, after string) string {
	old, current := gjson.Parse(before).Array(), gjson.Parse(after).Array()
	side := func(verb string, elements, others []gjson.Result) string {
		left := map[string]int{}
		for _, e := range others {
			left[e.Raw]++
		}
		var quoted []string
		for _, e := range elements {
			if left[e.Raw]--; left[e.Raw] < 0 {
				quoted = append(quoted, quote(e.Raw))
			}
		}
		if slices.Contains(quoted, "") {
			return fmt.Sprintf("%s %d of its elements", verb, len(quoted))
		}
		return led(verb+" ", words.List(quoted, "and"))
	}
	sides := pick.All([]string{side("gained", current, old), side("lost", old, current)}, func(s string) bool { return s != "" })
	return " " + cmp.Or(strings.Join(sides, ", and "), "was put in another order")
}

// entryCause words an entry of a hash that came or went as a whole.
func entryCause(d *past.Delta, keys []string, came bool) Cause {
	name := strings.Join(keys, ".")
	cause := Cause{Kind: kindAttribute, Attribute: name, Before: rawJSON(""), After: rawJSON("")}
	subject := "attribute " + cmp.Or(store.QuotedPath(keys), name)
	if came {
		cause.Summary, cause.After = subject+" was added", rawJSON(past.Assemble(past.Under(d.After.Inputs(), name), name))
	} else {
		cause.Summary, cause.Before = subject+" was removed", rawJSON(past.Assemble(past.Under(d.Before.Inputs(), name), name))
	}
	return cause
}

// How many causes of one kind are listed one by one.
const (
	maxSiblings = 3
	maxCauses   = 6
)

// tidy folds many attributes of one hash into the first, and whatever then makes
// the list long into its last attribute.
func tidy(causes []Cause) []Cause {
	family := func(c Cause) string {
		return c.Certainty + " " + c.Kind + " " + c.Attribute[:max(0, strings.LastIndexByte(c.Attribute, '.'))]
	}
	size, head := map[string]int{}, map[string]int{}
	for _, c := range causes {
		size[family(c)]++
	}
	var kept []Cause
	values, last := 0, 0
	for _, c := range causes {
		at, folded := head[family(c)]
		switch {
		case c.Attribute == "":
		case folded && size[family(c)] > maxSiblings:
			kept[at].Related = append(kept[at].Related, c.Attribute)
			continue
		case values >= maxCauses && c.Certainty == kept[last].Certainty:
			kept[last].Related = append(kept[last].Related, c.Attribute)
			continue
		default:
			head[family(c)], last, values = len(kept), len(kept), values+1
		}
		kept = append(kept, c)
	}
	for i, c := range kept {
		if len(c.Related) > 0 {
			kept[i] = c.adding(fmt.Sprintf(", and %d more", len(c.Related)))
		}
	}
	return kept
}
