package cause

import (
	"slices"

	"runlog/query/internal/evidence"
	"runlog/query/internal/past"
	"runlog/store"
)

// survey is what differs between two runs, worked out once for all the changes
// of the later one.
type survey struct {
	*past.Delta
	index *evidence.Index
	// files has the changed files of each cookbook.
	files map[string][]string
	// The rest is worked out when it is first needed.
	shown   *shownValues
	holders []party
}

func (x *Explainer) survey(d *past.Delta) *survey {
	if s := x.surveys[d]; s != nil {
		return s
	}
	var values []evidence.Value
	for _, v := range d.Values {
		values = append(values, evidence.Value{Name: v.Keys[len(v.Keys)-1], Before: v.Old, After: v.New, Keys: entryKeys(v)})
	}
	s := &survey{Delta: d, index: evidence.NewIndex(values), files: map[string][]string{}}
	for _, in := range d.Files {
		s.files[cookbookOf(in.Name)] = append(s.files[cookbookOf(in.Name)], in.Name)
	}
	x.surveys[d] = s
	return s
}

// entryKeys returns the keys that came or went with a value, and that can stand
// for it. The last one does only where the value itself says nothing.
func entryKeys(v past.Shift) []string {
	if v.Kind != store.Attribute || v.Before != nil && v.After != nil {
		return nil
	}
	end := len(v.Keys)
	if !slices.Contains([]string{"{}", "[]", "true", "null", `""`}, v.Old+v.New) {
		end--
	}
	return v.Keys[min(max(v.Entry, 1), end):end]
}

// versions returns a cookbook's version in the two runs, if it changed.
func (s *survey) versions(cookbook string) (before, after string, changed bool) {
	in, ok := past.Find(s.Cookbooks, cookbook)
	return past.ValueOf(in.Before), past.ValueOf(in.After), ok && in.Before != nil && in.After != nil
}

// shownValues says where in a run the changed values show. A value that plainly
// explains one file is a weaker suspect for another.
type shownValues struct {
	actions map[int][]int // by the value's index
	// unexplained counts the files whose content changed with no value showing,
	// by their cookbook and, under "", in all.
	unexplained map[string]int
}

func (s *survey) shownValues() *shownValues {
	if s.shown != nil {
		return s.shown
	}
	s.shown = &shownValues{actions: map[int][]int{}, unexplained: map[string]int{}}
	counted := map[string]bool{}
	for _, change := range s.After.Changes() {
		a := change.Action()
		if past.Stateless(a) || a.Path == "" && !past.Leaf(a.Type) {
			continue
		}
		matches, explained := s.index.Match(effectOf(change, change.Twin(s.Before))), false
		for _, i := range s.candidates(matches.Values()) {
			if matches.Tie(i).Shows() {
				s.shown.actions[i], explained = append(s.shown.actions[i], change.Index), true
			}
		}
		if !explained && past.Rewrote(a) && !counted[a.Path] {
			counted[a.Path] = true
			if s.shown.unexplained[""]++; a.Cookbook != "" {
				s.shown.unexplained[a.Cookbook]++
			}
		}
	}
	return s.shown
}

// maxUnseen is how many values are weighed of which no text is in a change.
const maxUnseen = 64

// candidates adds to the values whose text shows those that may show in another form.
// Among very many, one that does not show stands no chance beside one that does.
func (s *survey) candidates(seen []int) []int {
	if len(s.Values) <= maxUnseen || len(seen) == 0 {
		for i := range min(len(s.Values), maxUnseen) {
			seen = append(seen, i)
		}
	}
	slices.Sort(seen)
	return slices.Compact(seen)
}

func (s *shownValues) elsewhere(value, action int) bool {
	return slices.ContainsFunc(s.actions[value], func(i int) bool { return i != action })
}
