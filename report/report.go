// Package report writes answers as tables, JSON, NDJSON or CSV. It masks secrets and
// escapes text, each in one place, and decides nothing.
//
// Each kind of answer has a file with a method of Printer, which hands render
// the answer, its layout as text and its CSV records.
package report

import (
	"fmt"
	"io"
	"sync"

	"runlog/internal/secret"
	"runlog/query"
)

// Format is a way to write an answer.
type Format string

// The formats. The zero Format is Table.
const (
	Table Format = "table"
	JSON  Format = "json"
	CSV   Format = "csv"
	// NDJSON is JSON with one line for each item of a list. Any other answer is one line.
	NDJSON Format = "ndjson"
)

// Options say how a Printer writes.
type Options struct {
	Format Format
	// Width is the number of columns that text must fit. At 0 nothing is cut or wrapped.
	Width int
	Color bool
	// FullDiffs keeps a table from cutting a long diff.
	FullDiffs bool
	// Secrets are the values to mask wherever they turn up, unless they are common
	// words. Marked ones are masked even then.
	Secrets, Marked []string
	// Rules are the operator's own, or nil.
	Rules *secret.Rules
	// Reveal turns all masking off.
	Reveal bool
}

// Printer writes answers.
type Printer struct {
	w       io.Writer
	options Options
	masker  func() *secret.Masker
}

// New returns a Printer that writes to w.
func New(w io.Writer, o Options) *Printer {
	return &Printer{w: w, options: o, masker: sync.OnceValue(func() *secret.Masker {
		if o.Reveal {
			return nil
		}
		return secret.NewMasker(secret.Known{Values: o.Secrets, Marked: o.Marked}, o.Rules)
	})}
}

// Safe returns text masked, escaped and on one line, for a message that is no
// answer, such as an error.
func (p *Printer) Safe(text string) string {
	return visible(p.masker().Text(text, secret.Context{Sentence: true}))
}

// Name returns a name as JSON has it: masked only if it is a resource's, and a command.
func (p *Printer) Name(name string) string { return maskResource(p.masker(), name) }

// SafeName is Name, escaped and on one line.
func (p *Printer) SafeName(name string) string { return visible(p.Name(name)) }

// render is the only way from an answer to the output, so no format ever sees
// an answer that was not masked.
func render[T any](p *Printer, answer T, text func(*page, T), records func(T) [][]string) error {
	return renderAs(p, answer, text, records, func(answer T) any { return answer })
}

// renderList is render for a list that a limit may have cut.
func renderList[T any](p *Printer, list query.List[T], text func(*page, []T), records func([]T) [][]string) error {
	return renderAs(p, list,
		func(pg *page, list query.List[T]) {
			text(pg, list.Items)
			if list.More {
				pg.footer(fmt.Sprintf("Only the first %d are shown; --limit 0 shows all.", len(list.Items)))
			}
		},
		func(list query.List[T]) [][]string { return records(list.Items) },
		func(list query.List[T]) any { return list.Items })
}

func renderAs[T any](p *Printer, answer T, text func(*page, T), records func(T) [][]string, document func(T) any) (err error) {
	answer = masked(p.masker(), answer)
	var out []byte
	switch p.options.Format {
	case JSON:
		out, err = encodeJSON(document(answer))
	case NDJSON:
		out, err = encodeLines(document(answer))
	case CSV:
		out, err = encodeCSV(records(answer))
	case Table, "":
		pg := &page{width: p.options.Width, color: p.options.Color, fullDiffs: p.options.FullDiffs}
		text(pg, answer)
		out, err = pg.out.Bytes(), pg.err
	default:
		err = fmt.Errorf("unknown format %q", p.options.Format)
	}
	if err != nil {
		return err
	}
	if _, err := p.w.Write(out); err != nil {
		return fmt.Errorf("cannot write the answer: %w", err)
	}
	return nil
}
