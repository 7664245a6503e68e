package setup

import (
	"slices"
	"strings"
	"testing"
)

// lastAction returns the resource's last action in the run.
func lastAction(t *testing.T, run message, resource string) action {
	t.Helper()
	for _, a := range slices.Backward(run.Actions) {
		if a.Resource == resource {
			return a
		}
	}
	t.Fatalf("no action of %s", resource)
	return action{}
}

func readBy(a action) string {
	return strings.Join(slices.Concat(a.Attributes, a.DataBags, a.Sources), " ")
}

func TestEachWayOfReadingIsRecordedTightly(t *testing.T) {
	run := captured(t, "reads", "runlog_run")[0]
	for _, c := range []struct{ resource, ruby, want string }{
		{"file[/tmp/symbols]", `node[:a][:deep][:z]`, "a.deep.z"},
		{"file[/tmp/dig]", `node.dig("a", "deep", "z")`, "a.deep.z"},
		{"file[/tmp/read-missing]", `node.read("a", "no", "such")`, "a.no"},
		{"file[/tmp/missing]", `node["nosuch"]`, "nosuch"},
		{"file[/tmp/fetch]", `node["a"].fetch("deep").fetch("w")`, "a.deep.w"},
		{"file[/tmp/and]", `node["a"] && node["a"]["deep"] && node["a"]["deep"]["z"]`, "a.deep.z"},
		{"file[/tmp/probe]", `node.attribute?("a") && node["a"].key?("x")`, "a.x"},
		{"file[/tmp/array]", `node["a"]["list"][0]["k"]`, "a.list"},
		{"file[/tmp/dumped]", `node["a"]["deep"]["z"]; Chef::JSONCompat.to_json(node["a"]["deep"])`, "a.deep"},
		{"file[/tmp/mapped]", `node["a"]["deep"].map { ... }; node["a"]["x"]`, "a.deep a.x"},
		{"file[/tmp/merged]", `{}.merge(node["a"]["deep"])`, "a.deep"},
		{"file[/tmp/yaml]", `node["a"]["deep"].to_yaml`, "a.deep"},
		{"file[/tmp/lazy]", `lazy { node["top"] }`, "top"},
		{"file[/tmp/library]", `a library method reads node["a"]["y"]`, "a.y"},
		{"file[/tmp/helper]", `platform_family?("debian")`, "platform_family"},
		{"file[/tmp/level]", `node.default["a"]["x"]`, "a.x"},
		{"file[/tmp/name]", `node.chef_environment`, "chef_environment"},
		{"file[/tmp/local]", `deep["w"], after deep = node["a"]["deep"] in the recipe`, "a.deep.w"},
		{"file[/tmp/site-one]", `site["port"], inside node["sites"].each`, "sites.one.port"},
		{"file[/tmp/early]", `node["top"], and run_action while compiling`, "top"},
		{"file[/tmp/edited]", `node["a"]["deep"]["z"] in edit_resource`, "a.deep.z"},
		{"r_inner[custom]", `node["a"]["x"] in the action`, "a.x"},
		{"file[/tmp/inner]", `node["a"]["y"] in a resource of that action`, "a.y"},
		{"file[/tmp/bag]", `data_bag_item("users", "one")["shell"]`, "users/one"},
		{"file[/tmp/bag-local]", `two["shell"], after the recipe loaded the item`, "users/two"},
		{"file[/tmp/bag-encrypted]", `key["token"], after the recipe loaded the item`, "keys/api"},
		{"file[/tmp/bag-all]", `search(:hosts, "*:*")`, "hosts/h1"},
		{"cookbook_file[/tmp/tree/sub/leaf.txt]", `inside remote_directory`, "r/files/tree/sub/leaf.txt"},
		{"bash[guard]", `nothing: only Chef reads the platform`, ""},
	} {
		if got := readBy(lastAction(t, run, c.resource)); got != c.want {
			t.Errorf("%s: recorded %q, want %q", c.ruby, got, c.want)
		}
	}
	for recipe, want := range map[string]string{"r::default": "sites keys/api users/two", "r::other": "a.y"} {
		if got := readBy(run.Recipes[recipe]); got != want {
			t.Errorf("%s: recorded %q, want %q", recipe, got, want)
		}
	}
}

func TestATemplateOwnsItsVariablesAndPartials(t *testing.T) {
	got := readBy(lastAction(t, captured(t, "edge", "runlog_run")[1], "template[/etc/mail/main.cf]"))
	if want := "mail.relay mail.tls.protocols mail/templates/main.cf.erb mail/templates/tls.erb"; got != want {
		t.Errorf("recorded %q, want %q", got, want)
	}
}

func TestDelayedNotifiers(t *testing.T) {
	run := captured(t, "reads", "runlog_run")[0]
	for resource, want := range map[string]string{
		"ruby_block[declared later]": "file[/tmp/inner] file[/tmp/inner2]",
		"ruby_block[outer]":          "file[/tmp/inner]",
		// ruby_block[outer] notifies it too, but only after it has run.
		"ruby_block[first]": "file[/tmp/notifier]",
	} {
		if got := strings.Join(lastAction(t, run, resource).NotifiedBy, " "); got != want {
			t.Errorf("%s: notified by %q, want %q", resource, got, want)
		}
	}
}
