package chef

import (
	"cmp"
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tidwall/gjson"

	"runlog/ingest/internal/budget"
	"runlog/ingest/internal/jsontext"
	"runlog/store"
)

// firstWithOrigins is the first version of the drop-in that records origins.
const firstWithOrigins = 2

var touchKinds = map[string]store.TouchKind{
	"declared": store.Declared, "found": store.Found, "edited": store.Edited, "queued": store.Queued,
}

// originParts are the fields that make a trace's origins.
type originParts struct {
	writes    *part[[]*part[[]*store.Write]]
	files     *part[[]*part[*store.LoadedFile]]
	walks     *part[[]*part[store.Place]]
	checkouts *part[[]*part[*store.Checkout]]
}

// readOrigins sets d.trace.withOrigins.
func (d *document) readOrigins(n *traceReader) {
	old, now := d.before.trace.origins, &d.trace.origins
	now.writes = readEach(n, old.writes, d.fields["writes"], n.readWrites)
	now.files = readEach(n, old.files, d.fields["loaded"], n.readLoadedFile)
	now.walks = readEach(n, old.walks, d.fields["walks"], func(v gjson.Result) store.Place {
		n.budget.Spend(budget.Small)
		return readPlace(v)
	})
	now.checkouts = readEach(n, old.checkouts, d.fields["git"], n.readCheckout)
	if d.trace.withOrigins = d.before.trace.withOrigins; *now != old && n.budget.Err() == nil {
		d.trace.withOrigins = new(*cmp.Or(d.trace.withOrigins, &store.Trace{}))
		d.trace.withOrigins.SetOrigins(&store.Origins{Writes: slices.Concat(values(now.writes.value)...),
			Files: values(now.files.value), Walks: values(now.walks.value), Checkouts: values(now.checkouts.value)})
	}
}

func values[T any](parts []*part[T]) (all []T) {
	for _, p := range parts {
		all = append(all, p.value)
	}
	return all
}

func (n *traceReader) readLoadedFile(file gjson.Result) *store.LoadedFile {
	n.budget.Spend(budget.Large)
	f := file.Map()
	return &store.LoadedFile{File: shortName(f["file"]), Recipe: shortName(f["recipe"]), IncludedAt: readPlace(f["included_at"]),
		IncludedBy: shortName(f["included_by"]), Reads: n.readReads(f["reads"], shortName(f["file"]))}
}

func (n *traceReader) readCheckout(git gjson.Result) *store.Checkout {
	n.budget.Spend(budget.Small)
	c := &store.Checkout{Dir: jsontext.String(git.Get("dir")), Commit: jsontext.String(git.Get("commit"))}
	for name, path := range members(git.Get("holds")) {
		c.Holds = append(c.Holds, store.Holding{Name: jsontext.String(name), Path: jsontext.String(path)})
	}
	return c
}

// readReads reads, for each file, lists of a line, a count of writes unless it is
// all of them, and names. The file "." is home.
func (n *traceReader) readReads(files gjson.Result, home string) []store.Read {
	reads, parts := n.reads[:0], n.parts
	for file, lines := range members(files) {
		name := shortName(file)
		if name == "." {
			name = home
		}
		paths := shorthand{budget: n.budget}
		for line := range elements(lines) {
			parts = slices.AppendSeq(parts[:0], elements(line))
			if len(parts) < 2 {
				continue
			}
			at, names := store.Read{At: store.Place{File: name, Line: natural(parts[0])}, Seen: store.AllWrites}, parts[1:]
			if names[0].Type == gjson.Number {
				at.Seen, names = natural(names[0]), names[1:]
			}
			reads = paths.appendReads(reads, at, names)
		}
	}
	n.reads, n.parts = reads, parts
	return append([]store.Read(nil), reads...)
}

// shorthand reads a series of dotted paths, in which ".d" after "a.b.c" is "a.b.d".
// A path that itself starts with a dot has another before it.
type shorthand struct {
	parent string
	budget *budget.Budget
}

func (s *shorthand) path(v gjson.Result) string {
	path := jsontext.String(v)
	switch {
	case strings.HasPrefix(path, ".."):
		path = path[1:]
	case strings.HasPrefix(path, "."):
		path = s.parent + path
	}
	path = bounded(path)
	s.parent = path[:max(0, strings.LastIndexByte(path, '.'))]
	return path
}

// appendReads appends a copy of at for each thing that names has.
func (s *shorthand) appendReads(reads []store.Read, at store.Read, names []gjson.Result) []store.Read {
	add := func(read store.Read) {
		if s.budget.Spend(budget.Small, read.Name, read.At.File) {
			reads = append(reads, read)
		}
	}
	for _, name := range names {
		if s.budget.Err() != nil {
			break
		}
		read := at
		switch {
		case name.Type == gjson.String:
			read.Name = s.path(name)
			add(read)
		case name.Get("item").Exists():
			read.Kind, read.Name, read.Key = store.DataBagRead, jsontext.String(name.Get("item")), jsontext.String(name.Get("key"))
			add(read)
		default:
			read.Kind, read.Name = store.LibraryCall, shortName(name.Get("library"))
			for line := range elements(name.Get("defs")) {
				read.Def = natural(line)
				add(read)
			}
		}
	}
	return reads
}

// readTouches takes a kind that it does not know for the vaguest one.
func (n *traceReader) readTouches(list gjson.Result) []store.Touch {
	var touches []store.Touch
	for touch := range elements(list) {
		if !n.budget.Spend(budget.Small) {
			break
		}
		kind, known := touchKinds[touch.Get("kind").Str]
		if !known {
			kind = store.Found
		}
		touches = append(touches, store.Touch{Kind: kind, Step: n.stepIndex(touch.Get("step")), At: readPlace(touch.Get("at")),
			Reads: n.readReads(touch.Get("reads"), "")})
	}
	return touches
}

func readPlace(v gjson.Result) store.Place {
	text := shortName(v)
	colon := strings.LastIndexByte(text, ':')
	if line, err := strconv.Atoi(text[colon+1:]); err == nil && colon > 0 && line > 0 {
		return store.Place{File: text[:colon], Line: line}
	}
	return store.Place{File: text}
}

func (n *traceReader) stepIndex(v gjson.Result) int {
	if v.Type != gjson.Number || v.Int() < 0 || n.upToSteps(v.Int()) == n.steps {
		return store.NoStep
	}
	return int(v.Int())
}

func shortName(v gjson.Result) string { return bounded(jsontext.String(v)) }

// bounded cuts a text that many records repeat, so that it cannot multiply.
func bounded(text string) string {
	if len(text) > maxPath {
		return strings.ToValidUTF8(text[:maxPath], "")
	}
	return text
}

func natural(v gjson.Result) int { return int(min(max(0, v.Int()), math.MaxInt32)) }

// elements yields nothing for a value that is no array.
func elements(v gjson.Result) iter.Seq[gjson.Result] {
	return func(yield func(gjson.Result) bool) {
		if v.IsArray() {
			v.ForEach(func(_, element gjson.Result) bool { return yield(element) })
		}
	}
}

// members yields nothing for a value that is no object.
func members(v gjson.Result) iter.Seq2[gjson.Result, gjson.Result] {
	return func(yield func(key, value gjson.Result) bool) {
		if v.IsObject() {
			v.ForEach(yield)
		}
	}
}
