package cli

import (
	"cmp"

	"github.com/urfave/cli/v2"

	"runlog/query"
	"runlog/store"
)

func init() {
	register(command{
		name: "why", args: "RESOURCE...", minArgs: 1, maxArgs: -1, query: true,
		summary: "say when a file or resource last changed, how, and why",
		details: resourceHelp + "\n" + pathHelp + "\n" + attributeHelp + "\n" + runHelp + `

Causes come best first, and each says how sure it is:
  certain   the records prove it
  likely    evidence ties it to this resource
  possible  it only happened at the same time

For a file that no resource manages, why exits with 1 and says what the disk
tells. For several names or a glob, the JSON is a list.`,
		examples: []string{"runlog why /etc/motd", "runlog why 'service[nginx]' --run last~2", "runlog why '/etc/ssh/*'",
			"runlog why 'attribute[ntp.servers]'"},
		flags: func() []cli.Flag {
			return []cli.Flag{valueFlag("run", "explain the change in this `RUN`, not the last one"), fullFlag(), rootFlag()}
		},
		run: runWhy,
	})
}

func fullFlag() cli.Flag { return switchFlag("full", "show all of a long diff in a table too") }

// runWhy answers for the names that it can, as ls does, and then fails for the rest.
func runWhy(c *call) error {
	var changes []query.Change
	var missed []error
	var setting *query.Setting
	several := c.NArg() > 1
	err := c.view(func(r *store.Reader) error {
		q := query.New(r, c.scope)
		for _, name := range c.Args().Slice() {
			found, isGlob, err := c.why(q, c.unmasked(q, name))
			if attribute, ok := attributeNamed(q, name, err); ok && c.NArg() == 1 {
				found, err := q.WhyAttribute(attribute, c.String("run"))
				setting = &found
				return err
			} else if ok {
				err = &query.UsageError{Message: name + " is an attribute", Hint: "ask about an attribute by itself"}
			}
			if changes, several = append(changes, found...), several || isGlob; err != nil {
				missed = append(missed, err)
			}
		}
		return nil
	})
	switch {
	case err == nil && setting != nil:
		err = c.printer().Setting(*setting)
	case err != nil || len(changes) == 0:
	case several:
		err = c.printer().Whys(changes)
	default:
		err = c.printer().Why(changes[0])
	}
	return cmp.Or(err, c.failEach(missed))
}

// why explains what one name means. Of a glob's paths it leaves out those that --run did not change.
func (c *call) why(q *query.Query, name string) (changes []query.Change, isGlob bool, err error) {
	change, err := q.Why(name, c.String("run"))
	if err == nil {
		return []query.Change{change}, false, nil
	} else if !isNotFound(err) {
		return nil, false, err
	}
	at := c.whereabouts()
	at.Follow = false // a link is a thing of its own, that someone made
	paths, isGlob := q.Locate(name, at)
	if len(paths) == 0 {
		if unmanaged := q.Unmanaged(name, at); unmanaged != nil {
			err = unmanaged
		}
		return nil, false, err
	}
	for _, path := range paths {
		if change, err = q.Why(path, c.String("run")); err == nil {
			changes = append(changes, change)
		} else if !isNotFound(err) {
			return nil, false, err
		}
	}
	if len(changes) > 0 {
		return changes, isGlob || len(changes) > 1, nil
	}
	return nil, false, err
}
