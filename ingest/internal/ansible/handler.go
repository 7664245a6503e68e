package ansible

import "strings"

// role is how sure it is that a result is a handler's.
type role int

const (
	task role = iota
	// unmarked is for output that would not mark a handler: the json callback's, and
	// jsonl's under a strategy that lets each host go at its own pace.
	unmarked
	probableHandler
	handler
)

// roleNames are those of store.Step.Timing.
var roleNames = [...]string{"", "unmarked", "probable handler", "handler"}

// guessRoles finds the handlers among a host's unmarked results. Ids count up as
// a playbook is loaded, and a play's handlers are loaded before its tasks but run
// after them. So do its post_tasks, which makes this a guess. Only the tasks in
// the play's own file count, as an include gets its ids when it runs; and a role's
// tasks are loaded before all others.
func guessRoles(results []*result) {
	lastID := map[string]string{} // by play
	for _, r := range results {
		switch file := sourceFile(r.source); {
		case r.role != unmarked:
		case r.source == r.playSource || !isCounted(r.taskID): // gathering facts gets its id late
		case r.taskID < lastID[r.playID] && (file == sourceFile(r.playSource) || !strings.Contains(file, "/tasks/")):
			r.role = probableHandler
		case file == sourceFile(r.playSource):
			lastID[r.playID] = max(lastID[r.playID], r.taskID)
		}
	}
}

func sourceFile(source string) string { return source[:max(strings.LastIndexByte(source, ':'), 0)] }
