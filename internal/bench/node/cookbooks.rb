# frozen_string_literal: true

require "digest"
require "fileutils"
require "json"

# Writes the cookbooks of the benchmark's node. They are shaped like public ones:
# long attribute files, lazy defaults, templates that are handed a whole hash, custom
# resources, and many files that the node never uses.
module Cookbooks
  ROOT = "/var/chef"
  # Each daemon's cookbook, with its count of settings and an installed package.
  DAEMONS = {
    "relay" => [130, "perl-base"], "journal" => [55, "util-linux"], "clock" => [35, "tzdata"], "shell" => [25, "login"],
    "proxy" => [30, "gzip"], "balancer" => [25, "tar"], "rotator" => [15, "sed"], "auditor" => [30, "grep"]
  }.freeze
  AREAS = %w[client server queue tls cache log peer upstream session worker spool local remote backup].freeze
  KNOBS = %w[timeout limit path mode retries interval size user level address ciphers enabled header].freeze
  TUNABLES = %w[net.ipv4 net.ipv6 net.core kernel vm fs].freeze
  USERS = %w[alice bob carol dave erin frank deploy].freeze

  module_function

  def write(path, text)
    FileUtils.mkdir_p(File.dirname("#{ROOT}/#{path}"))
    File.write("#{ROOT}/#{path}", text.is_a?(String) ? text : JSON.pretty_generate(text))
  end

  def write_all
    DAEMONS.each { |name, (count, package)| daemon(name, count, package) }
    harden
    site
    USERS.each_with_index do |user, i|
      write("data_bags/users/#{user}.json", id: user, uid: 2001 + i, shell: "/bin/bash", comment: user.capitalize,
                                            keys: ["ssh-ed25519 #{Digest::SHA384.base64digest(user)} #{user}@example.test"])
    end
    write("roles/base.json", name: "base", run_list: %w[site harden relay journal clock shell auditor].map { |c| "recipe[#{c}]" },
                             default_attributes: { site: { region: "north" } })
    write("roles/web.json", name: "web", run_list: %w[role[base] recipe[proxy] recipe[balancer] recipe[rotator]],
                            default_attributes: { proxy: { conf: { client_limit: 64 } } })
    write("environments/production.json", name: "production", override_attributes: { journal: { conf: { client_timeout: 90 } } })
  end

  def settings(name, count)
    random = Random.new(name.sum)
    keys = %w[client_timeout client_limit] | AREAS.product(KNOBS).map { |pair| pair.join("_") }.shuffle(random: random)
    keys.first(count).map { |key| [key, value(name, key, random)] }
  end

  def value(name, key, random)
    case key[/[a-z]+$/]
    when "path" then "/var/lib/#{name}/#{key.tr("_", "/")}".inspect
    when "mode", "level" then %w[strict relaxed notice warning may encrypt].sample(random: random).inspect
    when "user", "header" then "#{name}-#{AREAS.sample(random: random)}".inspect
    when "address" then Array.new(2) { "192.0.2.#{random.rand(250)}:#{random.rand(9000)}" }.inspect
    when "ciphers" then %w[aes128-gcm aes256-gcm chacha20-poly1305 aes256-ctr].sample(3, random: random).inspect
    when "enabled" then random.rand(2).zero?
    else random.rand(1..600)
    end
  end

  def book(name, files)
    write("cookbooks/#{name}/metadata.rb", "name #{name.inspect}\nversion \"1.0.0\"\n")
    files.each { |path, text| write("cookbooks/#{name}/#{path}", text) }
    AREAS.first(13).each { |area| write("cookbooks/#{name}/templates/freebsd/#{area}.conf.erb", "# #{area} of #{name}\n") }
  end

  def daemon(name, count, package)
    attributes = <<~RUBY
      default["#{name}"]["dir"] = "/etc/#{name}"
      default["#{name}"]["user"] = "root"
      default["#{name}"]["maps"] = { "aliases" => { "postmaster" => "root" }, "peers" => { "north" => "192.0.2.1" } }
      default["#{name}"]["conf"]["state_file"] = lazy { "\#{node["#{name}"]["dir"]}/state/\#{node["site"]["region"]}" }
    RUBY
    settings(name, count).each { |key, text| attributes += "default[#{name.inspect}][\"conf\"][#{key.inspect}] = #{text}\n" }
    files = { "attributes/default.rb" => attributes, "recipes/default.rb" => DAEMON_RECIPE, "recipes/config.rb" => CONFIG_RECIPE,
              "resources/instance.rb" => INSTANCE, "libraries/helpers.rb" => HELPERS, "templates/main.conf.erb" => MAIN,
              "templates/map.erb" => MAP, "templates/instance.erb" => "# Managed by Chef\nlisten <%= @port %>\nroot <%= @root %>\n",
              "files/banner" => "Authorised use only\n" }
    book(name, files.transform_values { |text| text.gsub("NAME", name).gsub("Name", name.capitalize).gsub("PACKAGE", package) })
  end

  def harden
    keys = TUNABLES.product(AREAS.first(7)).map { |parts| "#{parts.join(".")}_#{KNOBS[parts.join.sum % KNOBS.size]}" }
    attributes = keys.each_with_index.map { |key, i| "default[\"harden\"][\"sysctl\"][#{key.inspect}] = #{i % 3}\n" } +
                 settings("harden", 70).map { |key, text| "default[\"harden\"][\"policy\"][#{key.inspect}] = #{text}\n" }
    book("harden", "attributes/default.rb" => attributes.join, "recipes/default.rb" => HARDEN_RECIPE, "templates/map.erb" => MAP)
  end

  def site
    book("site", "attributes/default.rb" => %(default["site"]["region"] = "none"\ndefault["site"]["motto"] = "Be brief"\n),
                 "recipes/default.rb" => SITE_RECIPE)
  end

  DAEMON_RECIPE = <<~'RUBY'
    package "PACKAGE"

    group "NAME" do
      system true
    end

    directory node["NAME"]["dir"] do
      owner node["NAME"]["user"]
      mode "0755"
    end

    include_recipe "NAME::config"

    NAME_instance "main" do
      port 8000 + "NAME".sum
      notifies :reload, "service[NAME]"
    end

    service "NAME" do
      action %i[enable start]
    end
  RUBY

  CONFIG_RECIPE = <<~'RUBY'
    dir = node["NAME"]["dir"]

    %w[conf.d state].each do |folder|
      directory "#{dir}/#{folder}" do
        mode "0750"
      end
    end

    template "#{dir}/main.conf" do
      owner node["NAME"]["user"]
      mode "0644"
      variables(settings: node["NAME"]["conf"], keys: node["NAME"]["conf"].keys.sort)
      notifies :restart, "service[NAME]"
    end

    node["NAME"]["maps"].each do |map, entries|
      template "#{dir}/#{map}" do
        source "map.erb"
        mode "0644"
        variables(entries: entries)
        notifies :run, "execute[NAME-index-#{map}]", :immediately
      end

      execute "NAME-index-#{map}" do
        command "cp #{dir}/#{map} #{dir}/#{map}.db"
        action :nothing
      end
    end

    cookbook_file "#{dir}/banner" do
      mode "0644"
    end
  RUBY

  INSTANCE = <<~'RUBY'
    unified_mode true
    property :port, Integer, required: true
    property :root, String, default: lazy { NameHelpers.root(name) }

    action :create do
      directory new_resource.root do
        recursive true
      end

      template "#{node["NAME"]["dir"]}/conf.d/#{new_resource.name}.conf" do
        source "instance.erb"
        variables(port: new_resource.port, root: new_resource.root)
      end
    end
  RUBY

  HELPERS = <<~'RUBY'
    module NameHelpers
      def self.root(instance)
        "/srv/NAME/#{instance}"
      end
    end
  RUBY

  MAIN = <<~'ERB'
    # Managed by Chef for <%= node["hostname"] %>
    <% @keys.each do |key| -%>
    <%= key %> = <%= Array(node["NAME"]["conf"][key]).join(", ") %>
    <% end -%>
  ERB

  MAP = <<~'ERB'
    # Managed by Chef
    <% @entries.each do |key, value| -%>
    <%= key %> <%= Array(value).join(" ") %>
    <% end -%>
  ERB

  HARDEN_RECIPE = <<~'RUBY'
    %w[bash coreutils dpkg findutils hostname mawk passwd].each { |name| package name }

    node["harden"]["sysctl"].each do |key, setting|
      sysctl key do
        value setting
      end
    end

    directory "/etc/harden"

    node["harden"]["policy"].to_hash.group_by { |key, _| key[/[a-z]+/] }.sort.first(12).each do |area, entries|
      template "/etc/harden/#{area}.conf" do
        source "map.erb"
        mode "0600"
        variables(entries: entries.to_h)
      end
    end
  RUBY

  SITE_RECIPE = <<~'RUBY'
    data_bag("users").sort.each do |id|
      item = data_bag_item("users", id)

      user id do
        uid item["uid"]
        shell item["shell"]
        comment item["comment"]
      end

      file "/etc/keys-of-#{id}" do
        content item["keys"].join("\n") + "\n"
        owner id
        mode "0600"
      end
    end

    file "/etc/motd" do
      content lazy { "#{node["hostname"]} in #{node["site"]["region"]}: #{node["site"]["motto"]}\n" }
    end

    execute "refresh-index" do
      command "true"
    end

    ruby_block "note the run" do
      block { node.run_state["noted"] = true }
    end
  RUBY
end
