package content

import (
	"iter"
	"slices"
)

// Change is one step in a file's life: the checksum that something found, the one
// that it left, and the diff between the two. Each is "" where it is unknown. A file
// that is not there counts as an empty one, and a mere look finds what it leaves.
type Change struct {
	From, To, Diff string
	// AfterGap says that changes before this one are known to be missing.
	AfterGap bool
	// Declared, which may be nil, yields texts that may be the one that it left.
	Declared iter.Seq[string]
}

// Library has the versions of one file, by checksum.
type Library struct {
	changes []Change
	stored  func(sum string) (string, bool)
	texts   map[string]Text
	links   map[string][]*link // by the version that they lead to
	// lost holds the versions that no link leads to from those at hand.
	lost map[string]bool
	// now is the checksum of the file as it is, or "".
	now       string
	salvaged  bool
	notUndone int
	buffer    []byte
}

// link is a change, taken in one direction.
type link struct {
	from, to, diff    string
	backwards, failed bool
}

// NewLibrary takes a file's changes, oldest first. stored looks for a whole copy.
func NewLibrary(changes []Change, stored func(sum string) (string, bool)) *Library {
	l := &Library{changes: changes, stored: stored, links: map[string][]*link{}, lost: map[string]bool{},
		texts: map[string]Text{EmptySHA256: nil, EmptySHA1: nil}}
	for _, c := range changes {
		if c.From == c.To || c.From == "" || c.To == "" || c.Diff == "" && (isEmpty(c.From) || isEmpty(c.To)) {
			continue
		}
		l.link(&link{from: c.From, to: c.To, diff: c.Diff})
		l.link(&link{from: c.To, to: c.From, diff: c.Diff, backwards: true})
	}
	return l
}

// link keeps only the first few between two versions: a file that two resources
// fight over has the same change in every run.
func (l *Library) link(k *link) {
	const most = 4
	alike := 0
	for _, other := range l.links[k.to] {
		if other.from == k.from && (other.diff == "") == (k.diff == "") {
			alike++
		}
	}
	if alike < most {
		l.links[k.to] = append(l.links[k.to], k)
	}
}

// OfferCurrent is Offer for the file as it is now, which may be the last version edited.
func (l *Library) OfferCurrent(data string) {
	l.Offer(data)
	l.now = Sum([]byte(data), EmptySHA256)
}

// Offer adds bytes that may be a version, such as a backup.
func (l *Library) Offer(data string) {
	text, raw := Split(data), []byte(data)
	l.keep(Sum(raw, EmptySHA256), text)
	l.keep(Sum(raw, EmptySHA1), text)
}

func (l *Library) keep(sum string, text Text) {
	l.texts[sum] = text
	clear(l.lost)
}

// Get returns the version with a checksum, if it can be had.
func (l *Library) Get(sum string) (Text, bool) {
	if sum != "" && !l.rebuild(sum) && !l.salvaged {
		l.salvaged = true
		l.salvage()
		l.rebuild(sum)
	}
	text, ok := l.texts[sum]
	return text, ok
}

func (l *Library) trial(sum string) *trial { return &trial{sum: sum, buffer: &l.buffer} }

// rebuild follows links to a version, and reports whether it is now at hand.
func (l *Library) rebuild(sum string) bool {
	for !l.atHand(sum) {
		route := l.route(sum)
		if route == nil {
			return false
		}
		for _, k := range route {
			text, ok := patch(l.texts[k.from], parseHunks(k.diff, k.backwards), l.trial(k.to))
			if k.failed = !ok; k.failed {
				break
			}
			l.texts[k.to] = text
		}
	}
	return true
}

func (l *Library) atHand(sum string) bool {
	if _, ok := l.texts[sum]; ok || l.lost[sum] {
		return ok
	}
	data, ok := l.stored(sum)
	if ok = ok && Sum([]byte(data), sum) == sum; ok {
		l.texts[sum] = Split(data)
	}
	return ok
}

// route returns the fewest links from a version at hand to this one, or nil.
func (l *Library) route(sum string) (route []*link) {
	onward := map[string]*link{sum: nil}
	for queue := []string{sum}; len(queue) > 0 && !l.lost[sum]; queue = queue[1:] {
		if at := queue[0]; l.atHand(at) {
			for ; at != sum; at = onward[at].to {
				route = append(route, onward[at])
			}
			return slices.Clip(route)
		}
		for _, k := range l.links[queue[0]] {
			if _, seen := onward[k.from]; !seen && !k.failed {
				onward[k.from], queue = k, append(queue, k.from)
			}
		}
	}
	for version := range onward {
		l.lost[version] = true
	}
	return nil
}
