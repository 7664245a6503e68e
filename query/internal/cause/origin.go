package cause

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"runlog/internal/sorts"
	"runlog/query/internal/evidence"
	"runlog/query/internal/past"
	"runlog/query/internal/pick"
	"runlog/store"
)

// root is what someone edited, at the start of the way to a changed attribute.
type root struct {
	Cause
	// guessed says that a step on the way is the one candidate, but is not on record.
	guessed bool
}

// same reports whether two causes are one edit.
func (c Cause) same(o Cause) bool {
	return c.Kind == o.Kind && c.Attribute == o.Attribute && c.DataBag == o.DataBag && c.Cookbook == o.Cookbook &&
		(c.Kind != kindRunList || c.Summary == o.Summary)
}

// ExplainValue returns what someone edited to change a value, where the record
// has more to say than who wrote it.
func (x *Explainer) ExplainValue(d *past.Delta, v past.Shift) (Cause, bool) {
	x.reset()
	r := x.survey(d).rootOf(v, past.AtEnd, 0)
	r.Certainty, r.GitLog = certain, d.GitLog(r.Origin)
	if r.guessed || d.After.Machine().Hole(d.Before.Run, d.After.Run) != "" {
		r.Certainty = likely
	}
	return r.Cause, len(r.Through) > 0 || r.Unset || r.Diff != "" || r.GitLog != ""
}

// maxDerivation bounds how many attributes deep a value is followed.
const maxDerivation = 8

// rootOf follows a changed value back through the writes that made it. seen is the
// moment of the read, and depth how many attributes lie between it and the resource.
func (s *survey) rootOf(v past.Shift, seen past.Point, depth int) root {
	r := root{Cause: valueCause(v)}
	author, known := s.Author(v.Name, seen)
	if v.Kind == store.Fact {
		r.Origin, r.Level = s.Origin(v)
	}
	if !known || v.Kind == store.Fact {
		return r
	}
	w := author.Write()
	r.Unset = author.Unsets()
	if r.Origin, r.Level = w.Origin(), past.LevelOf(w.Write); w.Source != "" || depth == maxDerivation {
		return r
	}
	before := pointOf(author)
	// A write that only puts back what was there, as one that fills in defaults does.
	if earlier, ok := s.Author(v.Name, before); ok && author.Now != nil && earlier.Now != nil && sameValue(earlier.Now.Leaf, author.Now.Leaf) {
		return s.rootOf(v, before, depth+1)
	}
	if cause, ok := s.loadedOrNot(author); ok {
		return root{Cause: cause.through(v.Name, w.Origin())}
	}
	leads := append(s.leads(v, author), s.conditions(author)...)
	if len(leads) == 0 {
		return r
	}
	best := slices.MaxFunc(leads, func(a, b lead) int { return cmp.Compare(a.rank, b.rank) })
	var roots []root
	for _, l := range pick.All(leads, func(l lead) bool { return l.rank == best.rank }) {
		if found := s.followLead(l, r, before, depth); !slices.ContainsFunc(roots, func(o root) bool { return o.same(found.Cause) }) {
			if roots = append(roots, found); len(roots) > 1 && best.rank < rankOwnShown {
				return r // which of them it was is not on record
			}
		}
	}
	roots[0].guessed = roots[0].guessed || best.rank <= rankCondition || len(roots) > 1
	return roots[0]
}

func sameValue(a, b *store.Leaf) bool {
	return a != nil && b != nil && a.Value != "" && a.Value == b.Value
}

// pointOf returns the moment just before a write.
func pointOf(a past.Author) past.Point {
	at := past.AtEnd
	if a.Then != nil {
		at.Before = a.Then.Index
	}
	if a.Now != nil {
		at.After = a.Now.Index
	}
	return at
}

// through adds an attribute that was derived from the cause, at a place.
func (c Cause) through(attribute, at string) Cause {
	c.Through, c.ThroughAt = append(slices.Clip(c.Through), attribute), append(slices.Clip(c.ThroughAt), at)
	return c
}

// lead is something that changed, and that a write may be made from. It is a
// value, a data bag item, or a hunk of an edit.
type lead struct {
	rank  int
	value *past.Shift
	item  *store.InputChange
	hunk  *past.Hunk
	// library says that the hunk is in code that the write calls.
	library bool
}

// The ranks of a lead.
const (
	rankNearby      = iota // earlier in the same file, as a variable or a condition is
	rankCondition          // the same, and it reads as a condition: it is the last, or it switches a write on or off
	rankNearbyShown        // the same, and the new value has its words
	rankOwn                // in the write's own statement
	rankOwnShown
)

const maxLeads = 32

func (s *survey) leads(v past.Shift, author past.Author) (leads []lead) {
	made := evidence.Reword(v.Old, v.New)
	if v.Before == nil || v.After == nil { // its key may be what was made
		made = evidence.Reword(led(v.Name+" ", v.Old), led(v.Name+" ", v.New))
	}
	rank := func(own bool, w evidence.Wording) int {
		switch shown := w.Shares(made); {
		case own && shown:
			return rankOwnShown
		case own:
			return rankOwn
		case shown:
			return rankNearbyShown
		}
		return rankNearby
	}
	own, earlier := s.readsOf(author)
	seen := map[store.Read]bool{}
	for i, read := range slices.Concat(own, earlier) {
		if read = (store.Read{Kind: read.Kind, Name: read.Name, Key: read.Key}); seen[read] || len(leads) > maxLeads {
			continue
		}
		seen[read] = true
		if read.Kind == store.AttributeRead {
			for _, from := range s.Moved(read.Name, pointOf(author)) {
				l := lead{rank: rank(i < len(own), shiftWording(from)), value: &from}
				if i == len(own) || (author.Now == nil || author.Then == nil) && isSwitch(from.Old) && isSwitch(from.New) {
					l.rank = max(l.rank, rankCondition)
				}
				// What a removal takes with it is no reason for it.
				if w := author.Write(); from.Name != v.Name && (w.Kind != store.Removed || !strings.HasPrefix(from.Name, w.Path+".")) {
					leads = append(leads, l)
				}
			}
		} else if in, ok := past.Find(s.DataBags, read.Name); ok && read.Kind == store.DataBagRead && s.keyChanged(read) {
			// An item's values are not on record, so none can show.
			leads = append(leads, lead{rank: max(rank(i < len(own), evidence.Reword(led(read.Name+" ", past.ValueOf(in.Before)), led(read.Name+" ", past.ValueOf(in.After)))), rankNearbyShown), item: &in})
		}
	}
	ownLines := s.linesOf(author, own)
	for file, lines := range s.linesOf(author, slices.Concat(own, earlier)) {
		hunks, _ := s.Hunks(file, lines)
		ownHunks, _ := s.Hunks(file, ownLines[file])
		for i, h := range hunks {
			library := folderOf(file) == "libraries" && file != author.Write().At.File
			l := lead{rank: rank(ownHunks[i].Bearing == past.Upon, evidence.Reword(h.Old, h.New)), hunk: &h, library: library}
			// Any code may use a library's constant, but a stranger's needs some sign of it.
			if h.Bearing >= past.Near && (l.rank > rankNearby || len(lines.Now) > 0 || cookbookOf(file) == cookbookOf(author.Write().At.File)) {
				leads = append(leads, l)
			}
		}
	}
	sorts.Stable(leads, func(a, b lead) int { return strings.Compare(a.place(), b.place()) })
	return leads
}

func (l lead) place() string {
	if l.hunk == nil {
		return ""
	}
	return l.hunk.Place.File
}

func shiftWording(v past.Shift) evidence.Wording {
	if v.Before != nil && v.After != nil {
		return evidence.Reword(v.Old, v.New)
	}
	entry := strings.Join(v.Keys[v.Entry:], " ") + " "
	return evidence.Reword(led(entry, v.Old), led(entry, v.New))
}

// readsOf returns what a write's own statement read in the two runs, and what had
// been read before it in the same file or resource, other than for another write.
func (s *survey) readsOf(a past.Author) (own, earlier []store.Read) {
	for i, v := range [...]*past.View{s.Before, s.After} {
		c := [...]*store.Cover{a.Then, a.Now}[i]
		var reads []store.Read
		if c != nil {
			own, reads = append(own, c.Reads...), v.Earlier(c.Index)
		}
		// A write that is in only one run depends on a condition or a loop, which both read.
		if w, f := a.Write(), v.Trace().Origins().File(a.Write().Loading); c == nil && f != nil && w.Step == store.NoStep {
			reads = pick.All(f.Reads, func(r store.Read) bool { return r.At.File != w.At.File || r.At.Line <= w.At.Line })
		}
		earlier = append(earlier, pick.All(reads, func(r store.Read) bool { return !v.WritesAt(r.At, a.Write().Step != store.NoStep) })...)
	}
	slices.Reverse(earlier) // the nearest first
	return own, earlier
}

// linesOf returns the lines of the changed files that a write stands on or calls.
// A library's constants can be used from anywhere.
func (s *survey) linesOf(a past.Author, reads []store.Read) map[string]past.Lines {
	spots := spots{}
	for _, in := range s.Files {
		if folderOf(in.Name) == "libraries" {
			spots[in.Name] = past.Lines{}
		}
	}
	for then, c := range map[bool]*store.Cover{true: a.Then, false: a.Now} {
		if c != nil {
			spots.add(c.At, then)
			spots.add(c.Via, then)
		}
	}
	for _, r := range reads {
		if r.Kind == store.LibraryCall {
			spots.add(store.Place{File: r.Name, Line: r.Def}, true)
			spots.add(store.Place{File: r.Name, Line: r.Def}, false)
		}
	}
	return spots
}

// followLead returns the root that a lead ends in. derived is the attribute that was made from it.
func (s *survey) followLead(l lead, derived root, seen past.Point, depth int) root {
	var r root
	switch {
	case l.value != nil:
		r = s.rootOf(*l.value, seen, depth+1)
	case l.item != nil:
		r.Cause = s.itemCause(*l.item)
	case l.library || s.upgraded(cookbookOf(l.hunk.Place.File)):
		r.Cause = s.editCause([]string{l.hunk.Place.File}, []past.Hunk{*l.hunk})
	default:
		derived.Origin, derived.Diff, derived.Withheld = l.hunk.Place.String(), l.hunk.Diff, l.hunk.Withheld
		return derived
	}
	r.Cause = r.through(derived.Attribute, derived.Origin)
	return r
}

// upgraded reports whether a cookbook went to a release that brings many changes,
// and not to the next one that carries one edit.
func (s *survey) upgraded(cookbook string) bool {
	before, after, released := s.versions(cookbook)
	series := before[:strings.LastIndexByte(before, '.')+1]
	from, _ := strconv.Atoi(strings.TrimPrefix(before, series))
	code := pick.All(s.files[cookbook], func(file string) bool { return strings.Count(file, "/") > 1 })
	return released && after != series+strconv.Itoa(from+1) && len(code) > 1
}

// keyChanged reports whether the part of a changed item that was read differs.
func (s *survey) keyChanged(read store.Read) bool {
	in, _ := past.Find(s.DataBags, read.Name)
	if in.Before == nil || in.After == nil || read.Key == "" {
		return true
	}
	digest := func(v *past.View) string {
		return past.ValueOf(v.Trace().Inputs.Find(store.DataBagKey, read.Name+"/"+read.Key))
	}
	return digest(s.Before) != digest(s.After)
}

// conditions returns what decided to include the write's recipe in only one of the runs.
func (s *survey) conditions(a past.Author) (leads []lead) {
	has, lacks := s.Sides(a)
	o := has.Trace().Origins()
	f := o.File(a.Write().Loading)
	if f == nil || f.Recipe == "" {
		return nil
	}
	chain := o.Includes(f.Recipe)
	i := slices.IndexFunc(chain, func(f *store.LoadedFile) bool { return lacks.Trace().Origins().File(f.File) == nil })
	if i < 1 {
		return nil
	}
	at := chain[i].IncludedAt
	reads := pick.All(chain[i-1].Reads, func(r store.Read) bool {
		return r.Kind == store.AttributeRead && r.At.File == at.File && r.At.Line <= at.Line && !has.WritesAt(r.At, false)
	})
	for n, r := range reads {
		for _, from := range s.Moved(r.Name, past.AtEnd) {
			switch l := (lead{rank: rankCondition, value: &from}); {
			case r.At == at:
				leads = append(leads, lead{rank: rankOwn, value: &from})
			case n == len(reads)-1 || isSwitch(from.Old) && isSwitch(from.New):
				leads = append(leads, l)
			}
		}
	}
	return leads
}

// loadedOrNot applies when a write is in a file that only one of the runs loaded.
func (s *survey) loadedOrNot(a past.Author) (Cause, bool) {
	has, lacks := s.Sides(a)
	file := has.Trace().Origins().File(a.Write().Loading)
	if file == nil || lacks.Trace().Origins().File(file.File) != nil {
		return Cause{}, false
	}
	if file.Recipe == "" { // the attributes of a cookbook that came or went, unless the file itself did
		_, edited := past.Find(s.Files, file.File)
		cause, ok := runListCause(s)
		return cause, ok && !edited
	}
	return s.recipeMoved(file.Recipe, has, lacks)
}
