# frozen_string_literal: true

# Copies a log, with made-up facts in place of those that describe the machine's
# hardware, kernel and keys. Its counters stay, as they are the noise of a real node.

require "digest"
require "json"

COUNTERS = %w[kb_used kb_available percent_used inodes_used inodes_available inodes_percent_used].freeze
FLAGS = Array.new(110) { |i| "f#{Digest::MD5.hexdigest(i.to_s)[0, 5]}" }.freeze
CORE = { "vendor_id" => "Example", "family" => "6", "model" => "1", "model_name" => "Example CPU", "stepping" => "1",
         "mhz" => "2400.000", "cache_size" => "512 KB", "flags" => FLAGS }.freeze
DISK = { "size" => "629145600", "removable" => "0", "rotational" => "0", "physical_block_size" => "512" }.freeze

# Ohai's three views of one disk.
def filesystem(counters)
  disk = { "kb_size" => "314572800", "total_inodes" => "19660800", "fs_type" => "ext4", "mount_options" => %w[rw relatime] }.merge(counters)
  { "by_device" => { "/dev/sda1" => disk.merge("mounts" => ["/"]) },
    "by_mountpoint" => { "/" => disk.merge("devices" => ["/dev/sda1"]) },
    "by_pair" => { "/dev/sda1,/" => disk.merge("device" => "/dev/sda1", "mount" => "/") } }
end

def disguise(ohai)
  ohai["os_version"] = ohai["kernel"]["release"] = "6.1.0-28-amd64"
  ohai["kernel"]["version"] = "#1 SMP PREEMPT_DYNAMIC Debian 6.1.119-1"
  ohai["cpu"] = (0..3).to_h { |i| [i.to_s, CORE.merge("core_id" => i.to_s)] }.merge("total" => 4, "real" => 1, "cores" => 4)
  ohai["memory"].merge!("total" => "33554432kB", "commit_limit" => "16777216kB").delete("directmap")
  ohai["sysconf"].reject! { |name, _| name.match?(/^LEVEL\d|NPROCESSORS|^_PHYS_PAGES|CHILD_MAX|OPEN_MAX|SIGQUEUE_MAX/) }
  ohai["block_device"] = %w[sda sdb sdc sdd].to_h { |name| [name, DISK] }
  ohai["virtualization"] = { "systems" => {} }
  ohai["chef_packages"].each { |name, package| package["#{name}_root"] = "/opt/chef/lib/#{name}" }
  ohai["keys"]["ssh"] = %w[rsa ecdsa ed25519].to_h { |kind| ["host_#{kind}_public", Digest::SHA512.base64digest(kind)] }
  ohai["filesystem"] = filesystem(ohai["filesystem"]["by_mountpoint"]["/"].slice(*COUNTERS))
end

ARGF.each_line do |line|
  message = JSON.parse(line)
  disguise(message["node"]["automatic"]) if message["node"]
  puts JSON.generate(message)
end
