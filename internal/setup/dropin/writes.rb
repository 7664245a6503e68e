# frozen_string_literal: true

module ::RunlogDropIn
  # Records who wrote each attribute. Chef's attribute_changed event will not do:
  # it misses merge!, delete and the roles, and names a wrong path after each.
  class Writes
    Write = Struct.new(:kind, :level, :keys, :value, :source, :site, :via, :file, :action, :reads)
    LEVELS = %i[
      default env_default role_default force_default normal override role_override env_override force_override automatic
    ].freeze
    FETCH = Hash.instance_method(:fetch)
    MAX_WRITES = 20_000

    attr_reader :all
    # True inside default_unless and its kin.
    attr_accessor :filling

    def initialize(run)
      @run = run
      @plain = Plain.new(run) { |block| run.lazies.follow(block) }
      @all = []
      @roles = {}.compare_by_identity
      @filling = false
    end

    # Before the -j file is merged into what the last run saved.
    def json(node, data)
      return unless node.equal?(@run.node) && !@run.context

      merged("node[#{node.name}]", :normal, node.attributes.normal)
      file = RunlogDropIn.bare_url(Chef::Config[:json_attribs].to_s)
      file = File.expand_path(file) unless file.empty? || file.include?("://")
      merged("json[#{file}]", :normal, data.to_h.reject { |key, _| %w[run_list recipes chef_environment].include?(key) })
    end

    # Copied now, as merging the next role changes this one's hashes.
    def role(expansion, role)
      (@roles[expansion] ||= []) << ["role[#{role.name}]", copy(role.default_attributes), copy(role.override_attributes)]
    end

    def expanded(node, expansion)
      return unless node.equal?(@run.node)

      environment = "environment[#{node.chef_environment}]"
      merged(environment, :env_default, node.attributes.env_default)
      merged(environment, :env_override, node.attributes.env_override)
      @roles.fetch(expansion, NONE).each do |source, default, override|
        merged(source, :role_default, default)
        merged(source, :role_override, override)
      end
    end

    def policy(node)
      %i[role_default role_override].each do |level|
        merged("policy[#{node.policy_name || @run.policy["name"]}]", level, node.attributes.send(level))
      end
    end

    # Each of those keys of the hash was set or deleted.
    def changed(hash, keys)
      locate(hash) do |level, path, array|
        next add("alter", level, path, array) if array

        keys.each do |key|
          key = key.to_s if key.is_a?(Symbol)
          next add("remove", level, path + [key], nil) unless hash.key?(key)

          add(filling ? "fill" : "assign", level, path + [key], FETCH.bind(hash).call(key))
        end
      end
    end

    def altered(array)
      locate(array) { |level, path, outermost| add("alter", level, path, outermost) }
    end

    # As in node.default_attrs = {...}.
    def replaced(attributes, level)
      locate(attributes.send(level)) { add("assign", level, NONE, attributes.send(level)) }
    end

    private

    def merged(source, level, tree)
      all << Write.new("merge", level, NONE, copy(tree), RunlogDropIn.text(source)) unless tree.empty?
    end

    def add(kind, level, keys, value)
      raise RangeError, "the run wrote more than #{MAX_WRITES} attributes" if all.size >= MAX_WRITES

      reads = @run.reads
      action = @run.action unless reads.loading&.scope.equal?(reads.scope)
      write = Write.new(kind, level, keys.map { |key| @plain.key(key) }, kind == "alter" ? [].concat(value) : copy(value),
                        nil, @innermost, @site, reads.loading, action, statement)
      write.reads = all.pop.reads + write.reads if repeats?(write, all.last)
      all << write
    end

    # One merge! makes many writes, which share their reads.
    def statement
      @statement ||= @run.reads.scope&.take_statement(@site) || NONE
    end

    # A loop that fills an array is one write.
    def repeats?(write, last)
      write.kind == "alter" && last && last.kind == "alter" && last.site.equal?(write.site) &&
        last.keys == write.keys && last.level == write.level && last.action.equal?(write.action)
    end

    def copy(value)
      @plain.copy(value)
    end

    # Yields what Locator#find gives, if a cookbook is writing to the node.
    def locate(container)
      return unless @run.node && (@site = @run.callers.site)

      @innermost = @run.callers.innermost
      @statement = nil
      found = (@locator ||= Locator.new(@run.node)).find(container)
      yield(*found) if found
    end
  end
end
