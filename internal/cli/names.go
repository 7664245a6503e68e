package cli

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"runlog/internal/shell"
	"runlog/query"
)

// whereabouts is how the command reads a path.
func (c *call) whereabouts() query.Whereabouts {
	dir, _ := os.Getwd() // a folder that is gone has no paths relative to it
	return query.Whereabouts{Dir: dir, Root: c.String("root"), Follow: true}
}

func isNotFound(err error) bool {
	_, is := errors.AsType[*query.NotFoundError](err)
	return is
}

// askPaths asks about a name as it was typed, so that one which finds something keeps
// its meaning. Failing that, it asks about the paths that a shell would take it for.
func askPaths[T any](q *query.Query, name string, at query.Whereabouts, ask func(names ...string) (T, error)) (T, error) {
	answer, err := ask(name)
	if !isNotFound(err) {
		return answer, err
	}
	if paths, _ := q.Locate(name, at); len(paths) > 0 {
		return ask(paths...)
	}
	return answer, err
}

// askPath is askPaths for a question about the command's one file.
func askPath[T any](c *call, q *query.Query, ask func(name string) (T, error)) (T, error) {
	return askPaths(q, c.resource(q), c.whereabouts(), func(paths ...string) (none T, err error) {
		if len(paths) > 1 {
			return none, &query.UsageError{Message: fmt.Sprintf("%q matches %d paths", c.Args().First(), len(paths)), Candidates: paths, Hint: "name one of them"}
		}
		return ask(paths[0])
	})
}

// attributeNamed returns the attribute that a name means, once asking about it as a resource has failed.
func attributeNamed(q *query.Query, name string, asked error) (attribute string, ok bool) {
	if !isNotFound(asked) {
		return "", false
	}
	return q.AttributeName(name)
}

// notARun points to why where a file or a resource was given for a run.
func (c *call) notARun(q *query.Query, err error) error {
	missing, ok := errors.AsType[*query.NotFoundError](err)
	if !ok {
		return err
	}
	for _, name := range c.Args().Slice() {
		paths, _ := q.Locate(name, c.whereabouts())
		if _, err := q.History(name, query.Window{Limit: 1}); len(paths) > 0 || !isNotFound(err) || strings.ContainsAny(name, `/\[`) {
			missing.Hint = fmt.Sprintf("%s takes a run; for a file or a resource, try runlog why %s", c.Command.Name, shell.Word(name))
			break
		}
	}
	return err
}
