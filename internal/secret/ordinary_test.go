package secret

import (
	"bytes"
	"compress/gzip"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"
)

// BenchmarkOrdinaryText masks the system's documentation, which has next to no
// secrets, and reports how many lines in a million that touches.
func BenchmarkOrdinaryText(b *testing.B) {
	m, lines, touched := NewMasker(Known{}, nil), 0, 0
	for b.Loop() {
		_ = filepath.WalkDir("/usr/share/doc", func(path string, entry fs.DirEntry, err error) error {
			if err != nil || !entry.Type().IsRegular() {
				return nil
			}
			text := readText(path)
			masked := strings.Split(m.Text(text, Context{Path: path}), "\n")
			for i, line := range strings.Split(text, "\n") {
				if lines++; masked[i] != line {
					touched++
				}
			}
			return nil
		})
	}
	if lines == 0 {
		b.Skip("there is no /usr/share/doc")
	}
	b.ReportMetric(float64(lines)/float64(b.N), "lines")
	b.ReportMetric(1e6*float64(touched)/float64(lines), "touched/million")
}

// readText returns "" for a file that cannot be read, or is no text.
func readText(path string) string {
	data, _ := os.ReadFile(path)
	if unzipped, err := gzip.NewReader(bytes.NewReader(data)); err == nil {
		data, _ = io.ReadAll(unzipped)
	}
	if !utf8.Valid(data) || bytes.IndexByte(data, 0) >= 0 {
		return ""
	}
	return string(data)
}
