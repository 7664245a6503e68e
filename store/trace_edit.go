package store

import (
	"hash/crc32"
	"maps"
	"slices"

	"runlog/store/internal/kv"
	"runlog/store/internal/wire"
)

// Edit is the change of a recipe, attributes file, library, resource, provider,
// definition or template from one version to the next that a run saw. A file
// that is new or gone has none.
type Edit struct {
	// File, From and To are a CookbookFile's name, and its digests before and after.
	File, From, To string
	// Diff is a unified diff from its first "@@" on. Where it is "", Withheld says
	// why: "sensitive", "blocked", "secret", "binary", "size", or "unused" for a
	// template that no resource has rendered, so that it may be a sensitive one's.
	Diff, Withheld string
	// Hunks has every run of changed lines, in order, with or without a Diff. It is
	// empty when they are unknown, which only "binary" and "size" can cause.
	Hunks []Hunk
}

// Hunk is one run of changed lines, without context.
type Hunk struct {
	Old, New Lines
	// Inert says that only comments and white space differ, so that the code does
	// the same. In a template, only ERB comments count.
	Inert bool
}

// Lines is the span of a hunk in one version of the file.
type Lines struct {
	// Line is the first one. When Count is zero, it is the line after the gap.
	Line, Count int
	// Statements has each statement that holds a changed line of code of this span, the
	// shortest first, so an inner one comes before those around it. The other span
	// tells about a gap. Outlined says that the list is whole: it is false in a
	// template, in a file that does not parse, and in a very long hunk.
	Statements []Statement
	Outlined   bool
}

// StatementKind says what a Statement does, as far as its text tells.
type StatementKind uint8

const (
	// OtherStatement is a call, a condition, a loop, a class and so on.
	OtherStatement StatementKind = iota
	// ResourceStatement declares a resource, whose SourceLine is among its lines.
	ResourceStatement
	// EditStatement is an edit_resource or a find_resource, with a Touch among its lines.
	EditStatement
	// WriteStatement writes an attribute, with a Write's At among its lines.
	WriteStatement
	// MethodStatement is a def, and First is the Def of a call to it.
	MethodStatement
	// VariableStatement assigns a variable or a constant, which any later line may use.
	VariableStatement
	statementKinds
)

// Statement is a statement of Ruby with its lines, those of its blocks included.
type Statement struct {
	Kind        StatementKind
	First, Last int
}

// editTable: file, old digest, checksum of the value -> an aside, and where in it
// the rest of the edit starts. An edit is logged once, so it is filed by what it leads
// from and not by its run.
const editTable = "edits"

// maxEditSearch bounds the versions of one file that Edits looks at.
const maxEditSearch = 4096

// Edits returns the shortest chain of edits that leads from one digest of a file
// to another, or nil when a link is not on record.
func (r *Reader) Edits(file, from, to string) []*Edit {
	chains := map[string][]*Edit{from: nil}
	for queue := []string{from}; len(queue) > 0 && len(chains) < maxEditSearch && chains[to] == nil; queue = queue[1:] {
		for _, value := range r.table(editTable).Ascend(string(editKey(file, queue[0])), "") {
			place := wire.NewReader(value)
			in := r.cache.decoder.on(r.aside(place))
			if place.More() {
				in.Take(place.UpTo(len(in.Peek())))
			}
			e := &Edit{File: file, From: queue[0]}
			in.Into(&e.To, &e.Withheld, &e.Diff)
			e.Hunks = readEach(in, nil, readHunk)
			kv.Must(in.Err(), editTable, 0)
			if _, known := chains[e.To]; !known {
				chains[e.To] = append(slices.Clip(chains[e.From]), e)
				queue = append(queue, e.To)
			}
		}
	}
	return chains[to]
}

// addEdits packs a run's edits together, as each is too short to compress well.
func (w *Writer) addEdits(edits []*Edit) {
	const enough = 16 << 10 // to unpack for the sake of one
	for len(edits) > 0 {
		var batch wire.Writer
		starts := map[string]int{}
		for ; len(edits) > 0 && len(batch) < enough; edits = edits[1:] {
			e, start := edits[0], len(batch)
			batch.Text(e.To, e.Withheld, e.Diff)
			writeEach(&batch, e.Hunks, writeHunk)
			key := editKey(e.File, e.From)
			key.Uint32(crc32.ChecksumIEEE(batch[start:]))
			if _, known := w.table(editTable).Get(string(key)); known {
				batch = batch[:start]
			} else {
				starts[string(key)] = start
			}
		}
		if len(batch) == 0 {
			return
		}
		number := w.putAside(batch)
		for _, key := range slices.Sorted(maps.Keys(starts)) {
			place := slices.Clip(number)
			place.Len(starts[key])
			w.table(editTable).Put(key, string(place))
		}
	}
}

func editKey(file, from string) (key wire.Writer) {
	key.Text(file, from)
	return key
}

func writeHunk(w *wire.Writer, h Hunk) {
	w.Flags(h.Inert, h.Old.Outlined, h.New.Outlined)
	for _, span := range [...]Lines{h.Old, h.New} {
		writeInts(w, span.Line, span.Count)
		writeEach(w, span.Statements, func(w *wire.Writer, s Statement) {
			w.Len(int(s.Kind))
			writeInts(w, s.First, s.Last)
		})
	}
}

func readHunk(r *decoder) (h Hunk) {
	r.Flags(&h.Inert, &h.Old.Outlined, &h.New.Outlined)
	for _, span := range [...]*Lines{&h.Old, &h.New} {
		readInts(r, &span.Line, &span.Count)
		span.Statements = readEach(r, nil, func(r *decoder) Statement {
			s := Statement{Kind: StatementKind(r.UpTo(int(statementKinds - 1)))}
			readInts(r, &s.First, &s.Last)
			return s
		})
	}
	return h
}
