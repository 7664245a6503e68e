# frozen_string_literal: true

module ::RunlogDropIn
  # Remembers what Chef got from each lazy block, so that we never have to run one.
  class Lazies
    QUIET = :runlog_lazies
    # A block may return another.
    MAX_CHAIN = 16

    # The lazies that answer in place of the blocks on this thread, or nil.
    def self.quiet
      Thread.current[QUIET]
    end

    def self.current
      quiet || RunlogDropIn.run&.lazies
    end

    def initialize(reads)
      @reads = reads
      @results = {}.compare_by_identity
      @originals = {}.compare_by_identity
      @scopes = {}.compare_by_identity
      @properties = {}.compare_by_identity
      # Chef lists a class's properties anew at each use of one, even of a resource's name.
      @tables = Hash.new { |tables, type| tables[type] = type.properties }.compare_by_identity
    end

    # Within the block, a lazy value or a property gives what Chef last got, or nil.
    def quietly
      outer = Thread.current[QUIET]
      Chef::Property.prepend(LazyHooks::Getter) unless Chef::Property.include?(LazyHooks::Getter)
      Thread.current[QUIET] = self
      yield
    ensure
      Thread.current[QUIET] = outer
    end

    # Chef copies an attribute's block each time it merges the levels.
    def copied(block, copy)
      @originals[copy] = original(block)
    end

    # Has an attribute's block keep its own list of reads, and returns it.
    def follow(block)
      original(block).tap { |first| @scopes[first] ||= Scope.new }
    end

    def followed
      @scopes.keys
    end

    def reads_of(block)
      @scopes[original(block)]&.reads || NONE
    end

    # Yields to run the block.
    def evaluate(block, &run)
      scope = @scopes[original(block)]
      result = scope ? @reads.within(scope, &run) : yield
      RunlogDropIn.record("attributes") { scope.reads.each { |read| @reads.note(read.name, read.site) } } if scope
      @results[original(block)] = result
    end

    # A template runs the blocks among its variables itself, in a copy of them.
    def rendered(given, got, depth = 0)
      return if depth > Plain::MAX_DEPTH

      case given
      when Chef::DelayedEvaluator then @results[original(given)] = got
      when Array then given.zip(got) { |inner, value| rendered(inner, value, depth + 1) } if got.is_a?(Array)
      when Hash
        Reads::EACH_PAIR.bind(given).call { |key, inner| rendered(inner, got.fetch(key, nil), depth + 1) } if got.is_a?(Hash)
      end
    end

    # The block's last result. Yields when Chef never ran it.
    def recall(block)
      MAX_CHAIN.times do
        block = @results.fetch(original(block)) { return yield }
        return block unless block.is_a?(Chef::DelayedEvaluator)
      end
      yield
    end

    def got_property(resource, property, block, value)
      @results[block] = value unless property.name_property?
      (@properties[resource] ||= {})[property.name] = value
    end

    # The resource's property of that name, or nil.
    def property(resource, name)
      @tables[resource.class][name]
    end

    # recall_property by name, and unknown in place of its block.
    def value(resource, name, unknown = nil)
      recall_property(resource, property(resource, name)) { unknown }
    end

    # What the property gives, without running a cookbook's lazy, coerce or
    # validating block. Yields when only one of those could tell.
    def recall_property(resource, property, &unknown)
      set = property.is_set?(resource)
      value = set ? property.get_value(resource) : property.default
      return value unless value.is_a?(Chef::DelayedEvaluator)

      @properties.fetch(resource, {}).fetch(property.name) { set ? yield : chefs_default(resource, value, &unknown) }
    end

    private

    def original(block)
      @originals.fetch(block, block)
    end

    # Such as the name for a path, or a password making a command sensitive.
    def chefs_default(resource, block)
      return yield unless block.arity.zero? && block.source_location.to_a.first.to_s.start_with?(Callers.chef)

      resource.instance_exec(&block)
    rescue Fault
      yield
    end
  end
end
