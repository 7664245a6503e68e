package codec

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"runlog/store/internal/wire"
)

// learn cuts each message against the one before, and stores the learner in between.
func learn(messages ...[]byte) (s *Skeleton, v *Values) {
	var state wire.Writer
	for _, message := range messages {
		l := ReadLearner(wire.NewReader(string(state)))
		s, v, _ = l.Cut(message, s)
		state = nil
		l.Write(&state)
	}
	return s, v
}

// roundTrip stores next as the archive would after before, and reads it back.
func roundTrip(t *testing.T, before, next []byte) (stored int) {
	t.Helper()
	first, _ := learn(before)
	learned, ref := learn(before, next, before, next)
	for _, message := range [][]byte{next, before} {
		s := learned
		values, ok := s.Match(message)
		if !ok {
			s, values, _ = new(Learner).Cut(message, learned)
		}
		against := ref
		if !values.Fits(ref) {
			against = nil
		}
		packed, encoded := Pack(nil, Delta(first.Text, s.Text)), values.Append(nil, against)
		stored = len(encoded)
		delta, err := Unpack(packed, nil)
		if err != nil {
			t.Fatal(err)
		}
		text, err := Patch(nil, first.Text, delta)
		if err != nil {
			t.Fatal(err)
		}
		in := wire.NewReader(string(encoded))
		got, err := NewSkeleton(text).Fill(nil, ReadValues(in, against))
		if err != nil || in.Err() != nil || !bytes.Equal(got, message) {
			t.Fatalf("got %q (%v, %v), want %q", got, err, in.Err(), message)
		}
	}
	return stored
}

func FuzzRoundTrip(f *testing.F) {
	f.Add(`{"a":"007","t":"2026-11-02T03:00:06Z","n":1.05}`, `{"a":"000","t":"2026-11-02T03:30:04Z","n":12.5}`)
	f.Add(`{"id":"94507bba-d55e-4549-921c-2c1c2a47413a"}`, `{"id":"94507BBA-d55e-4549-921c-2c1c2a47413b"}`)
	f.Add(`{"id":"94507bba-d55e-4549-921c-2c1c2a47413a"}`, `{"id":"dd814da5-d55e-4549-921c-2c1c2a47413b"}`)
	f.Add(`{"n": 1}`, `{"n": 123456789012345678901234567890}`)
	f.Add("\x00\x01\"a\":1\x02", "\x03\"a\":2\x00")
	f.Add(strings.Repeat("a long enough line, ", 40), strings.Repeat("a long enough line; ", 41))
	f.Add(`{"a":"#<Proc:0x00007f0a8f9c5d88>","n":1}`, `{"a":"#<Proc:0x0fffffffffffffff>:0x0123abcD","n":2}`)
	f.Add(`[["x",1794733201945616778]]`, `[["x",0004735001008278228]]`)
	f.Add("\x00\x10\x00\x11:0x00000000\x00", `{"a":[`+strings.Repeat(`{"n":"01"},`, 20)+"\x00")
	f.Add("", "x")
	f.Fuzz(func(t *testing.T, before, next string) { roundTrip(t, []byte(before), []byte(next)) })
}

func FuzzDecodersRefuseGarbage(f *testing.F) {
	f.Add("\x00\x00\x03\xff\xff", "a\x01b\x02c\x03")
	f.Fuzz(func(t *testing.T, data, text string) {
		if out, err := Patch(nil, []byte(text), data); err == nil && len(out) > len(data)*(len(text)+1) {
			t.Fatalf("%d bytes from nothing", len(out))
		}
		in := wire.NewReader(data)
		if values := ReadValues(in, nil); in.Err() == nil {
			if out, err := NewSkeleton([]byte(text)).Fill(nil, values); err == nil && len(out) > 64*len(text) {
				t.Fatalf("%d bytes from a skeleton of %d", len(out), len(text))
			}
		}
	})
}

func TestNumbersKeepTheirExtremes(t *testing.T) {
	numbers := []int64{0, -1, 1, math.MaxInt64, math.MinInt64, 1 << 32, 1<<32 + 9, 0, 0, 1793588406123456789}
	for _, ref := range [][]int64{nil, numbers, slices.Repeat([]int64{math.MinInt64}, len(numbers))} {
		in := wire.NewReader(string(AppendNumbers(nil, numbers, ref)))
		if got := ReadNumbers(in, ref); in.Err() != nil || !slices.Equal(got, numbers) {
			t.Errorf("against %v: got %v, %v", ref, got, in.Err())
		}
	}
}

// message has one run id among many other ids, and a reading for each of them.
func message(run, shift int) []byte {
	out := fmt.Appendf(nil, `{"id":"%08x-d55e-4549-921c-2c1c2a47413a","items":[`, run)
	for i := range 200 {
		out = fmt.Appendf(out, `{"id":"/etc/file%d","mode":"0644","took":"%d"},`, i, i+shift*(i%3))
	}
	return append(out, "{}]}"...)
}

func TestOnlyRestlessValuesAreCutOut(t *testing.T) {
	s, values := learn(message(1, 0), message(2, 40), message(3, 5), message(4, 20))
	if len(values.Numbers) != 200 || len(values.uuids) != 1 {
		t.Fatalf("cut out %d numbers and %d ids, want 200 and 1", len(values.Numbers), len(values.uuids))
	}
	if _, ok := s.Match(message(3, 7)); !ok {
		t.Error("the next steady message does not match the skeleton")
	}
	if stored := roundTrip(t, message(1, 0), message(2, 40)); stored > 300 {
		t.Errorf("the values of a steady message take %d bytes", stored)
	}
}

func TestDeltaOfAnInsertionIsSmall(t *testing.T) {
	base := message(1, 0)
	target := slices.Concat(base[:3000], []byte("inserted"), base[3000:7000], base[7100:])
	if delta := Delta(base, target); len(delta) > 64 {
		t.Errorf("the delta takes %d bytes", len(delta))
	}
}

func TestAKeyThatChangedOnceGetsNoSlots(t *testing.T) {
	if _, v := learn(message(1, 0), message(2, 40), message(3, 40), message(4, 0), message(5, 0)); len(v.Numbers) != 0 {
		t.Errorf("cut out %d numbers", len(v.Numbers))
	}
}

func TestAKeyThatHasSettledLosesItsSlots(t *testing.T) {
	s, ref := learn(message(1, 0), message(2, 40), message(3, 5), message(4, 20))
	for shift, want := range map[int]bool{20: true, 21: false} {
		v, _ := s.Match(message(5, shift))
		settled, fewer := s.Settle(message(5, shift), v, ref)
		if (settled != nil) != want || want && (len(fewer.Numbers) != 0 || len(fewer.uuids) != 1) {
			t.Errorf("with the shift %d, the values are %+v", shift, fewer)
		}
	}
}

// timed has a clock that climbs unevenly, with the address of an object after each reading.
func timed(run int) (message []byte, clock []int64) {
	for i := range 200 {
		clock = append(clock, int64(2000+300*run+i*i/4+(i*run)%3))
		message = fmt.Appendf(message, `{"at":%d,"note":"a value that is only known later: #<Proc:0x%016x>"},`, clock[i], 0x7f00<<32+run<<28+40*i)
	}
	return message, clock
}

func TestASeriesStaysTogetherAndCostsOnlyItsJitter(t *testing.T) {
	var messages [][]byte
	for run := range 4 {
		m, _ := timed(run)
		messages = append(messages, m)
	}
	s, ref := learn(messages...)
	next, clock := timed(7)
	v, ok := s.Match(next)
	if !ok || v.Index(clock) < 0 {
		t.Fatalf("matched: %v, with %v", ok, v)
	}
	if stored := len(v.Append(nil, ref)); stored > 150 {
		t.Errorf("400 numbers take %d bytes", stored)
	}
}

func TestColonsAndClocksAreFoundAtEveryPlace(t *testing.T) {
	const clock = "1798141026151656731"
	for at := range 70 {
		lead := strings.Repeat("\xba;", at)[:at]
		want := uint64(0b101) << at
		if got := colons([]byte(lead + ":9:")); got != want {
			t.Errorf("at %d, the colons are %b", at, got)
		}
		text := lead + clock + "]" + clock + "] 1" + clock + "] " + clock + ", " + clock[1:] + "]" + clock
		if got := appendClocks(nil, []byte(text)); !slices.Equal(got, []span{{at, at + 19, 0}, {at + 20, at + 39, 0}}) {
			t.Errorf("at %d, the clocks are %v", at, got)
		}
	}
}
