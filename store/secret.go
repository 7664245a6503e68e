package store

import (
	"slices"
	"time"

	"runlog/internal/secret"
)

const (
	// secretTable: a value that some record holds under a secret's name -> nothing,
	// or marked. An old password can turn up in a diff long after its attribute has gone.
	secretTable = "secrets"
	// marked is the value of a secret that is one by the tool's word, whatever its shape.
	marked = "m"
)

// Secrets returns the values that the records hold under a secret's name, sorted.
func (r *Reader) Secrets() []string {
	known := r.KnownSecrets(nil)
	all := append(known.Values, known.Marked...)
	slices.Sort(all)
	return slices.Compact(all)
}

// KnownSecrets returns the values to mask in other text, under an operator's rules,
// which may be nil. The table was filled without those, and in format 1 by other
// rules than today's. It is then corrected from the records, with no write.
func (r *Reader) KnownSecrets(rules *secret.Rules) (known secret.Known) {
	var isSecret map[string]bool
	if r.Format() == 1 || rules.HasKeys() {
		isSecret = r.judgeValues(rules)
	}
	for value, mark := range r.table(secretTable).Ascend("", "") {
		// One that no record speaks of may have outlived its run in a prune.
		if _, judged := isSecret[value]; mark == marked {
			known.Marked = append(known.Marked, value)
		} else if !judged {
			known.Values = append(known.Values, value)
		}
	}
	for value, is := range isSecret {
		if is {
			known.Values = append(known.Values, value)
		}
	}
	return known
}

// KeepSecrets takes over the secrets of an archive whose messages this one has.
// Of old it reads only their table, as the rest may be lost.
func (w *Writer) KeepSecrets(old *Reader) {
	var isSecret map[string]bool
	if old.Format() == 1 {
		isSecret = w.judgeValues(nil)
	}
	for value, mark := range old.table(secretTable).Ascend("", "") {
		if _, judged := isSecret[value]; mark == marked {
			w.addMarkedSecrets([]string{value})
		} else if !judged {
			w.AddSecret(value)
		}
	}
}

// judgeValues says of each value on record under a secret's word whether it is a secret.
func (r *Reader) judgeValues(rules *secret.Rules) map[string]bool {
	isSecret := map[string]bool{}
	r.eachValue(func(name, value string) {
		rules.Sort(name, value, func(s string, is bool) { isSecret[s] = isSecret[s] || is })
	})
	return isSecret
}

// eachValue gives visit every attribute and property on record, each about once.
func (r *Reader) eachValue(visit func(name, value string)) {
	for _, t := range r.Timelines() {
		var attributes freshItems[*Input]
		var resources freshItems[*Action]
		for run := range r.RunsSince(t, time.Time{}) {
			inputValues(attributes.of(r, inputs, run.lists[inputList]), visit)
			actionValues(resources.of(r, actions, run.lists[actionList]), visit)
		}
	}
	for _, value := range r.table(lockTable).Ascend("", "") {
		inputValues(decodeLock(value).Attributes, visit)
	}
}

// freshItems follows a timeline's lists of one kind.
type freshItems[T comparable] struct {
	id     listID
	before list[T]
}

// of returns the items of a list that the one before lacked.
func (f *freshItems[T]) of(r *Reader, c itemCodec[T], id listID) (fresh []T) {
	if id == 0 || id == f.id {
		return nil
	}
	items := c.load(r, id)
	cells, places := c.align(items, &f.before)
	for i, place := range places {
		if place < 0 {
			fresh = append(fresh, items[i])
		}
	}
	f.id, f.before = id, list[T]{cells: cells, items: items}
	return fresh
}

func inputValues(inputs []*Input, visit func(name, value string)) {
	for _, in := range inputs {
		if in.Kind == Attribute || in.Kind == Shadowed {
			visit(in.Name, in.Value)
		}
	}
}

func actionValues(actions []*Action, visit func(name, value string)) {
	for _, a := range actions {
		for _, properties := range [...][]Property{a.Before, a.After} {
			for _, p := range properties {
				visit(p.Name, p.Value)
			}
		}
	}
}

func (w *Writer) addInputSecrets(inputs []*Input)    { inputValues(inputs, w.addSecrets) }
func (w *Writer) addActionSecrets(actions []*Action) { actionValues(actions, w.addSecrets) }

// maxSearched bounds the values that a Writer remembers having searched for secrets.
const maxSearched = 8 << 10

func (w *Writer) addSecrets(name, value string) {
	if w.searched[Property{name, value}] {
		return
	}
	if w.searched == nil || len(w.searched) == maxSearched {
		w.searched = map[Property]bool{}
	}
	w.searched[Property{name, value}] = true
	for _, s := range secret.Find(name, value) {
		w.AddSecret(s)
	}
}

// AddSecret has a value masked although no record holds it under a secret's name.
func (w *Writer) AddSecret(value string) {
	if _, known := w.table(secretTable).Get(value); !known {
		w.table(secretTable).Put(value, "")
	}
}

// addMarkedSecrets keeps values that the tool itself says are secret.
func (w *Writer) addMarkedSecrets(values []string) {
	for _, value := range values {
		if mark, _ := w.table(secretTable).Get(value); value != "" && mark != marked {
			w.table(secretTable).Put(value, marked)
		}
	}
}
