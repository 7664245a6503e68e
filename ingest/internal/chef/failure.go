package chef

import (
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"runlog/ingest/internal/jsontext"
	"runlog/internal/lazy"
	"runlog/store"
)

// Chef's file provider renders the content, verifies it, notes the diff, writes,
// and only then sets the owner, the mode and the SELinux context. These are its
// methods up to the write, and those after it, from Chef 12 on.
var (
	stepsUpToWrite  = []string{"do_generate_content", "do_validate_content", "do_unlink", "do_create_file", "do_contents_changes"}
	stepsAfterWrite = []string{"do_acl_changes", "do_selinux", "load_resource_attributes_from_file"}
)

var (
	// finalChecksum is in Chef's print of a failed resource once it has written.
	finalChecksum = lazy.Regexp(`(?m)^  final_checksum "([0-9a-fA-F]{64})"$`)
	// failedWrite is how Ruby words an error in backing up or replacing a file.
	failedWrite = lazy.Regexp(`(?i)no space left|quota exceeded|read-only file system|file too large|` +
		`@ (rb_sysopen|rb_file_s_rename|dir_s_mkdir|io_write|fptr_finalize)|sendfile|copy_file_range`)
)

// noteWrite marks a failed action that had replaced its file's content before it
// failed. failure is the error as Chef describes it, where it does.
func noteWrite(a *store.Action, failure gjson.Result) {
	if a.Status != store.Failed || a.Path == "" {
		return
	}
	written := ""
	for _, section := range failure.Get("description.sections").Array() {
		if found := finalChecksum().FindStringSubmatch(jsontext.String(section.Get("Compiled Resource:"))); found != nil {
			written = strings.ToLower(found[1])
		}
	}
	backtrace := jsontext.Strings(failure.Get("backtrace"))
	switch {
	case failedIn(backtrace, stepsUpToWrite):
		// A diff or a checksum is what it meant to write, or is from its last action.
	case written != "":
		a.Wrote = !strings.EqualFold(written, property(a.Before, "checksum"))
	case a.Diff != "":
		a.Wrote = failedIn(backtrace, stepsAfterWrite) || !failedWrite().MatchString(a.Error)
	}
	if a.Wrote && written != "" && len(a.After) == 0 {
		a.After = []store.Property{{Name: "checksum", Value: jsontext.Quote(written)}}
	}
}

// failedIn reports whether a backtrace passes through one of the file provider's steps.
func failedIn(backtrace, steps []string) bool {
	return slices.ContainsFunc(backtrace, func(frame string) bool {
		method := strings.TrimSuffix(frame[1+strings.LastIndexAny(frame, "`# "):], "'")
		return strings.Contains(frame, "/provider/file.rb:") && slices.Contains(steps, method)
	})
}

// withRunError returns the action that ended a run, judged by the run's error.
// Older Chef gives a resource only the error's message.
func withRunError(a *store.Action, failure gjson.Result) *store.Action {
	if !strings.Contains(jsontext.String(failure.Get("description.title")), "'"+a.Resource()+"'") {
		return a
	}
	judged := *a
	judged.Wrote = false
	noteWrite(&judged, failure)
	return &judged
}
