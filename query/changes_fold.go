package query

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"runlog/internal/sorts"
	"runlog/query/internal/past"
	"runlog/query/internal/pick"
	"runlog/store"
)

// Folds is a list of changes in which one that several nodes had is one item.
type Folds struct {
	List[Fold]
	// Nodes counts the nodes that were looked at.
	Nodes int
	// Noisy counts the resources that were left out as noisy, and Hidden their changes.
	Noisy, Hidden int
}

// Fold is one change on one or more nodes.
type Fold struct {
	// Change is the latest of them. Its first cause is the one that they share.
	Change
	// First is the time of the earliest.
	First time.Time
	Nodes []string
	// Without names the nodes that have the resource and have not had this change.
	// It is known only where a resource was asked for.
	Without []string
}

// FoldChanges is Changes, with those folded that are the same on several nodes.
// It leaves noisy resources out, unless withNoisy is set or one is asked for.
func (q *Query) FoldChanges(f ChangeFilter, withNoisy bool) (Folds, error) {
	s, found, err := q.findChanges(f)
	out := Folds{Nodes: len(machineNames(s.machines))}
	noise, hidden := noiseFinder{q, f.Until, map[*store.Timeline]map[string]bool{}}, map[string]bool{}
	alike := map[likeness]map[string][]changeAt{} // then by node
	for _, at := range found {
		sighting := q.sighting(at.actionAt)
		hide := !withNoisy && !s.named && noise.isNoisy(sighting)
		like := likeness{effect: effectOf(sighting.Action())}
		if !hide || len(f.Kinds) > 0 {
			all := causes(q.explainer.Explain(sighting).Causes)
			i := f.cause(all)
			if i < 0 {
				continue
			}
			like.cause = causeKey(all[i:])
		}
		if hide {
			hidden[sighting.Resource()], out.Hidden = true, out.Hidden+1
			continue
		}
		if alike[like] == nil {
			alike[like] = map[string][]changeAt{}
		}
		node := sighting.Machine().Name
		alike[like][node] = append(alike[like][node], at)
	}
	var waves []wave
	for like, byNode := range alike {
		waves = append(waves, makeWaves(like.effect, byNode)...)
	}
	sorts.By(waves, func(a, b wave) int { return f.order(a.last, b.last) })
	var had []nodeEffects
	if s.named && out.Nodes > 1 {
		had = effectsByNode(s, f.Window)
	}
	out.Noisy, out.List = len(hidden), answers(cut(waves, f.Limit), func(w wave) Fold {
		fold := Fold{Change: q.explain(q.sighting(w.last.actionAt)), First: w.first, Nodes: slices.Sorted(slices.Values(w.nodes))}
		fold.Causes, fold.Without = fold.Causes[max(0, f.cause(fold.Causes)):], w.without(had)
		return fold
	})
	return out, err
}

// noiseFinder knows what Noisy would list for the runs up to a time.
type noiseFinder struct {
	q     *Query
	until time.Time
	noisy map[*store.Timeline]map[string]bool
}

func (f noiseFinder) isNoisy(s past.Sighting) bool {
	t := s.Timeline()
	if f.noisy[t] == nil && s.Tool != store.Ganeti {
		f.noisy[t] = map[string]bool{}
		for _, n := range f.q.noiseIn(new(Survey[Noisy]).span(f.q, t, Window{Until: f.until})) {
			f.noisy[t][n.oldestChange.Resource()] = true
		}
	}
	return f.noisy[t][s.Resource()]
}

// likeness is what two nodes' changes share if they are the same change.
type likeness struct {
	effect effect
	cause  string
}

// effect is what a change did, to which resource.
type effect struct {
	resource resourceKey
	action   string
	// digest is that of the lines and properties that changed, and zero if none did.
	digest [sha256.Size]byte
}

// effectOf leaves out the lines around an edit, and with them the checksum: a
// file often has the node's own name or address somewhere.
func effectOf(a *store.Action) effect {
	var changed []byte
	_, hunks, _ := strings.Cut(a.Diff, "@@")
	for line := range strings.Lines(hunks) {
		if line[0] == '+' || line[0] == '-' {
			changed = append(changed, line...)
		}
	}
	for _, p := range past.Changes(a) {
		if p.Property != "checksum" || hunks == "" {
			changed = fmt.Appendf(changed, "%q", p)
		}
	}
	if hunks == "" {
		changed = append(changed, past.Value(a.After, "left_sha1")...)
	}
	e := effect{resource: resourceKey{a.Type, a.Name, a.Path}, action: a.Action}
	if len(changed) > 0 {
		e.digest = sha256.Sum256(changed)
	}
	return e
}

// causeKey spells the first of some causes, without what is one node's own, such
// as the time of an edit. An unknown one only advises where to look.
func causeKey(causes []Cause) string {
	if causes[0].Kind == "unknown" {
		return ""
	}
	// A node's saved attributes are one place on every node.
	if origin := causes[0].Origin; !strings.HasPrefix(origin, "node[") {
		return causes[0].Summary + "\x00" + origin
	}
	return causes[0].Summary
}

// wave is one change as it went through the nodes.
type wave struct {
	effect effect
	nodes  []string
	first  time.Time
	last   changeAt
}

// makeWaves folds changes that are all alike. A node can have had one many times,
// as a restart. The node that had it most often starts a wave each time, and each
// change of another joins the nearest that the node is not in yet.
func makeWaves(e effect, byNode map[string][]changeAt) []wave {
	nodes := slices.SortedFunc(maps.Keys(byNode), func(a, b string) int { return cmp.Or(len(byNode[b])-len(byNode[a]), cmp.Compare(a, b)) })
	starts := byNode[nodes[0]]
	waves := make([]wave, len(starts))
	for _, node := range nodes {
		i := 0
		for n, at := range byNode[node] {
			room := len(starts) - len(byNode[node]) + n // the last wave that leaves one for each later change
			for i < room && starts[i+1].time.Sub(at.time).Abs() <= starts[i].time.Sub(at.time).Abs() {
				i++
			}
			w := &waves[i]
			if w.nodes == nil || at.time.Before(w.first) {
				w.first = at.time
			}
			if w.nodes == nil || at.time.After(w.last.time) {
				w.last = at
			}
			w.effect, w.nodes, i = e, append(w.nodes, node), i+1
		}
	}
	return waves
}

// nodeEffects is what a node still has of a subject, and all that was done to that.
type nodeEffects struct {
	node    string
	has     []past.Known
	effects map[effect]bool
}

// effectsByNode goes through the whole history, as a node may have had a change
// before the window. Only a change that leaves nothing to compare, such as a
// restart, must lie in the window to be the same.
func effectsByNode(s subject, w Window) []nodeEffects {
	var all []nodeEffects
	for _, m := range s.machines {
		n := nodeEffects{node: m.Name, effects: map[effect]bool{}}
		n.has = pick.All(s.resources[m], func(k past.Known) bool {
			return m.Entry(&store.Action{Type: k.Type, Name: k.Name, Path: k.Path}).Standing() != past.Dropped
		})
		for _, k := range n.has {
			for change := range k.Changes(time.Time{}, w.Until) {
				if e := effectOf(change.Action()); e.digest != (effect{}).digest || !w.tooOld(change.Start) {
					n.effects[e] = true
				}
			}
		}
		all = append(all, n)
	}
	return all
}

func (w wave) without(all []nodeEffects) []string {
	var nodes []string
	for _, n := range all {
		has := slices.ContainsFunc(n.has, func(k past.Known) bool { return resourceKey{k.Type, k.Name, k.Path} == w.effect.resource })
		if has && !n.effects[w.effect] {
			nodes = append(nodes, n.node)
		}
	}
	return nodes
}
