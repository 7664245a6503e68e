package tail

import (
	"bytes"
	"errors"
	"io"
	"os/exec"
	"strings"
	"testing"
)

// Only a cut that is known for one lets a file that is still being compressed wait.
func TestEveryCutOfCompressedDataIsNoticed(t *testing.T) {
	text := msgs(1, 3)
	for _, c := range compressors {
		t.Run(c.name, func(t *testing.T) {
			cmd := exec.Command(c.name, "-c")
			cmd.Stdin = strings.NewReader(text)
			data, err := cmd.Output()
			if errors.Is(err, exec.ErrNotFound) {
				t.Skip(err)
			} else if err != nil {
				t.Fatal(err)
			}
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
