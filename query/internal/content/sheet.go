package content

import "slices"

// Part is what a change had to do with a line.
type Part uint8

const (
	// Untold is for a line whose coming no change shows.
	Untold Part = iota
	// Wrote is for a line that the change wrote.
	Wrote
	// Found is for a line that the change found, and that the one before had not left.
	Found
)

// Author says how a line came into the file. Change is an index of the changes.
type Author struct {
	Change int32
	Part   Part
}

// Sheet is what is known of one version, with each line's author.
type Sheet struct {
	// Text has "" for a line that is unknown. Unless Whole, more may follow.
	Text    Text
	Authors []Author
	Whole   bool
	// rest is the author of the lines that may follow.
	rest Author
}

func wholeSheet(text Text, by Author) Sheet {
	return Sheet{Text: text, Authors: slices.Repeat([]Author{by}, len(text)), Whole: true}
}

func (s Sheet) line(i int) (string, Author) {
	if i < len(s.Text) {
		return s.Text[i], s.Authors[i]
	}
	return "", s.rest
}

func (s *Sheet) add(line string, by Author) {
	s.Text, s.Authors = append(s.Text, line), append(s.Authors, by)
}

// maxUnknown bounds the lines that a hunk's header can make a sheet grow by.
const maxUnknown = 1 << 20

// patched returns the sheet after a diff. Where that does not fit, only what it
// shows is known.
func (s Sheet) patched(diff string, by Author) Sheet {
	hunks := parseHunks(diff, false)
	if next, ok := s.apply(hunks, by); ok {
		return next
	}
	next, _ := Sheet{}.apply(hunks, by)
	return next
}

func (s Sheet) apply(hunks []hunk, by Author) (Sheet, bool) {
	next := Sheet{Text: make(Text, 0, len(s.Text)), Authors: make([]Author, 0, len(s.Text)), rest: s.rest}
	at := 0
	for _, h := range hunks {
		if h.start < at || h.start > len(s.Text)+maxUnknown {
			return Sheet{}, false
		}
		for ; at < h.start; at++ {
			next.add(s.line(at))
		}
		for _, o := range h.ops {
			if o.role == added {
				next.add(o.text+"\n", by)
				continue
			}
			line, author := s.line(at)
			if at++; line != "" && Bare(line) != Bare(o.text) {
				return Sheet{}, false
			} else if o.role == kept {
				next.add(o.text+"\n", author)
			}
		}
	}
	for ; at < len(s.Text); at++ {
		next.add(s.line(at))
	}
	return next, true
}

// filled returns the sheet with the lines that only another of the same version knows.
func (s Sheet) filled(other Sheet) Sheet {
	if s.Whole {
		return s
	}
	next := Sheet{rest: s.rest}
	for i := range max(len(s.Text), len(other.Text)) {
		line, author := s.line(i)
		if line == "" {
			line, _ = other.line(i)
		}
		next.add(line, author)
	}
	return next
}

// inherit gives the lines that an earlier sheet has too their authors there. With
// lines missing on a side, one that is repeated could be any of its kind.
func (s Sheet) inherit(earlier Sheet) Sheet {
	repeats := map[string]int{}
	if !s.Whole || !earlier.Whole {
		for _, line := range slices.Concat(s.Text, earlier.Text) {
			repeats[Bare(line)]++
		}
	}
	align(earlier.Text, s.Text, func(i, j int) {
		if len(repeats) == 0 || repeats[Bare(s.Text[j])] == 2 {
			s.Authors[j] = earlier.Authors[i]
		}
	})
	return s
}
