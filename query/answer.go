// Package query turns the archive's records into answers: which runs there
// were, what they did, and why. Answers are plain structs whose JSON is the
// command line's contract. The package prints nothing and masks nothing.
package query

import (
	"encoding/json"
	"time"
)

// List is the first Items of a longer answer. More says that a limit cut it.
type List[T any] struct {
	Items []T
	More  bool
}

// Run is one execution of a tool on one node.
type Run struct {
	ID      string     `json:"run_id"`
	Node    string     `json:"node"`
	Entity  *string    `json:"entity_uuid"`
	Tool    string     `json:"tool"`
	Status  string     `json:"status"`
	Start   time.Time  `json:"start"`
	End     *time.Time `json:"end"`
	Total   int        `json:"total"`
	Updated int        `json:"updated"`
	Failed  int        `json:"failed"`
	DryRun  bool       `json:"dry_run"`
	// Partial marks a run of only part of the run list (chef-client -o).
	Partial bool `json:"partial"`
	// Ending tells odd runs apart: "killed" (unfinished, and a later run has
	// started), "never-converged" (failed before any resource), or "".
	Ending  string    `json:"ending,omitempty"`
	RunList []string  `json:"run_list"`
	Error   *RunError `json:"error"`
	Trail   Trail     `json:"trail"`
}

// RunError is why a run failed.
type RunError struct {
	Class   string `json:"class"`
	Message string `json:"message"`
	// Title and Sections are the tool's own explanation, which often says more
	// than the message: "No such cookbook: nosuch" for "412 Precondition Failed".
	Title    string         `json:"title,omitempty"`
	Sections []ErrorSection `json:"sections,omitempty"`
	// Source is the cookbook file and line that raised the error.
	Source string `json:"source,omitempty"`
}

// ErrorSection is one headed part of a RunError.
type ErrorSection struct {
	Heading string `json:"heading"`
	Text    string `json:"text"`
}

// RunDetail is a run with its actions, in the order in which they finished.
type RunDetail struct {
	Run
	Resources []Action `json:"resources"`
	// Events holds the action messages that name the run, oldest first.
	Events []Event `json:"events,omitempty"`
	// Failure is set for a Chef run that failed after an earlier one had succeeded.
	Failure *Failure `json:"failure,omitempty"`
	// LostRestarts are those that this run and earlier ones have left.
	LostRestarts []LostRestart `json:"lost_restarts,omitempty"`
}

// Failure is what changed between the last success and a run that failed.
type Failure struct {
	RunID string    `json:"run_id"`
	Time  time.Time `json:"time"`
	// Resource and Error are those of the action that failed, if one did.
	Resource string `json:"resource,omitempty"`
	Error    string `json:"error,omitempty"`
	// ComparedWith is the last run that succeeded.
	ComparedWith string `json:"compared_with,omitempty"`
	// Causes has what the failed resource read first. It is empty if nothing changed.
	Causes []Cause `json:"causes"`
}

// Action is what one resource did in one run.
type Action struct {
	Resource      string           `json:"resource"`
	Type          string           `json:"type"`
	Name          string           `json:"name"`
	Path          *string          `json:"path"`
	Action        string           `json:"action"`
	Status        string           `json:"status"`
	DurationMS    *int64           `json:"duration_ms"`
	Cookbook      *string          `json:"cookbook"`
	Recipe        *string          `json:"recipe"`
	Conditional   *string          `json:"conditional"`
	Diff          *string          `json:"diff"`
	Changes       []PropertyChange `json:"changes,omitempty"`
	Command       string           `json:"command,omitempty"`
	Error         string           `json:"error,omitempty"`
	IgnoreFailure bool             `json:"ignore_failure,omitempty"`
	// Rehearsal marks the dry run that Chef makes for a :before notification.
	Rehearsal bool `json:"dry_run,omitempty"`
	// Interrupted marks the action during which the node rebooted.
	Interrupted bool `json:"interrupted,omitempty"`
	// Module is an Ansible task's, where the callback names it.
	Module string `json:"module,omitempty"`
	// Handler marks a task that Ansible ran as a handler.
	Handler bool `json:"handler,omitempty"`
	// NoLog marks a task whose result Ansible hid.
	NoLog bool `json:"no_log,omitempty"`
	// Items has an action for each path of a task that loops over several.
	Items []Action `json:"items,omitempty"`
	// Placement is nil for a run without the drop-in's message.
	*Placement
}

// Placement is what the drop-in knows about an action. Children come before
// their parent.
type Placement struct {
	Nesting    int      `json:"nesting"`
	Parent     *string  `json:"parent"`
	SourceLine *string  `json:"source_line"`
	Timing     string   `json:"timing,omitempty"`
	NotifiedBy []string `json:"notified_by,omitempty"`
	Did        []string `json:"did,omitempty"`
}

// Change is what one run changed in one resource, and why. RunID and Time are
// nil for a resource that is known but never changed.
type Change struct {
	Resource string           `json:"resource"`
	Path     *string          `json:"path"`
	Node     string           `json:"node"`
	Tool     string           `json:"tool"`
	RunID    *string          `json:"run_id"`
	Time     *time.Time       `json:"time"`
	Action   *string          `json:"action"`
	Diff     *string          `json:"diff"`
	Changes  []PropertyChange `json:"changes"`
	Causes   []Cause          `json:"causes"`
	Trail    Trail            `json:"trail"`
	// Via is the route to the resource: "role[web]", "recipe[webapp::default]".
	Via             []string `json:"via,omitempty"`
	Cookbook        string   `json:"cookbook,omitempty"`
	CookbookVersion string   `json:"cookbook_version,omitempty"`
	SourceLine      string   `json:"source_line,omitempty"`
	// OuterSourceLine is where a recipe declares the outermost custom resource that holds it.
	OuterSourceLine string `json:"outer_source_line,omitempty"`
	Command         string `json:"command,omitempty"`
	// ComparedWith is the last run before this one that had the chance to converge the resource.
	ComparedWith string `json:"compared_with,omitempty"`
	// Context holds sentences that help but are no cause, such as "it has been
	// skipped since" or "Chef gives no diff for a sensitive file".
	Context []string `json:"context,omitempty"`
	// Failure is set when the resource failed in the last run that got to it.
	Failure *Failure `json:"failure,omitempty"`
}

// PropertyChange is one property of a resource, such as its mode, before and
// after an action.
type PropertyChange struct {
	Property string          `json:"property"`
	Before   json.RawMessage `json:"before"`
	After    json.RawMessage `json:"after"`
}

// Cause is one reason for a change.
type Cause struct {
	Kind      string `json:"kind"`
	Certainty string `json:"certainty"`
	// Summary is the claim: "attribute webapp.workers went from 2 to 4".
	Summary string `json:"summary"`
	// Bare is the claim without Before and After, to show when they are secret.
	// It is empty when Summary quotes no value.
	Bare string `json:"-"`
	// Evidence is what the certainty rests on: "both values are in the diff".
	Evidence  string          `json:"evidence,omitempty"`
	Attribute string          `json:"attribute,omitempty"`
	Before    json.RawMessage `json:"before,omitempty"`
	After     json.RawMessage `json:"after,omitempty"`
	// Related names the other attributes that Summary counts as "and N more".
	Related  []string `json:"related,omitempty"`
	Cookbook string   `json:"cookbook,omitempty"`
	Files    []string `json:"files,omitempty"`
	DataBag  string   `json:"data_bag,omitempty"`
	Policy   string   `json:"policy,omitempty"`
	By       []string `json:"by,omitempty"`
	// Origin is the place that someone edited: role[web], environment[production],
	// policy[core], json[/etc/chef/node.json], data_bag[users/bob], node[web01], ohai,
	// or a cookbook's file with its line where known. Level is an attribute's, there.
	Origin string `json:"origin,omitempty"`
	Level  string `json:"level,omitempty"`
	// Unset says that the edit took the attribute away there.
	Unset bool `json:"unset,omitempty"`
	// Through lists the attributes that were derived from the cause, on the way to
	// the resource, and ThroughAt where each is written.
	Through   []string `json:"through,omitempty"`
	ThroughAt []string `json:"through_at,omitempty"`
	// Diff is the edit of the cookbook's file itself. Where the drop-in kept that
	// back, Withheld says why: sensitive, blocked, secret, binary, size or unused.
	Diff     string `json:"diff,omitempty"`
	Withheld string `json:"diff_withheld,omitempty"`
	// GitLog is the command that lists the commits behind the edit.
	GitLog string `json:"git_log,omitempty"`
	// Edited is when the file was changed outside the tool, for drift.
	Edited *time.Time `json:"edited,omitempty"`
	// Of is set on a cause that follows a notified or nested one: it names the
	// notifier or child that this cause explains. OfLine is that resource's
	// source line, and Depth counts the links back to the resource asked about.
	Of     string `json:"of,omitempty"`
	OfLine string `json:"of_source_line,omitempty"`
	Depth  int    `json:"depth,omitempty"`
}

// File is the last change to one path. Time, RunID and Cause are nil for a
// path that never changed.
type File struct {
	Path     string     `json:"path"`
	Resource string     `json:"resource"`
	Node     string     `json:"node"`
	State    string     `json:"state"`
	Time     *time.Time `json:"time"`
	RunID    *string    `json:"run_id"`
	Cause    *Cause     `json:"cause"`
}

// Node is one machine, known by its name.
type Node struct {
	Name     string   `json:"node"`
	Entities []string `json:"entity_uuids"`
	Tools    []string `json:"tools"`
	Runs     int      `json:"runs"`
	// LastRun is the id of the latest run, which started at LastStart.
	LastRun    string    `json:"last_run"`
	LastStart  time.Time `json:"last_start"`
	LastStatus string    `json:"last_status"`
}

// Trail is the path from the origin of a run to an action.
type Trail []Reason

// Reason is one entry of a Trail. Its JSON is [source, text, nanoseconds].
// Entries whose source starts with "runlog:" are written by runlog itself.
type Reason struct {
	Source string
	Text   string
	Nanos  int64
}

// MarshalJSON writes the entry as a triple, keeping every digit of its time.
func (r Reason) MarshalJSON() ([]byte, error) {
	return json.Marshal([]any{r.Source, r.Text, r.Nanos})
}

// UnmarshalJSON reads the triple that MarshalJSON writes.
func (r *Reason) UnmarshalJSON(data []byte) error {
	return json.Unmarshal(data, &[...]any{&r.Source, &r.Text, &r.Nanos})
}
