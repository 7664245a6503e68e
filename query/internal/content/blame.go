package content

// Blame returns the version that the last of some changes left, with its authors.
// They are the library's own up to some point, and may end in other looks.
func (l *Library) Blame(changes []Change) Sheet {
	var sheet Sheet
	sum := ""
	for i, c := range changes {
		left, disturbed := sheet, c.From != sum
		if disturbed {
			sheet = l.found(left, c, i)
		}
		switch {
		case c.To == c.From && c.To != "":
		case !disturbed || c.AfterGap:
			sheet = l.rewritten(sheet, c, i)
		// A line that is merely put back keeps its first author.
		case c.To == sum && sum != "":
			sheet = left.filled(l.rewritten(sheet, c, i))
		default:
			sheet = l.rewritten(sheet, c, i).inherit(left)
		}
		sum = c.To
	}
	return sheet
}

// found returns the file as change i found it, which is not as it had been left.
func (l *Library) found(left Sheet, c Change, i int) Sheet {
	text, ok := l.Get(c.From)
	switch {
	case !ok:
		return Sheet{}
	case left.Whole:
		return wholeSheet(text, Author{int32(i), Found}).inherit(left)
	}
	return wholeSheet(text, Author{}).inherit(left)
}

// rewritten returns the file as change i left it.
func (l *Library) rewritten(found Sheet, c Change, i int) Sheet {
	wrote := Author{int32(i), Wrote}
	text, ok := l.Get(c.To)
	switch {
	case ok && found.Whole:
		return wholeSheet(text, wrote).inherit(found)
	case ok && c.Diff != "":
		return wholeSheet(text, Author{}).inherit(found.patched(c.Diff, wrote))
	case ok && len(text) == 1:
		return wholeSheet(text, wrote)
	case ok:
		return wholeSheet(text, Author{})
	case c.Diff != "":
		return found.patched(c.Diff, wrote)
	case isEmpty(c.From):
		return Sheet{rest: wrote}
	}
	return Sheet{}
}
