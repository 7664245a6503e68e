package chef

import (
	"strings"

	"runlog/ingest/internal/jsontext"
	"runlog/internal/lazy"
)

// Chef writes an object that has no JSON form, such as a lazy attribute, as Ruby
// prints it: #<Chef::DelayedEvaluator:0x000055d0c2a1 /cookbook/default.rb:2>.
var (
	// block is the print of a block of code. Its file and line are no more a
	// value than its address: they move with any edit above it.
	block = lazy.Regexp(`(#<[A-Z][\w:]*):0x[0-9a-f]+[ @][^"<>@=]*:\d+( \(lambda\))?>`)
	// address follows a class's name, or the print of a class that has none.
	address = lazy.Regexp(`(#<[A-Z][\w:]*|>):0x[0-9a-f]+`)
)

// withoutAddresses takes out of text what differs in each Ruby process.
func withoutAddresses(text string) string {
	if !strings.Contains(text, "#<") {
		return text
	}
	return address().ReplaceAllString(block().ReplaceAllString(text, "$1>"), "$1")
}

// readValue passes over an attribute or a property, and returns it as canonical JSON.
// It is blind to the addresses, so that a pattern can leave them open.
func readValue(w *jsontext.Walker) string {
	w.Peek()
	start := w.At
	value := w.Canonical()
	if !strings.Contains(value, "#<") {
		return value
	}
	raw, done := w.Data[start:w.At], 0
	var blind []byte
	for _, found := range address().FindAllSubmatchIndex(raw, -1) {
		digits := found[3] + len(":0x")
		w.HexHole(start+digits, start+found[1])
		blind, done = append(append(blind, raw[done:digits]...), '0'), found[1]
	}
	return withoutAddresses(jsontext.NewWalker(append(blind, raw[done:]...)).Canonical())
}

var hexString = lazy.Regexp(`^"[0-9a-fA-F]+"$`)

// readProperty is readValue, but spells a checksum as Chef computes it. A recipe
// may give it in capitals.
func readProperty(w *jsontext.Walker, name string) string {
	value := readValue(w)
	if name != "checksum" {
		return value
	}
	if lower := strings.ToLower(value); lower != value && hexString().MatchString(value) {
		return lower
	}
	return value
}
