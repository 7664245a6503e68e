package query

import (
	"cmp"
	"fmt"
	"iter"
	"path"
	"slices"
	"time"

	"github.com/tidwall/gjson"

	"runlog/internal/sorts"
	"runlog/query/internal/content"
	"runlog/query/internal/disk"
	"runlog/query/internal/past"
	"runlog/query/internal/pick"
	"runlog/query/internal/words"
	"runlog/store"
)

// Lookup says which version of a file is meant, and where to look for it.
type Lookup struct {
	// Run or At names the moment. With neither it is the last on record.
	Run string
	At  time.Time
	// Root is the folder that stands for "/" on the disk, or "" for "/" itself.
	Root string
}

func (l Lookup) latest() bool { return l.Run == "" && l.At.IsZero() }

// versions is the life of one path on one machine.
type versions struct {
	*content.Library
	m    *past.Machine
	path string
	// revisions and changes are the same steps, oldest first.
	revisions []past.Sighting
	changes   []content.Change
	// file and data are what is on the disk, and unread says why that is not known.
	file   *disk.File
	data   string
	unread error
}

// versionsOf takes the entry that is asked about, as it may be one that no change left.
func (q *Query) versionsOf(m *past.Machine, path string, asked past.Entry) *versions {
	v := &versions{m: m, path: path, revisions: m.Revisions(path)}
	for i, s := range v.revisions {
		c := content.Change{From: sumOf(s.Met(), m), To: sumOf(s.Left(), m), Diff: s.Action().Diff, Declared: declared(s)}
		if c.From == "" && s.FoundNothing() {
			c.From = emptySum(m)
		}
		if i > 0 {
			c.From, c.AfterGap = cmp.Or(c.From, v.changes[i-1].To), m.Pruned(v.revisions[i-1].Start, s.Start)
		}
		v.changes = append(v.changes, c)
	}
	all := v.changes
	if asked.By.Found() {
		all = append(slices.Clip(all), look(sumOf(asked.State, m)))
		all[len(all)-1].Declared = declared(asked.By)
	}
	v.Library = content.NewLibrary(all, q.r.Copy)
	return v
}

func look(sum string) content.Change { return content.Change{From: sum, To: sum} }

func emptySum(m *past.Machine) string {
	if m.Tool == store.Ansible {
		return content.EmptySHA1
	}
	return content.EmptySHA256
}

func sumOf(s past.State, m *past.Machine) string {
	if s.Gone() {
		return emptySum(m)
	}
	return s.Sum()
}

// declared yields the texts among the properties of an action and its holders, and
// among the run's attributes. A file's content is often one of them.
func declared(s past.Sighting) iter.Seq[string] {
	return func(yield func(string) bool) {
		var visit func(_, v gjson.Result) bool
		more := true
		visit = func(_, v gjson.Result) bool {
			if v.Type == gjson.JSON {
				v.ForEach(visit)
			} else if more {
				more = yield(v.String())
			}
			return more
		}
		for _, link := range s.Chain() {
			for _, p := range link.Action().After {
				visit(gjson.Result{}, gjson.Parse(p.Value))
			}
		}
		for _, in := range s.Inputs() {
			if in.Kind == store.Attribute {
				visit(gjson.Result{}, gjson.Parse(in.Value))
			}
		}
	}
}

func openRoot(dir string) (*disk.Root, error) {
	r, err := disk.Open(cmp.Or(dir, "/"))
	if err != nil {
		return nil, fmt.Errorf("cannot use %s as the root: %w", dir, bareError(err))
	}
	return r, nil
}

// search offers the library the file on the disk, and Chef's backups of it.
func (v *versions) search(root *disk.Root) {
	if !isAbsolute(v.path) {
		return
	}
	if v.data, v.file, v.unread = root.Content(v.path); v.file != nil && v.unread == nil {
		v.OfferCurrent(v.data)
	}
	for _, backup := range root.Backups(v.path) {
		if data, f, err := root.Content(backup); f != nil && err == nil {
			v.Offer(data)
		}
	}
}

// onDisk returns the checksum of the file on the disk, or "".
func (v *versions) onDisk() string {
	if v.file == nil || v.unread != nil {
		return ""
	}
	return content.Sum([]byte(v.data), emptySum(v.m))
}

// sensitive reports whether a resource on the path hides the content of an entry.
func (v *versions) sensitive(e past.Entry) bool {
	return e.By.Last(e.By.At(v.path), func(s past.Sighting) bool { return s.Converged() && s.Sensitive() }).Found()
}

// sought is the version that a Lookup means.
type sought struct {
	*versions
	past.Entry
	Lookup
	at past.Moment
	// upTo counts the revisions that had been made by then.
	upTo int
	// unchecked says that the runs since By have had the path, and not looked at its content.
	unchecked bool
}

// seek finds the version of a file that a Lookup means. With no error, the ledger
// has the file there at that moment.
func (q *Query) seek(name string, l Lookup) (*sought, error) {
	return q.seekThrough(name, l, nil)
}

// seekThrough follows a managed link as it was at that moment. links led to the name.
func (q *Query) seekThrough(name string, l Lookup, links []string) (*sought, error) {
	s, err := q.findMoment(name, l)
	if err != nil {
		return nil, err
	}
	root, err := openRoot(l.Root)
	if err != nil {
		return nil, err
	}
	defer root.Close()
	s.search(root)
	for s.upTo < len(s.revisions) && s.at.Run != nil && s.at.Follows(s.revisions[s.upTo]) {
		s.upTo++
	}
	if !s.By.Found() {
		return nil, s.refusal("no run on record had left it by then")
	}
	// A resource that does not manage the content, or only creates it, does not look at it.
	if s.State.Sum() == "" && !s.State.Gone() && s.upTo > 0 && s.revisions[s.upTo-1].Left().Sum() != "" {
		s.By, s.unchecked = s.revisions[s.upTo-1], true
		s.State = s.By.Left()
	}
	switch kind := kindOf(s.By.Action()); {
	case s.State.Gone():
		return nil, s.refusal(fmt.Sprintf("run %s had it removed", words.Run(s.writer().Run)))
	case kind == "link" && s.State.Get("to") != "":
		target := unquoted(s.State.Get("to"))
		if !isAbsolute(target) {
			target = path.Join(path.Dir(s.path), target)
		}
		if s.m.Paths()[past.CleanPath(target)] == nil || slices.Contains(links, target) {
			return nil, &NotFoundError{Message: s.path + " is a link to " + target + ", which is no managed file", Hint: "runlog why " + s.path + " explains the link"}
		}
		return q.seekThrough(target, l, append(links, target))
	case kind == "directory":
		return nil, &NotFoundError{Message: s.path + " is a directory", Hint: "runlog files " + s.path + " lists the paths below it"}
	}
	// The disk speaks for the time since the last run.
	lastRun := s.m.MomentAt(time.Time{}).Run.ID == s.at.Run.ID && s.onDisk() == s.State.Sum()
	if why := s.Unproven(s.at); why != "" && !l.latest() && !(lastRun && !s.m.Pruned(s.By.Start, s.at.Run.Start)) {
		return nil, s.refusal(why)
	}
	return s, nil
}

// findMoment takes, where two tools look after a path, the one that left it last.
func (q *Query) findMoment(name string, l Lookup) (*sought, error) {
	machines, run, err := q.machinesFor(l.Run)
	if err != nil {
		return nil, err
	}
	found, err := q.findResource(name, machines)
	if err != nil {
		return nil, err
	}
	var best *sought
	var owner past.Known
	for _, k := range pick.All(found, func(k past.Known) bool { return k.Path != "" }) {
		s := &sought{Lookup: l, at: past.Moment{Run: run}}
		if run == nil {
			s.at = k.Machine.MomentAt(l.At)
		}
		s.Entry = k.Machine.EntryAt(k.Path, s.at)
		if best == nil || s.By.Found() && (!best.By.Found() || past.LaterFirst(s.By, best.By) < 0) {
			best, owner = s, k
		}
	}
	if best == nil {
		return nil, &UsageError{Message: found[0].String() + " is no file", Hint: "runlog files lists the paths"}
	}
	best.versions = q.versionsOf(owner.Machine, owner.Path, best.Entry)
	return best, nil
}

// writer returns the revision that left the version, or else the entry's action.
func (s *sought) writer() past.Sighting {
	if s.upTo > 0 && s.changes[s.upTo-1].To == sumOf(s.State, s.m) {
		return s.revisions[s.upTo-1]
	}
	return s.By
}

// refusal says why the version is not given, and names the nearest that can be.
func (s *sought) refusal(why string) error {
	when := "was last left"
	if s.Run != "" {
		when = "was after run " + words.Run(s.at.Run)
	} else if !s.At.IsZero() {
		when = "was at " + s.At.Local().Format(toMinute)
	}
	hint := "no version of it can be had; --root DIR looks for the file and for Chef's backups below DIR"
	if near := s.nearest(); near.Found() {
		hint = fmt.Sprintf("the nearest version that can be had is that of %s: runlog cat %s --run %s",
			near.Time().Local().Format(toMinute), s.path, words.Run(near.Run))
	}
	return &NotFoundError{Message: fmt.Sprintf("cannot give %s as it %s: %s", s.path, when, why), Hint: hint}
}

// toMinute is how a sentence gives a local time.
const toMinute = "2006-01-02 15:04 MST"

// nearest returns an action of the run nearest in time after which the file can be had, or none.
func (s *sought) nearest() past.Sighting {
	candidates := append(slices.Clone(s.revisions), s.By, s.m.Entry(&store.Action{Path: s.path}).By)
	if len(s.revisions) > 0 {
		candidates = append(candidates, s.revisions[0].Entry().By)
	}
	candidates = pick.All(candidates, past.Sighting.Found)
	then := s.At
	if then.IsZero() && s.at.Run != nil {
		then = s.at.Run.Start
	}
	sorts.Stable(candidates, func(a, b past.Sighting) int { return cmp.Compare(a.Start.Sub(then).Abs(), b.Start.Sub(then).Abs()) })
	return pick.First(slices.Values(candidates), func(c past.Sighting) bool {
		_, ok := s.Get(c.Last(c.At(s.path), func(o past.Sighting) bool { return o.Converged() || o.Changed() }).Left().Sum())
		return ok
	})
}

// caveats returns what a reader must know beside the content.
func (s *sought) caveats() (sentences []string) {
	if why := s.Unproven(s.at); why != "" && s.latest() && s.onDisk() != s.State.Sum() {
		sentences = append(sentences, fmt.Sprintf("this is as run %s left it; %s", words.Run(s.By.Run), why))
	}
	if s.unchecked && s.onDisk() != s.State.Sum() {
		sentences = append(sentences, fmt.Sprintf("this is as run %s wrote it; later runs did not look at its content", words.Run(s.By.Run)))
	}
	if s.latest() && s.Standing() == past.Dropped {
		sentences = append(sentences, fmt.Sprintf("it is no longer managed; run %s was the last to leave it", words.Run(s.By.Run)))
	}
	return sentences
}
