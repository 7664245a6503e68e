package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"runlog/internal/secret"
	"runlog/query"
	"runlog/report"
	"runlog/store"
)

// systemRules is where an operator's own rules for masking are, if there are any.
const systemRules = "/etc/runlog/mask"

// readRules returns nil where there are none. A file that $RUNLOG_MASK names must exist.
func readRules() (*secret.Rules, error) {
	named := os.Getenv("RUNLOG_MASK")
	path := cmp.Or(named, systemRules)
	text, err := os.ReadFile(path)
	if named == "" && errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil {
		return nil, &store.Error{Message: fmt.Sprintf("cannot read the rules for masking: %v", err),
			Hint: "nothing is shown without them, unless you give --reveal"}
	}
	rules, err := secret.ParseRules(path, string(text))
	if err != nil {
		return nil, &store.Error{Message: err.Error(), Hint: "a rule is mask or leave, then key, path or pattern, then one of those"}
	}
	return rules, nil
}

// learnSecrets tells the output what to mask. With --reveal that is needed only to
// find the name behind a masked one.
func (c *call) learnSecrets(r *store.Reader) error {
	if c.output.Reveal && !strings.Contains(strings.Join(c.Args().Slice(), " "), secret.Mask) {
		return nil
	}
	return setMasking(&c.output, r)
}

func setMasking(o *report.Options, r *store.Reader) (err error) {
	if o.Rules, err = readRules(); err != nil {
		return err
	}
	known := r.KnownSecrets(o.Rules)
	o.Secrets, o.Marked = known.Values, known.Marked
	return nil
}

// resource returns the command's first argument, unmasked.
func (c *call) resource(q *query.Query) string { return c.unmasked(q, c.Args().First()) }

// unmasked returns the name behind one that was printed with a mask in it. Where a
// changed password has left several, it is the one that changed last, or in the run
// that --run names.
func (c *call) unmasked(q *query.Query, name string) string {
	if !strings.Contains(name, secret.Mask) {
		return name
	}
	masking := c.output
	masking.Reveal = false
	p := report.New(nil, masking)
	names, _ := q.ResourceNames() // the question itself meets the same error
	found, last := name, query.Change{}
	for _, candidate := range names {
		shown := p.SafeName(candidate)
		if shown != name && !strings.HasSuffix(shown, "["+name+"]") && p.Name(candidate) != name {
			continue
		}
		change, _ := q.Why(candidate, c.String("run"))
		if found == name || change.Time != nil && (last.Time == nil || change.Time.After(*last.Time)) {
			found, last = candidate, change
		}
	}
	return found
}
