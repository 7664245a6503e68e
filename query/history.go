package query

import (
	"iter"

	"runlog/query/internal/past"
)

// History lists the changes to a resource, newest first.
func (q *Query) History(resource string, w Window) (List[Change], error) {
	machines, err := q.machines()
	if err != nil {
		return List[Change]{}, err
	}
	found, err := q.findResource(resource, machines)
	var sequences []iter.Seq[past.Sighting]
	for _, k := range found {
		sequences = append(sequences, k.Changes(w.Since, w.Until))
	}
	return answers(merge(sequences, past.LaterFirst, w.Limit), func(s past.Sighting) Change { return q.explain(s).about(resource) }), err
}
