package report

import (
	"reflect"
	"sync"
)

// treatment is how the strings in a field of an answer are masked.
type treatment int

const (
	// asText is for a field that is not listed, so a new one is safe by default.
	asText treatment = iota
	// asName is never masked: a mask in a name breaks the answer, and gives the secret away.
	asName
	// asResource is for type[name] or a path. Only a name that is a command is masked.
	asResource
	// asSentence is for runlog's own words about names and values.
	asSentence
	// skipped is for a field that is not exported.
	skipped
)

// treatmentOf goes by a field's name, or by its type's and its own.
func treatmentOf(owner, field string) treatment {
	switch owner + "." + field {
	case "CookbookChange.Before", "CookbookChange.After", "IncludeChange.Before", "IncludeChange.After",
		"ResourceChange.Before", "ResourceChange.After":
		return asName
	case "BlameLine.Text": // Blame has masked it with the rest of its file
		return asName
	case "Reason.Text", "LastRejected.Cause", "Status.Error":
		return asSentence
	}
	switch field {
	case "Node", "Nodes", "Without", "Entity", "Entities", "Tool", "Tools", "ID", "RunID", "LastRun", "ComparedWith", "LostRuns", "InRuns",
		"Status", "LastStatus", "State", "Ending", "Kind", "Certainty", "Change", "Timing", "Class",
		"Type", "Action", "Module", "Path", "Files", "Source", "SourceLine", "OuterSourceLine", "OfLine", "Topic",
		"Cookbook", "CookbookVersion", "Version", "Identifier", "Commit", "Recipe", "RunList", "Item", "List", "Via",
		"Attribute", "Related", "Property", "Server", "Uncorrected", "Level", "Origin", "Through", "ThroughAt", "ReadIn", "GitLog", "Withheld", "DataBag",
		"Policy", "Policies", "Group", "Revision", "OtherRevisions", "Candidates", "Also",
		"OldDropIns", "OldDropInNodes", "Archive", "Place", "OldFile", "InFiles", "Unsearched":
		return asName
	case "Resource", "Name", "Parent", "By", "Of", "NotifiedBy", "ReadBy":
		return asResource
	case "Summary", "Bare", "Evidence", "Context", "Doubt", "NoDiff", "Sentence", "Heading", "Unread":
		return asSentence
	}
	return asText
}

// fieldPlan is what the walk needs to know of a struct.
type fieldPlan struct {
	treatments []treatment
	index      map[string]int // of the struct's own exported fields, by name
}

var fieldPlans sync.Map

func planFields(t reflect.Type) *fieldPlan {
	if l, ok := fieldPlans.Load(t); ok {
		return l.(*fieldPlan)
	}
	l := &fieldPlan{make([]treatment, t.NumField()), map[string]int{}}
	for i := range l.treatments {
		l.treatments[i] = skipped
		if f := t.Field(i); f.IsExported() || f.Anonymous && f.Type.Kind() == reflect.Struct {
			l.treatments[i], l.index[f.Name] = treatmentOf(t.Name(), f.Name), i
		}
	}
	fieldPlans.Store(t, l)
	return l
}

// answerStruct is a struct of an answer, whose fields are asked for by name.
type answerStruct struct {
	reflect.Value
	*fieldPlan
}

// field returns the zero Value where there is no such field.
func (s answerStruct) field(name string) reflect.Value {
	if i, ok := s.index[name]; ok {
		return s.Field(i)
	}
	return reflect.Value{}
}

// text returns a field that is a string or points to one, and else "".
func (s answerStruct) text(name string) string {
	if f := reflect.Indirect(s.field(name)); f.Kind() == reflect.String {
		return f.String()
	}
	return ""
}
