package past_test

import (
	"fmt"
	"strings"
	"testing"

	"runlog/query/internal/past"
	pt "runlog/query/internal/pasttest"
)

func TestServersThatTakeTurnsAreApart(t *testing.T) {
	for name, c := range map[string]struct{ servers, want string }{
		"one":              {"a a a", "[] false"},
		"a move":           {"a a b b", "[] false"},
		"in turn":          {"a b a b", "[a b] true"},
		"one of two moves": {"a b a c a c", "[a c] true"},
	} {
		h := pt.New()
		for h.Server = range strings.FieldsSeq(c.servers) {
			h.Run(pt.File(conf, "x", "x"))
		}
		h.Last(t, conf, func(s past.Sighting) {
			var servers []string
			for _, c := range s.Machine().Configurations() {
				servers = append(servers, c.Server)
			}
			pt.Want(t, name, fmt.Sprint(servers, s.Machine().Apart(s.Past.R.Run("r1"), s.Run)), c.want)
		})
	}
}
