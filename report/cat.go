package report

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"runlog/internal/secret"
	"runlog/query"
)

// ErrMasked says that a file was not written, because masking would have altered it.
var ErrMasked = errors.New("it holds secrets, and a masked file must not be restored")

// Cat writes a file's bytes, in any Format. For a terminal they are masked and
// escaped. Anywhere else they are exact, or there are none and the error is ErrMasked.
func (p *Printer) Cat(v query.Version, terminal bool) error {
	text := p.maskFile(v.Path, v.Content, v.Sensitive)
	if terminal {
		text = visibleExcept(strings.ReplaceAll(text, "\r\n", "\n"), "\n\t")
	} else if text != v.Content {
		return ErrMasked
	}
	if _, err := io.WriteString(p.w, text); err != nil {
		return fmt.Errorf("cannot write the answer: %w", err)
	}
	return nil
}

// maskFile keeps every line break. It takes the whole file, as one line alone does
// not show that it is a part of a key.
func (p *Printer) maskFile(path, text string, sensitive bool) string {
	if !sensitive || p.options.Reveal {
		return p.masker().Text(text, secret.Context{Path: path})
	}
	var b strings.Builder
	for line := range strings.Lines(text) {
		b.WriteString(secret.Mask + line[len(strings.TrimSuffix(line, "\n")):])
	}
	return b.String()
}
