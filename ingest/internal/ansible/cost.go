package ansible

import (
	"strings"

	"runlog/ingest/internal/budget"
)

// maxShared is the length at which a play's name or file, or the controller's name,
// is cut. The results of other messages repeat them, and no budget could tell.
const maxShared = 512

func shared(text string) string {
	if len(text) > maxShared {
		return strings.ToValidUTF8(text[:maxShared], "")
	}
	return text
}

// valueCost is what one field of a result costs to take apart. Over MQTT a result
// can come as a string, which was not counted with the message's values.
const valueCost = 32

// spend pays for the runs and the actions that Assemble will make of the message.
func (m *message) spend(b *budget.Budget) error {
	hosts := map[string]bool{}
	for host := range m.stats {
		hosts[host] = true
	}
	for _, r := range m.results {
		if hosts[r.host] = true; !r.isPosix() {
			b.Spend(valueCost * strings.Count(r.value.Raw, ","))
		}
		for range 1 + r.value.Get("results.#").Int() {
			b.Spend(budget.Large, r.name, r.name, r.source, r.play, r.taskID)
		}
	}
	for range hosts {
		b.Spend(budget.Run, m.playID, m.session)
	}
	return b.Err()
}
