package content

import "slices"

// salvage looks for the versions that no diff leads to from one at hand.
func (l *Library) salvage() {
	shown := l.pieceTogether()
	l.tryDeclared()
	if n := len(l.changes); n > 0 && l.now != "" {
		for _, c := range l.changes[max(0, n-2):] { // the last may be a look at an earlier version
			l.undoEdit(c.To, shown[c.To], Change{From: l.now, To: l.now})
		}
	}
	for i := len(l.changes) - 1; i > 0; i-- {
		l.undoEdit(l.changes[i-1].To, shown[l.changes[i-1].To], l.changes[i])
	}
}

// pieceTogether collects the lines that the diffs show. Of a short file they show all.
// It returns those of the versions after which the diffs break off.
func (l *Library) pieceTogether() (shown map[string]Text) {
	var sheet Sheet
	sum := ""
	shown = map[string]Text{}
	for _, c := range l.changes {
		before := sheet
		if c.From != sum && len(sheet.Text) > 0 {
			shown[sum] = sheet.Text
		}
		if c.From != sum || c.Diff == "" && c.From != c.To {
			sheet = Sheet{}
		}
		if sheet = sheet.patched(c.Diff, Author{}); c.To == sum {
			sheet = before.filled(sheet)
		}
		if sum = c.To; c.Diff == "" || sum == "" || slices.Contains(sheet.Text, "") || l.rebuild(sum) {
			continue
		}
		if text, ok := patch(sheet.Text, nil, l.trial(sum)); ok {
			l.keep(sum, text)
		}
	}
	if len(sheet.Text) > 0 {
		shown[sum] = sheet.Text
	}
	return shown
}

// maxDeclared is for how many of the last lost versions the declarations are searched.
const maxDeclared = 32

func (l *Library) tryDeclared() {
	searched := map[string]bool{"": true}
	for _, c := range slices.Backward(l.changes) {
		if c.Declared == nil || searched[c.To] || len(searched) > maxDeclared || l.rebuild(c.To) {
			continue
		}
		searched[c.To] = true
		for value := range c.Declared {
			if text := (Text{value + "\n"}); l.trial(c.To).passesSomehow(text) {
				l.keep(c.To, Split(text[0]))
				break
			} else if l.trial(c.To).passes(Text{value}) {
				l.keep(c.To, Split(value))
				break
			}
		}
	}
}
