package store

import "runlog/internal/secret"

// secretTable: a value that some record holds under a secret's name -> nothing.
// An old password can turn up in a diff long after its attribute has gone.
const secretTable = "secrets"

// Secrets returns the values that must be masked wherever they appear.
func (r *Reader) Secrets() []string {
	var all []string
	for value := range r.table(secretTable).Ascend("", "") {
		all = append(all, value)
	}
	return all
}

func (w *Writer) addInputSecrets(inputs []*Input) {
	for _, in := range inputs {
		if in.Kind == Attribute || in.Kind == Shadowed {
			w.addSecrets(in.Name, in.Value)
		}
	}
}

func (w *Writer) addActionSecrets(actions []*Action) {
	for _, a := range actions {
		for _, properties := range [...][]Property{a.Before, a.After} {
			for _, p := range properties {
				w.addSecrets(p.Name, p.Value)
			}
		}
	}
}

func (w *Writer) addSecrets(name, value string) {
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

// marked is the value in secretTable of a secret that is one whatever its shape.
const marked = "m"
