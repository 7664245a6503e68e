package ingest

import (
	"encoding/binary"
	"maps"
	"slices"

	"runlog/ingest/internal/tail"
	"runlog/store"
)

// pathKind says how a path came to be read.
type pathKind byte

const (
	namedFile pathKind = 'f' // read with its rotated siblings
	folder    pathKind = 'd'
	member    pathKind = 'm' // of a folder
	stream    pathKind = 's' // never remembered
)

// source is what the archive remembers about a path.
type source struct {
	kind  pathKind
	state tail.State
	// last is the run that came last in the file, to notice a clock going back.
	last runMark
	// hasAnsibleText says that Ansible writes its own text into the file too.
	hasAnsibleText bool
	// hasPieces says that it is a log of runs that come in many messages.
	hasPieces bool
	// afterLoss says that its old file was lost, and that no run has come since.
	afterLoss bool
	// stencils are those of its last Chef messages.
	stencils string
}

// flags are stored above the 32 bits of last.node.
func (s *source) flags() []*bool { return []*bool{&s.hasAnsibleText, &s.hasPieces, &s.afterLoss} }

const (
	firstFlag uint64 = 1 << 32
	// withStencils says that they come before the state, after their length.
	withStencils = firstFlag << 8
)

func (s source) begun() bool { return !s.state.Equal(tail.State{}) }

func (s source) encode() string {
	out := binary.AppendVarint([]byte{byte(s.kind)}, s.last.start)
	node := uint64(s.last.node)
	for i, set := range s.flags() {
		if *set {
			node |= firstFlag << i
		}
	}
	if s.stencils == "" {
		out = binary.AppendUvarint(out, node)
	} else {
		out = append(binary.AppendUvarint(binary.AppendUvarint(out, node|withStencils), uint64(len(s.stencils))), s.stencils...)
	}
	state, _ := s.state.MarshalBinary() // it cannot fail
	return string(append(out, state...))
}

// decodeSource forgets a state that it cannot read, which only means that the
// file is read again.
func decodeSource(value string) source {
	if value == "" {
		return source{kind: namedFile}
	}
	s, rest := source{kind: pathKind(value[0])}, []byte(value[1:])
	start, n := binary.Varint(rest)
	if n <= 0 {
		return s
	}
	node, m := binary.Uvarint(rest[n:])
	rest = rest[n+max(m, 0):]
	if size, n := binary.Uvarint(rest); node&withStencils != 0 && n > 0 && size <= uint64(len(rest)-n) {
		s.stencils, rest = string(rest[n:][:size]), rest[n:][size:]
	}
	if m <= 0 || s.state.UnmarshalBinary(rest) != nil {
		return source{kind: s.kind}
	}
	s.last = runMark{uint32(node), start}
	for i, set := range s.flags() {
		*set = node&(firstFlag<<i) != 0
	}
	return s
}

func readSources(r *store.Reader) map[string]source {
	all := map[string]source{}
	for path, value := range r.Sources() {
		all[path] = decodeSource(value)
	}
	return all
}

// maxWatched is how many files a query may look at. Beyond it, as with a Ganeti
// queue, it looks only at those that were named.
const maxWatched = 200

// Unread returns the files that were read before and have grown since.
func Unread(r *store.Reader) []string {
	var paths []string
	sources := readSources(r)
	for _, path := range slices.Sorted(maps.Keys(sources)) {
		s := sources[path]
		if s.kind != folder && (s.kind != member || len(sources) <= maxWatched) && tail.Unread(path, s.state) > 0 {
			paths = append(paths, path)
		}
	}
	return paths
}
