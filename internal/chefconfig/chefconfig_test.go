package chefconfig

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// spellings maps Ruby to its files, followed by the lines that are computed.
var spellings = map[string]string{
	`data_collector.output_locations({ files: ["/a"] })`:                                 "/a",
	`data_collector.output_locations files: ['/a', "/b"], urls: [url]`:                   "/a /b",
	`data_collector.output_locations(urls: ["http://h/x"], files: "/a")`:                 "/a",
	`data_collector[:output_locations] = { :files => ["/a"] }`:                           "/a",
	`data_collector["output_locations"] = {"files"=>["/a"], "urls": []}`:                 "/a",
	`data_collector.output_locations = { files: %w[/a /b\ c] }.freeze`:                   "/a /b c",
	`data_collector.output_locations "/a#b" if enabled # "/c"`:                           "/a#b",
	`data_collector_output_locations ["https://h/x", "/a"]`:                              "/a",
	`data_collector_output_locations %w(/a http://h)`:                                    "/a",
	`Chef::Config[:data_collector][:output_locations] = {files:["/a"]}`:                  "/a",
	`Chef::Config[:data_collector][:output_locations][:files] << "/a"`:                   "/a",
	`Chef::Config.data_collector.output_locations[:files].push(%q{/a})`:                  "/a",
	`Chef::Config[:data_collector_output_locations] ||= ["/a"]`:                          "/a",
	`data_collector({ output_locations: { files: ["/a"] }, token: "t" })`:                "/a",
	`data_collector.output_locations files: ['C:\chef\a', "C:\\chef\\b"]`:                `C:\chef\a C:\chef\b`,
	"data_collector do\r\n  output_locations files: [\"/a\"]\r\n  token \"t\"\r\nend":    "/a",
	"data_collector { |c| c.output_locations = { files: '/a' } }":                        "/a",
	"data_collector.output_locations(\n files: [ # it's\n  '/a',\n#  '/b',\n ],\n)":      "/a",
	"data_collector.output_locations \\\n urls: [],\n files:\n '/a'":                     "/a",
	"x = /it's/\ny = \"#{h[\"k\"]}\"\ndata_collector.output_locations '/a'":              "/a",
	"# data_collector.output_locations '/a'\n=begin\noutput_locations '/b'\n=end\n":      "",
	"x = <<~T\n  output_locations '/a' isn't\nT\n__END__\noutput_locations '/b'":         "",
	"puts data_collector[:output_locations]\nputs 1 if data_collector.output_locations":  "",
	"data_collector.output_locations nil":                                                "",
	"data_collector.output_locations files: [\n'/a',\n\"/#{ENV[\"N\"]}\",\n'/b']":        "/a /b 3",
	"\ndata_collector.output_locations files: [File.join('/a', 'b'), '/c']":              "/c 2",
	"data_collector.output_locations files: ['/a' + name]":                               "1",
	"data_collector.output_locations files: %w[a b].map { |n| '/' + n }":                 "1",
	"data_collector[:output_locations] = places":                                         "1",
	"data_collector.output_locations(places)\ndata_collector.output_locations %W[/a#$x]": "1 2",
}

func TestSpellings(t *testing.T) {
	for ruby, want := range spellings {
		got, computed := parse(lex(ruby))
		for _, line := range computed {
			got = append(got, fmt.Sprint(line))
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s\ngot %q, want %q", ruby, got, want)
		}
	}
}

func TestFind(t *testing.T) {
	dir := t.TempDir()
	for name, text := range map[string]string{
		"client.rb":          `data_collector.output_locations "/client"`,
		"solo.rb":            "\ndata_collector.output_locations path",
		"other.rb":           `data_collector.output_locations "/other"`,
		"client.d/a.rb":      `data_collector.output_locations %w[/a /client]`,
		"client.d/a.rb.bak":  `data_collector.output_locations "/backup"`,
		"client.d/runlog.rb": "# '/no/runlog/chef.json'\nLOG = '/var/log/runlog/chef.json'\ndata_collector.output_locations files: [LOG]",
		"solo.d/runlog.rb":   `data_collector.output_locations "/mine"`,
	} {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	places := []string{dir, filepath.Join(dir, "missing")}
	r := Find(places)
	if want := []string{"/client", "/a", "/var/log/runlog/chef.json", "/mine"}; !slices.Equal(r.Files, want) {
		t.Errorf("got %q, want %q", r.Files, want)
	}
	if !slices.Equal(r.Computed, []Location{{filepath.Join(dir, "solo.rb"), 2}}) || !slices.Equal(r.Looked, places) || len(r.Read) != 5 || r.Errors != nil {
		t.Errorf("got %+v", r)
	}
	if got := Find([]string{filepath.Join(dir, "client.rb")}); !slices.Equal(got.Files, r.Files) || got.Computed != nil {
		t.Errorf("client.rb gave %+v", got)
	}
	if got := Find([]string{filepath.Join(dir, "other.rb")}).Files; !slices.Equal(got, []string{"/other"}) {
		t.Errorf("one file gave %q", got)
	}
}

func TestUnreadableConfigIsReported(t *testing.T) {
	dir := t.TempDir()
	if err := os.Mkdir(filepath.Join(dir, "client.rb"), 0o700); err != nil {
		t.Fatal(err)
	}
	if r := Find([]string{dir}); len(r.Errors) != 1 {
		t.Errorf("got %+v", r)
	}
}

func FuzzParse(f *testing.F) {
	for ruby := range spellings {
		f.Add(ruby)
	}
	f.Fuzz(func(t *testing.T, ruby string) {
		files, computed := parse(lex(ruby))
		for _, file := range files {
			if file == "" || strings.Contains(file, "://") {
				t.Errorf("%q is no file", file)
			}
		}
		for _, line := range computed {
			if line < 1 || line > 1+strings.Count(ruby, "\n") {
				t.Errorf("there is no line %d", line)
			}
		}
	})
}

func TestDropInFolders(t *testing.T) {
	for ruby, want := range map[string]string{
		`client_d_dir "/a"`:                                "client_d_dir=/a",
		`solo_d_dir('/a'.freeze) if x`:                     "solo_d_dir=/a",
		"Chef::Config[:client_d_dir] =\n '/a'":             "client_d_dir=/a",
		`Chef::Config.solo_d_dir = "/a"; client_d_dir nil`: "solo_d_dir=/a client_d_dir=",
		`client_d_dir File.join("/a", "b")`:                "client_d_dir=",
		`client_d_dir "conf.d"`:                            "client_d_dir=",
		`client_d_dir "~/conf.d"`:                          "client_d_dir=", // Chef does not expand this one
		"# client_d_dir '/a'\nputs client_d_dir\nDir[client_d_dir + '/*']\nx Chef::Config[:solo_d_dir], '/a'": "",
	} {
		var got []string
		for _, f := range dropInFolders("", lex(ruby)) {
			got = append(got, f.Setting+"="+f.Path)
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s\ngot %q, want %q", ruby, got, want)
		}
	}
}

func TestFindGoesByTheMachinesSettings(t *testing.T) {
	home, moved := t.TempDir(), t.TempDir()
	t.Setenv("HOME", home)
	for path, text := range map[string]string{
		filepath.Join(home, "client.rb"):  "client_d_dir '" + moved + "'\ndata_collector.output_locations files: ['~/a', '/b/none/../c', '~no-such-user/d']",
		filepath.Join(moved, "runlog.rb"): "LOG = '/var/log/runlog/chef.json'",
	} {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if got, want := Find([]string{home}).Files, []string{home + "/a", "/b/c", "~no-such-user/d", "/var/log/runlog/chef.json"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
