package store

import (
	"runlog/store/internal/codec"
	"runlog/store/internal/kv"
	"runlog/store/internal/wire"
)

// maxSkeletonDepth bounds the chain back to a skeleton that is stored whole.
const maxSkeletonDepth = 64

type skeleton struct {
	*codec.Skeleton
	// first starts its chain.
	base, first uint32
	depth       int
}

func (r *Reader) skeleton(id uint32) *skeleton {
	type link struct {
		id, base uint32
		record   *wire.Reader
	}
	var chain []link
	base, cached := r.cache.skeletons.get(id)
	at := id
	for ; at != 0 && !cached; base, cached = r.cache.skeletons.get(at) {
		record := wire.NewReader(r.tx.Get(skeletonBucket, at))
		before := uint32(record.UpTo(int(at - 1)))
		chain, at = append(chain, link{at, before, record}), before
	}
	if len(chain) == 0 && cached {
		return base
	}
	var text, spare []byte
	s := &skeleton{base: chain[0].base, first: chain[len(chain)-1].id, depth: len(chain)}
	var words *codec.Dictionary
	if cached {
		text, s.depth, s.first, words = base.Text, s.depth+base.depth, base.first, r.words(base.first)
		r.cache.skeletons.drop(at) // readers move forwards, as writers do
	}
	for i := len(chain) - 1; i >= 0; i-- {
		delta := r.unpack(skeletonBucket, chain[i].id, chain[i].record, words)
		if chain[i].base == 0 {
			words = r.keepWords(s.first, delta)
		}
		if size := codec.PatchedSize(text, delta); cap(spare) < size {
			spare = make([]byte, 0, size+size/16)
		}
		next, err := codec.Patch(spare[:0], text, delta)
		kv.Must(err, skeletonBucket, chain[i].id)
		if spare, text = text, next; i == len(chain)-1 {
			spare = nil // the first text is the cache's
		}
	}
	s.Skeleton = codec.NewSkeleton(text)
	r.cache.skeletons.put(id, s, cap(text))
	return s
}

// words returns the dictionary of the chain that a skeleton starts. It is cached apart
// from the skeletons, as the nodes of a fleet share few chains.
func (r *Reader) words(first uint32) *codec.Dictionary {
	if words, cached := r.cache.words.get(first); cached || first == 0 {
		return words
	}
	record := wire.NewReader(r.tx.Get(skeletonBucket, first))
	record.UpTo(0)
	return r.keepWords(first, r.unpack(skeletonBucket, first, record, nil))
}

// keepWords is words, for a caller that has that skeleton's delta.
func (r *Reader) keepWords(first uint32, delta string) *codec.Dictionary {
	words, cached := r.cache.words.get(first)
	if !cached {
		words = codec.NewDictionary(delta)
		r.cache.words.put(first, words, 64+words.Size())
	}
	return words
}

// packedSkeleton is a new skeleton that is ready to be stored.
type packedSkeleton struct {
	skeleton
	delta, packed []byte
}

// packSkeleton takes s as delta from a base whose chain has those words, or else whole.
// It needs no Writer, so another core can do it.
func packSkeleton(s *codec.Skeleton, delta []byte, baseID uint32, base *skeleton, words *codec.Dictionary) *packedSkeleton {
	if baseID != 0 && base.depth < maxSkeletonDepth && len(delta) <= len(s.Text)/2 {
		return &packedSkeleton{skeleton{s, baseID, base.first, base.depth + 1}, delta, words.Pack(delta)}
	}
	delta = codec.Delta(nil, s.Text)
	return &packedSkeleton{skeleton{Skeleton: s, depth: 1}, delta, codec.Pack(nil, delta)}
}

func (w *Writer) addSkeleton(s *packedSkeleton) uint32 {
	var record wire.Writer
	record.Uint(uint64(s.base))
	id := w.appendPacked(skeletonBucket, record, s.packed)
	if s.base == 0 {
		s.first = id
		w.keepWords(id, string(s.delta))
	}
	w.cache.skeletons.put(id, new(s.skeleton), cap(s.Text))
	return id
}
