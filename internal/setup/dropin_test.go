package setup

import (
	"encoding/json"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"unicode"
)

func TestDropInIsASCIIAndAgreesWithSetup(t *testing.T) {
	if i := strings.IndexFunc(DropIn(), func(r rune) bool { return r > unicode.MaxASCII }); i >= 0 {
		t.Errorf("byte %d is not ASCII, which fails Chef under LANG=C", i)
	}
	if !strings.HasPrefix(DropIn(), marker) {
		t.Error("setup would not know the drop-in as its own")
	}
	if !strings.Contains(DropIn(), `LOG = "`+LogPath+`"`) {
		t.Error("the drop-in writes another log than cron reads")
	}
}

func rubyPath(t *testing.T) string {
	t.Helper()
	ruby, err := exec.LookPath("ruby")
	if err != nil {
		t.Skip("ruby is not installed")
	}
	return ruby
}

// trail loads the drop-in twice, as Chef does, into a Ruby that has no Chef at
// all, and returns the sources and reasons of its trail.
func trail(t *testing.T, env []string, args ...string) []string {
	t.Helper()
	const script = `source = STDIN.read
		2.times { Module.new.instance_eval(source, "runlog.rb") }
		require "json"
		puts JSON.generate(RunlogDropIn::Trail.entries(Time.now).map { |source, reason, _| "#{source}=#{reason}" })`
	cmd := exec.Command(rubyPath(t), append([]string{"-w", "-e", script, "--"}, args...)...)
	cmd.Env, cmd.Stdin = append(env, "LANG=C"), strings.NewReader(DropIn())
	out, err := cmd.CombinedOutput()
	var entries []string
	if err != nil || json.Unmarshal(out, &entries) != nil {
		t.Fatalf("%v: %s", err, out)
	}
	return entries
}

func TestTrail(t *testing.T) {
	for _, c := range []struct {
		env  []string
		want string
	}{
		{[]string{"RUNLOG_REASON=CHG-7"}, "user=CHG-7"},
		{[]string{"RUNLOG_REASON=CHG-7", "RUNLOG_SOURCE=deploy"}, "deploy=CHG-7"},
		{[]string{"RUNLOG_REASON=CHG-7", "RUNLOG_SOURCE=runlog:cron"}, "user=CHG-7"},
		{[]string{"RUNLOG_REASON=CHG-7", "RUNLOG_SOURCE= GNT:client"}, "user=CHG-7"},
		{[]string{"RUNLOG_REASON=grün \xfc"}, "user=grün \uFFFD"},
		{[]string{"SUDO_USER=ops"}, "runlog:sudo=sudo by ops"},
	} {
		if got := trail(t, c.env); !slices.Contains(got, c.want) {
			t.Errorf("%q: trail %q lacks %q", c.env, got, c.want)
		}
	}
}

func TestTrailKeepsCredentialsOutOfTheCommand(t *testing.T) {
	got := trail(t, nil, "--recipe-url", "https://ci:example@repo.example.test/c.tgz?signature=example")
	if want := "runlog:command=-e --recipe-url https://repo.example.test/c.tgz"; got[len(got)-1] != want {
		t.Errorf("trail %q does not end in %q", got, want)
	}
}

func TestTrailKeepsTokensOutOfTheCommand(t *testing.T) {
	got := trail(t, nil, "--config-option", "data_collector.token=a=b", "--config-option=http_proxy_pass=c",
		"--chef-license-key", "d", "--config-option", "log_level=info", "-o", "recipe[tokens]")
	want := "runlog:command=-e --config-option data_collector.token=******** --config-option=http_proxy_pass=******** " +
		"--chef-license-key ******** --config-option log_level=info -o recipe[tokens]"
	if got[len(got)-1] != want {
		t.Errorf("trail %q does not end in %q", got, want)
	}
}

func TestOnWindowsTheDropInIsOffAndSaysSo(t *testing.T) {
	const script = `
		Object.send(:remove_const, :RUBY_PLATFORM)
		RUBY_PLATFORM = "x64-mingw-ucrt"
		class Chef
			Config = {}
			module Log; def self.warn(text); puts text; end; end
		end
		Module.new.instance_eval(STDIN.read, "runlog.rb")
		p Chef::Config`
	cmd := exec.Command(rubyPath(t), "-e", script)
	cmd.Stdin = strings.NewReader(DropIn())
	out, err := cmd.CombinedOutput()
	if want := "runlog is off: NotImplementedError: it does not work on Windows\n{}\n"; err != nil || string(out) != want {
		t.Errorf("%v: got %q, want %q", err, out, want)
	}
}

func TestOnlyAnOlderDropInOfOursIsOld(t *testing.T) {
	root := t.TempDir()
	put(t, root, "/etc/chef/client.d/runlog.rb", DropIn())
	put(t, root, "/etc/chef/solo.d/runlog.rb", header+"module ::RunlogDropIn\nend\n")
	put(t, root, "/etc/cinc/client.d/runlog.rb", header+"  VERSION = 999\n")
	put(t, root, "/etc/cinc/solo.d/runlog.rb", "# someone else's\n")
	if got := OldDropIns(root); !slices.Equal(got, []string{root + "/etc/chef/solo.d/runlog.rb"}) {
		t.Errorf("old are %q", got)
	}
}

// Another gem may have prepended to the methods that the drop-in redefines.
func TestScopesAddNoAncestorAndKeepOtherWrappers(t *testing.T) {
	const script = `
		class Chef
			class CookbookVersion; def load_recipe; end; end
			class Node; def from_file; end; end
			module DSL
				module DeclareResource
					def edit_resource!(type, name, run_context: nil); [type, name, run_context, yield]; end
				end
			end
			class Resource; include DSL::DeclareResource; attr_accessor :resource_initializing; end
		end
		Chef::Resource.prepend(Module.new { def resource_initializing=(value); super([value, "other"]); end })
		Chef::DSL::DeclareResource.prepend(Module.new { def edit_resource!(*args, **options); super + ["other"]; end })
		Module.new.instance_eval(STDIN.read, "runlog.rb")
		before = Chef::Resource.ancestors
		RunlogDropIn::ScopeHooks.new.install
		resource = Chef::Resource.new
		resource.resource_initializing = true
		p Chef::Resource.ancestors - before, resource.resource_initializing
		p resource.edit_resource!(:file, "motd", run_context: 1) { 2 }`
	cmd := exec.Command(rubyPath(t), "-w", "-e", script)
	cmd.Stdin = strings.NewReader(DropIn())
	out, err := cmd.CombinedOutput()
	if want := "[]\n[true, \"other\"]\n[:file, \"motd\", 1, 2, \"other\"]\n"; err != nil || string(out) != want {
		t.Errorf("%v: got %q, want %q", err, out, want)
	}
}
