package ansible

import (
	"crypto/sha256"
	"fmt"
	"strings"

	"runlog/store"
)

// checkSigns counts what speaks for and against an execution having run with
// --check. No callback marks that, and single tasks can ask for either mode.
type checkSigns struct {
	// pending counts changes that were plainly not made.
	pending int
	// commands counts those that ran and reported a change, and writes the files
	// that were plainly written.
	commands, writes int
}

func (s checkSigns) dryRun() bool { return s.writes == 0 && s.pending > s.commands }

func (it item) count(signs *checkSigns) {
	switch message := it.text("msg"); {
	case it.isPendingWrite(), it.status == store.Skipped && strings.Contains(message, "check mode"):
		signs.pending++
	case it.status != store.Updated:
	case strings.Contains(message, "if not in check mode"): // a command with creates
		signs.pending++
	case it.text("md5sum") != "":
		signs.writes++
	case it.text("start") != "" && it.command() != "":
		signs.commands++
	}
}

// isPendingWrite reports whether copy or template stopped short of writing, as in
// check mode. Then the result has arguments, but nothing about the file.
func (it item) isPendingWrite() bool {
	return it.status == store.Updated && it.fields["invocation"].Get("dest").Exists() && it.text("dest", "checksum") == ""
}

// isPendingState reports whether the file module stopped short, as in check mode.
// Its diff says what it would do, but the rest of the result is read from the disk.
func (it item) isPendingState() bool {
	if it.status != store.Updated || !it.fields["diff"].IsObject() {
		return false
	}
	before, after := members(it.fields["diff"].Get("before")), members(it.fields["diff"].Get("after"))
	for inDiff, onDisk := range map[string]string{"mode": "mode", "owner": "uid", "group": "gid"} {
		if was := before.text(inDiff); was != "" && was != after.text(inDiff) && was == it.text(onDisk) && it.text("state") != "link" {
			return true
		}
	}
	switch was := before.text("state"); after.text("state") {
	case "absent":
		return was != "absent" && it.fields["uid"].Exists()
	case "directory", "touch":
		return was == "absent" && !it.fields["uid"].Exists()
	}
	return false
}

// argumentsDigest tells whether a task asked for the same in two runs. A task that
// then finds nothing to do shows that its earlier change was really made. A result
// with a checksum needs none, and has a temporary file among its arguments.
func argumentsDigest(group []item) string {
	sum := sha256.New()
	for _, it := range group {
		if len(it.args) == 0 || it.text("checksum") != "" {
			return ""
		}
		sum.Write([]byte(it.fields["invocation"].Get("module_args").Get("@ugly").Raw))
	}
	return fmt.Sprintf("%.8x", sum.Sum(nil))
}
