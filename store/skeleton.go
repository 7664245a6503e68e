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
	base  uint32
	depth int
	words *codec.Dictionary // of its chain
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
	s := &skeleton{base: chain[0].base, depth: len(chain)}
	if cached {
		text, s.depth, s.words = base.Text, s.depth+base.depth, base.words
		r.cache.skeletons.drop(at) // readers move forwards, as writers do
	}
	for i := len(chain) - 1; i >= 0; i-- {
		delta := r.unpack(skeletonBucket, chain[i].id, chain[i].record, s.words)
		if chain[i].base == 0 {
			s.words = codec.NewDictionary(delta)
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
	s.remember(r, id)
	return s
}

func (s *skeleton) remember(r *Reader, id uint32) {
	r.cache.skeletons.put(id, s, cap(s.Text)+s.words.Size())
}

// packedSkeleton is a new skeleton that is ready to be stored.
type packedSkeleton struct {
	skeleton
	packed []byte
}

// packSkeleton takes s as delta from a base, or else whole. It needs no Writer, so
// another core can do it.
func packSkeleton(s *codec.Skeleton, delta []byte, baseID uint32, base *skeleton) *packedSkeleton {
	if baseID != 0 && base.depth < maxSkeletonDepth && len(delta) <= len(s.Text)/2 {
		return &packedSkeleton{skeleton{s, baseID, base.depth + 1, base.words}, base.words.Pack(delta)}
	}
	delta = codec.Delta(nil, s.Text)
	return &packedSkeleton{skeleton{s, 0, 1, codec.NewDictionary(string(delta))}, codec.Pack(nil, delta)}
}

func (w *Writer) addSkeleton(s *packedSkeleton) uint32 {
	var record wire.Writer
	record.Uint(uint64(s.base))
	id := w.appendPacked(skeletonBucket, record, s.packed)
	new(s.skeleton).remember(w.Reader, id)
	return id
}
