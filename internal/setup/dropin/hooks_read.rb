# frozen_string_literal: true

module ::RunlogDropIn
  # Sees the reads of attributes.
  class ReadHooks < Hook
    PROBES = %i[key? has_key? include? member? attribute?].freeze
    # Enumerable's methods all go through each.
    WHOLE = %i[
      == any? assoc compact dup each each_key each_pair each_value empty? except fetch_values filter flatten
      has_value? inspect invert key keys length merge rassoc reject select size slice to_a to_h to_hash to_json to_s
      to_yaml transform_keys transform_values value? values
    ].freeze
    WHOLE_NODE = %i[each each_attribute each_pair each_value map select to_a to_h to_hash to_json to_s to_yaml].freeze

    # node["a"]["b"]
    module Inner
      def [](*args)
        value = super
        return value unless RunlogDropIn.run&.reads&.placed?(self)

        RunlogDropIn.record("attributes") { |run| run.reads.key(self, args.first, value) }
        value
      end
    end

    # node.default["a"]["b"]
    module OneLevel
      def [](key)
        value = super
        RunlogDropIn.record("attributes") { |run| run.reads.level(self, key) } unless value.is_a?(Hash)
        value
      end
    end

    def install
      node_reads
      hash_reads
      overlay(Chef::Node::VividMash, OneLevel)
      # Finding a resource's class, provider and template reads the platform many times.
      around(Chef::NodeMap, :get, :list) { |run, &chefs| run.reads.within(nil, &chefs) }
      around(Chef::CookbookVersion, :preferences_for_path) { |run, &chefs| run.reads.within(nil, &chefs) }
    end

    private

    def node_reads
      root = Chef::Node::Attribute
      top_reads(root)
      after("attributes", root, :fetch) { |run, _, (key), value| run.reads.key(nil, key, value) }
      after("attributes", root, *present(root, PROBES)) { |run, _, (key)| run.reads.probe(nil, key) }
      before("attributes", root, *present(root, WHOLE_NODE)) { |run, attributes| run.reads.whole_node(attributes) }
      # These have an automatic attribute of the same name.
      { name: :name, chef_environment: :chef_environment, environment: :chef_environment,
        policy_name: :policy_name, policy_group: :policy_group }.each do |method, key|
        after("attributes", Chef::Node, method) { |run, node| run.reads.key(nil, key, nil) if node.equal?(run.node) }
      end
    end

    # node["a"], but not that of a node that a search found.
    def top_reads(root)
      wrap(root, [:[]]) do |chefs|
        proc do |key|
          value = __send__(chefs, key)
          next value unless RunlogDropIn.reading?

          RunlogDropIn.record("attributes") { |run| run.reads.key(nil, key, value) if __node__.equal?(run.node) }
          value
        end
      end
    end

    def hash_reads
      mash = Chef::Node::ImmutableMash
      overlay(mash, Inner)
      after("attributes", mash, :fetch) { |run, hash, (key), value| run.reads.key(hash, key, value) }
      after("attributes", mash, *present(mash, PROBES)) { |run, hash, (key)| run.reads.probe(hash, key) }
      wrap(mash, present(mash, WHOLE)) do |chefs|
        proc do |*args, &block|
          RunlogDropIn.record("attributes") { |run| run.reads.whole(self) } if RunlogDropIn.run&.reads&.placed?(self)
          __send__(chefs, *args, &block)
        end
      end
      # The encoder is in C, and calls none of the hash's methods.
      before("attributes", Chef::JSONCompat.singleton_class, :to_json) { |run, _, args| run.reads.whole(args.first) }
    end
  end
end
