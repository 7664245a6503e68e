package query

import (
	"iter"

	"runlog/query/internal/past"
)

// History lists the changes to a resource, newest first.
func (q *Query) History(resource string, w Window) (List[Change], error) {
	return q.Histories([]string{resource}, w)
}

// Histories is History for several resources, in one list.
func (q *Query) Histories(resources []string, w Window) (List[Change], error) {
	machines, err := q.machines()
	if err != nil {
		return List[Change]{}, err
	}
	var sequences []iter.Seq[past.Sighting]
	for _, resource := range resources {
		found, err := q.findResource(resource, machines)
		if err != nil {
			return List[Change]{}, err
		}
		for _, k := range found {
			sequences = append(sequences, k.Changes(w.Since, w.Until))
		}
	}
	explain := q.explain
	if len(resources) == 1 {
		explain = func(s past.Sighting) Change { return q.explain(s).about(resources[0]) }
	}
	return answers(merge(sequences, past.LaterFirst, w.Limit), explain), nil
}
