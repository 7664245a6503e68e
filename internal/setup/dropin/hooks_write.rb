# frozen_string_literal: true

module ::RunlogDropIn
  # Sees the writes of attributes. A hash or an array has no __path__ while Chef
  # is still building it.
  class WriteHooks < Hook
    BY_KEYS = %i[update merge!].freeze
    IN_BULK = %i[
      clear compact! delete delete_if except! filter! keep_if reject! replace select! shift store
      transform_keys! transform_values!
    ].freeze

    # node.default["a"] = 1
    module Assignment
      def []=(key, value)
        # Chef makes each missing hash on the way, and node.tags assigns its array to itself.
        idle = (value.is_a?(Chef::Node::VividMash) && value.empty?) ||
               (value.is_a?(Chef::Node::AttrArray) && value.equal?(fetch(key, nil)))
        result = super
        RunlogDropIn.record("writes") { |run| run.writes.changed(self, [key]) } unless idle || !__path__
        result # rubocop:disable Lint/Void -- send and super do get it
      end
    end

    def install
      hashes
      arrays
      levels
      sources
    end

    private

    def hashes
      mash = Chef::Node::VividMash
      overlay(mash, Assignment)
      once_built(mash, BY_KEYS) do |run, hash, (other)|
        run.writes.changed(hash, Hash.instance_method(:keys).bind(other).call) if other.is_a?(Hash)
      end
      around(mash, *present(mash, IN_BULK)) { |run, hash, &chefs| compare(run, hash, &chefs) }
    end

    def compare(run, hash)
      old = RunlogDropIn.record("writes") { {}.update(hash) }
      result = yield
      RunlogDropIn.record("writes") do
        keys = (old.keys | hash.keys).reject { |key| old.fetch(key, old).equal?(hash.fetch(key, old)) }
        run.writes.changed(hash, keys) if hash.__path__ && !keys.empty?
      end
      result
    end

    def arrays
      type = Chef::Node::AttrArray
      mutators = present(type, type::MUTATOR_METHODS | %i[<< delete])
      once_built(type, mutators) { |run, array| run.writes.altered(array) }
    end

    # Is after, but costs next to nothing for the many calls that only build.
    def once_built(type, names, &note)
      wrap(type, names) do |chefs|
        proc do |*args, &block|
          result = __send__(chefs, *args, &block)
          RunlogDropIn.record("writes") { |run| note.call(run, self, args) } if __path__
          result
        end
      end
    end

    def levels
      root = Chef::Node::Attribute
      Writes::LEVELS.each do |level|
        after("writes", root, :"#{level}=") { |run, attributes| run.writes.replaced(attributes, level) }
      end
      around(root, :default_unless, :normal_unless, :override_unless) { |run, &chefs| fill(run.writes, &chefs) }
    end

    def fill(writes)
      writes.filling = true
      yield
    ensure
      writes.filling = false
    end

    def sources
      before("writes", Chef::Node, :consume_attributes) { |run, node, (data)| run.writes.json(node, data) }
      before("writes", Chef::RunList::RunListExpansion, :apply_role_attributes) do |run, expansion, (role)|
        run.writes.role(expansion, role)
      end
      after("writes", Chef::Node, :apply_expansion_attributes) { |run, node, (list)| run.writes.expanded(node, list) }
      after("writes", Chef::PolicyBuilder::Policyfile, :apply_policyfile_attributes) do |run, builder|
        run.writes.policy(builder.node)
      end
    end
  end
end
