package report

import (
	"encoding/json"
	"strings"

	"github.com/tidwall/gjson"
)

// Outcome writes what a command did: the lines of sentence as a table, and the fields
// of result, a struct, as JSON or CSV.
func (p *Printer) Outcome(result any, sentence string) error {
	type outcome struct {
		Result   any
		Sentence string
	}
	return renderAs(p, outcome{result, sentence},
		func(pg *page, o outcome) {
			for line := range strings.SplitSeq(o.Sentence, "\n") {
				pg.paragraph(line, normal)
			}
		},
		func(o outcome) [][]string { return fieldRecords(o.Result) },
		func(o outcome) any { return o.Result })
}

// fieldRecords gives the JSON fields of a struct as a header and one record.
func fieldRecords(v any) [][]string {
	raw, _ := json.Marshal(v) // a result holds only numbers and text
	var names, values []string
	for name, value := range gjson.ParseBytes(raw).ForEach {
		names, values = append(names, name.Str), append(values, value.String())
	}
	return [][]string{names, values}
}
