# frozen_string_literal: true

# Makes the benchmark's capture again. It changes the machine that it runs on, so
# give it a throwaway root with chef-solo, runlog, and a systemctl and a sysctl that
# only pretend:
#
#   THROWAWAY=1 ruby capture.rb | ruby disguise.rb | zstd -19 --long > capture.json.zst
#
# After every fourth edit comes a run with none. The second half of the edits undoes
# the first, so that the history can be played in a circle.

abort "refusing: this is no throwaway root" unless ENV["THROWAWAY"] == "1"
require_relative "cookbooks"

LOG = "/var/log/runlog/chef.json"

def book(path) = "#{Cookbooks::ROOT}/cookbooks/#{path}"
def release(name, version) = [book("#{name}/metadata.rb"), /version ".*"/, "version \"#{version}\""]
def setting(name, key, value) = [book("#{name}/attributes/default.rb"), /(?<="#{key}"\] = ).*/, value.to_s]
def append(path, text) = [path, /\z/, text]
def json(path, old, new) = ["#{Cookbooks::ROOT}/#{path}.json", old, new]

# Each edit is a list of a file, a pattern and its replacement.
EDITS = [
  [json("roles/web", "64", "128")],
  [setting("relay", "client_timeout", 45)],
  [json("environments/production", "90", "120")],
  [json("data_bags/users/bob", "bob@example.test", "bob@laptop.example.test")],
  [append(book("clock/templates/main.conf.erb"), "include conf.d/*.conf\n"), release("clock", "1.1.0")],
  [json("roles/base", "north", "south")],
  [setting("shell", "client_limit", 7), setting("auditor", "client_limit", 9)],
  [append(book("proxy/recipes/default.rb"), %(\nproxy_instance "shop" do\n  port 8443\nend\n))],
  [append(book("shell/files/banner"), "Sessions are recorded\n")],
  [setting("site", "motto", '"Measure twice"')],
  [release("journal", "1.0.1")],
  [[book("harden/attributes/default.rb"), /(?<="net\.ipv4\.client_).*/, 'guard"] = 2'], release("harden", "2.0.0")],
  [json("data_bags/users/carol", "/bin/bash", "/bin/sh")],
  [[book("relay/attributes/default.rb"), '"postmaster" => "root"', '"postmaster" => "alice", "abuse" => "bob"']],
  [[book("balancer/libraries/helpers.rb"), "/srv/", "/var/www/"], release("balancer", "1.2.0")],
  [setting("balancer", "client_timeout", 5)],
  [["/etc/chef/node.json", "{", '{"rotator":{"conf":{"client_limit":52}},']],
  [[book("auditor/recipes/config.rb"), '"0644"', '"0640"'], release("auditor", "1.0.1")],
  [append(book("relay/attributes/default.rb"), %(default["relay"]["conf"]["greeting"] = lazy { node["site"]["motto"] }\n))],
  [append(book("rotator/templates/instance.erb"), "compress on\n")],
  [setting("clock", "client_limit", 3)],
  [setting("proxy", "client_timeout", 75), release("proxy", "1.0.1")]
].freeze

# Files that someone edits by hand before the run with that edit.
DRIFT = { 4 => "/etc/motd", 13 => "/etc/journal/main.conf", 20 => "/etc/relay/peers" }.freeze

def converge
  system("chef-solo", "-c", "/etc/chef/solo.rb", "-j", "/etc/chef/node.json", out: "/var/log/chef.txt", err: %i[child out]) or
    abort File.read("/var/log/chef.txt")
end

def converge_edit(index)
  converge
  converge if index % 4 == 3
end

Cookbooks.write_all
FileUtils.mkdir_p("/etc/chef")
File.write("/etc/chef/solo.rb", %w[cookbook role environment data_bag].map { |kind| "#{kind}_path \"#{Cookbooks::ROOT}/#{kind}s\"\n" }.join +
                                %(environment "production"\nnode_name "web01.example.test"\n))
File.write("/etc/chef/node.json", '{"run_list":["role[web]"]}')
system("runlog", "setup", out: :err, exception: true)
2.times { converge }

originals = EDITS.each_with_index.map do |edit, i|
  File.write(DRIFT[i], "edited by hand\n", mode: "a") if DRIFT[i]
  before = edit.map do |path, pattern, text|
    old = File.read(path)
    abort "#{path} lacks #{pattern}" unless old[pattern]
    File.write(path, old.sub(pattern) { text })
    [path, old]
  end
  converge_edit(i)
  before
end
originals.reverse.each.with_index(EDITS.size) do |files, i|
  files.each { |path, text| File.write(path, text) }
  converge_edit(i)
end

print File.read(LOG)
