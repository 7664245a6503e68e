package query

import (
	"slices"
	"strings"

	"runlog/store"
)

// dataBags suspects the data bag items whose digest changed. Only the drop-in
// records those.
func (c *change) dataBags() []*suspect {
	changes, _ := c.tracedChanges(store.DataBag, "data_bags")
	var suspects []*suspect
	for _, in := range changes {
		s := &suspect{Cause: Cause{Kind: kindDataBag, DataBag: in.Name, Summary: "data bag item " + in.Name + " changed"}, weight: 1}
		switch {
		case slices.ContainsFunc(c.steps(), func(step *store.Step) bool { return slices.Contains(step.DataBags, in.Name) }):
			s.read, s.Evidence, s.weight = readItself, "the resource read it", oddsRelease
		case slices.Contains(c.recipeReads(store.RecipeDataBags), in.Name):
			s.read, s.Evidence, s.weight = readAround, "its recipe read it", oddsRelease
		case slices.ContainsFunc(c.trace.Steps, func(step *store.Step) bool { return slices.Contains(step.DataBags, in.Name) }):
			continue // another resource read it for itself
		}
		// An item is only on record when it is read, so it can come and go unchanged.
		if in.Before == nil || in.After == nil {
			bag, _, _ := strings.Cut(in.Name, "/")
			if s.read == readUnknown {
				continue
			}
			s.Summary, s.read = "it read other items of data bag "+bag+" than before", readAround
		}
		suspects = append(suspects, s)
	}
	return suspects
}
