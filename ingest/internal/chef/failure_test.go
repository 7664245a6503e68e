package chef

import (
	"fmt"
	"strings"
	"testing"
)

func TestFailedActionThatWrote(t *testing.T) {
	const delta = `"@@ -1 +1 @@\\n-a\\n+b"`
	sum := strings.Repeat("b", 64)
	failure := func(method, compiled string) string {
		return fmt.Sprintf(`{"class":"E","backtrace":["/chef/lib/chef/provider/file.rb:1:in %s'"],"description":`+
			`{"title":"Error executing action on resource 'template[/a]'","sections":[{"Compiled Resource:":%q}]}}`, method, compiled)
	}
	written := "template(\"/a\") do\n  final_checksum \"" + sum + "\"\nend\n"
	for name, c := range map[string]struct {
		delta, message, own, runs string
		wrote                     bool
		checksum                  string
	}{
		"chown":                      {delta, "", failure("`block in do_acl_changes", written), "null", true, sum},
		"chown of a new file":        {"null", "", failure("`do_acl_changes", written), "null", true, sum},
		"chown alone":                {"null", "", failure("`do_acl_changes", ""), "null", false, ""},
		"verify":                     {"null", "", failure("`do_validate_content", ""), "null", false, ""},
		"verify in a second action":  {delta, "", failure("`do_validate_content", written), "null", false, ""},
		"the write, in Ruby 3.4":     {delta, "", failure("'Chef::Provider::File#do_contents_changes", ""), "null", false, ""},
		"old Chef, chown":            {delta, "", "null", failure("`do_acl_changes", written), true, sum},
		"old Chef, the write":        {delta, "", "null", failure("`do_contents_changes", ""), false, ""},
		"old Chef, ignored":          {delta, "cannot determine user id", "null", "null", true, ""},
		"old Chef, ignored and full": {delta, "No space left on device @ io_write", "null", "null", false, ""},
	} {
		a := read(t, converge(fmt.Sprintf(`"error":%s,"resources":[{"type":"template","name":"/a","id":"/a","status":"failed",`+
			`"before":{"checksum":"aa"},"after":{},"delta":%s,"error_message":%q,"error":%s}]`, c.runs, c.delta, c.message, c.own))).Actions[0]
		if a.Changed() != c.wrote || a.Converged() || property(a.After, "checksum") != c.checksum {
			t.Errorf("%s: got %+v", name, a)
		}
	}
}
