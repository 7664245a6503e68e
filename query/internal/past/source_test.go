package past

import (
	"slices"
	"testing"

	"runlog/store"
)

func edited(line, count int, statements ...store.Statement) store.Lines {
	return store.Lines{Line: line, Count: count, Statements: statements, Outlined: true}
}

func TestHowAnEditBearsOnAResource(t *testing.T) {
	statement := func(kind store.StatementKind, first, last int) store.Statement {
		return store.Statement{Kind: kind, First: first, Last: last}
	}
	// The resource is declared on lines 10 to 13, in a loop of lines 9 to 20.
	own, loop := statement(store.ResourceStatement, 10, 13), statement(store.OtherStatement, 9, 20)
	for name, c := range map[string]struct {
		span store.Lines
		want Bearing
	}{
		"its own property":       {edited(11, 1, statement(store.OtherStatement, 11, 11), own, loop), Upon},
		"the head of its loop":   {edited(9, 1, loop), Upon},
		"another in its loop":    {edited(16, 1, statement(store.OtherStatement, 16, 16), statement(store.ResourceStatement, 15, 17), loop), Apart},
		"a variable above":       {edited(2, 1, statement(store.VariableStatement, 2, 2)), Near},
		"a variable below":       {edited(30, 1, statement(store.VariableStatement, 30, 30)), Beyond},
		"an attribute's write":   {edited(3, 1, statement(store.WriteStatement, 3, 3)), Apart},
		"a file that is unread":  {store.Lines{Line: 30, Count: 1}, Near},
		"the gap of a new line":  {edited(11, 0), Apart},
		"a comment with no code": {edited(1, 1), Apart},
	} {
		if got := bearing("site/recipes/default.rb", c.span, []int{10}); got != c.want {
			t.Errorf("%s: bearing %d, want %d", name, got, c.want)
		}
	}
}

func TestAnOriginPassesOverALeadingComment(t *testing.T) {
	loop := store.Statement{First: 2, Last: 9}
	if got := firstCode(edited(4, 3, store.Statement{First: 6, Last: 6}, loop)); got != 6 {
		t.Errorf("line %d, want 6", got)
	}
	if got := firstCode(edited(4, 2, loop)); got != 4 {
		t.Errorf("inside one statement: line %d, want 4", got)
	}
}

func TestLinesMoveWithAnEdit(t *testing.T) {
	e := &store.Edit{Hunks: []store.Hunk{{Old: edited(2, 0), New: edited(2, 3)}, {Old: edited(5, 2), New: edited(8, 1)}}}
	if got := moved([]int{1, 3, 6, 9}, e, false); !slices.Equal(got, []int{1, 6, 8, 11}) {
		t.Errorf("forwards: %v", got)
	}
	if got := moved([]int{1, 6, 11}, e, true); !slices.Equal(got, []int{1, 3, 9}) {
		t.Errorf("backwards: %v", got)
	}
}
