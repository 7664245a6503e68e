package tail

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"math/rand/v2"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"testing"
)

// Only a cut that is known for one lets a file that is still being compressed wait.
func TestEveryCutOfCompressedDataIsNoticed(t *testing.T) {
	text := msgs(1, 3)
	for _, c := range compressors {
		t.Run(c.name, func(t *testing.T) {
			data := compressedBy(t, text, c.name)
			for cut := magicSize; cut <= len(data); cut++ {
				r, err := inflated(bytes.NewReader(data[:cut]))
				if err != nil {
					t.Fatal(err)
				}
				got, err := io.ReadAll(r)
				if cut == len(data) && (err != nil || string(got) != text) {
					t.Errorf("whole: %d bytes, %v", len(got), err)
				}
				if cut < len(data) && (!errors.Is(err, io.ErrUnexpectedEOF) || !strings.HasPrefix(text, string(got))) {
					t.Errorf("cut at %d of %d: %d bytes, %v", cut, len(data), len(got), err)
				}
			}
		})
	}
}

func compressedBy(t *testing.T, text, program string, options ...string) []byte {
	t.Helper()
	cmd := exec.Command(program, append(options, "-c")...)
	cmd.Stdin = strings.NewReader(text)
	data, err := cmd.Output()
	if errors.Is(err, exec.ErrNotFound) {
		t.Skip(err)
	} else if err != nil {
		t.Fatal(err)
	}
	return data
}

// inflate returns the text of data, the bytes allocated for it, and its fault.
func inflate(t *testing.T, data []byte) (text string, allocated uint64, fault string) {
	t.Helper()
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	r, err := inflated(bytes.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	got, err := io.ReadAll(r)
	runtime.ReadMemStats(&after)
	if damage, ok := errors.AsType[inflateError](err); ok {
		fault = damage.fault()
	} else if err != nil {
		t.Fatal(err)
	}
	return string(got), after.TotalAlloc - before.TotalAlloc, fault
}

func TestEveryLayoutOfXZIsRead(t *testing.T) {
	noise := make([]byte, 150_000) // which xz stores as it is
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	text := msgs(1, 2000) + string(noise) + msgs(1, 2000)
	for _, options := range []string{"-0", "-1 --check=none", "-1 --check=crc32 --block-size=1001", "-1 --check=sha256 -T2 --block-size=50000"} {
		data := compressedBy(t, text, "xz", strings.Fields(options)...)
		if got, _, fault := inflate(t, slices.Concat(data, make([]byte, 8), data)); got != text+text || fault != "" {
			t.Errorf("%s: %d of %d bytes, %s", options, len(got), 2*len(text), fault)
		}
	}
}

func TestAHeaderCannotAskForMuchMemory(t *testing.T) {
	text := msgs(1, 3)
	withDictionary := func(code byte) []byte {
		data := compressedBy(t, text, "xz", "-0", "-T1")
		data[16] = code
		binary.LittleEndian.PutUint32(data[20:], crc32.ChecksumIEEE(data[12:20]))
		return data
	}
	largest, tooLarge := withDictionary(30), withDictionary(37)
	frame := compressedBy(t, text, "zstd")
	window := slices.Concat(frame[:5], []byte{19 << 3}, frame[6:]) // 512 MiB
	for name, c := range map[string]struct {
		data        []byte
		text, fault string
	}{
		"xz":                {tooLarge, "", "dictionary size of 1536 MiB, over the limit of 128 MiB"},
		"xz, a later block": {slices.Concat(largest, tooLarge), text, "dictionary size of 1536 MiB"},
		"xz, short blocks":  {bytes.Repeat(largest, 50), strings.Repeat(text, 50), ""},
		"zstd":              {slices.Concat(frame, window), text, "window size over the limit of 128 MiB"},
	} {
		got, allocated, fault := inflate(t, c.data)
		if got != c.text || !strings.Contains(fault, c.fault) || (fault == "") != (c.fault == "") || allocated > 16<<20 {
			t.Errorf("%s: %d bytes read, %d allocated, fault %q", name, len(got), allocated, fault)
		}
	}
}
