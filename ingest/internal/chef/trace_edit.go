package chef

import (
	"github.com/tidwall/gjson"

	"runlog/ingest/internal/jsontext"
	"runlog/store"
)

var statementKinds = map[string]store.StatementKind{
	"resource": store.ResourceStatement, "edit": store.EditStatement, "write": store.WriteStatement,
	"method": store.MethodStatement, "variable": store.VariableStatement,
}

func readEdits(files gjson.Result) []*store.Edit {
	var edits []*store.Edit
	for file, edit := range members(files) {
		f := edit.Map()
		e := &store.Edit{File: shortName(file), From: shortName(f["from"]), To: shortName(f["to"]),
			Diff: jsontext.String(f["diff"]), Withheld: shortName(f["withheld"])}
		for hunk := range elements(f["hunks"]) {
			e.Hunks = append(e.Hunks, store.Hunk{Old: readLines(hunk.Get("old")), New: readLines(hunk.Get("new")),
				Inert: hunk.Get("inert").Bool()})
		}
		edits = append(edits, e)
	}
	return edits
}

// readLines reads a first line, a count and, where they are known, the statements.
func readLines(v gjson.Result) store.Lines {
	statements := v.Get("2")
	lines := store.Lines{Line: natural(v.Get("0")), Count: natural(v.Get("1")), Outlined: statements.IsArray()}
	for s := range elements(statements) {
		lines.Statements = append(lines.Statements,
			store.Statement{Kind: statementKinds[s.Get("0").Str], First: natural(s.Get("1")), Last: natural(s.Get("2"))})
	}
	return lines
}
