# frozen_string_literal: true

module ::RunlogDropIn
  # Credits each read to the innermost file, resource block or action.
  class Reads
    # Where a hash is in the node, and which scope fetched it last. It is a copy,
    # which shows the writes that were seen then and no later ones.
    Place = Struct.new(:path, :seen, :holder, :opened)
    # A recipe or an attributes file, with the line and the file that included it.
    Loaded = Struct.new(:path, :recipe, :site, :includer, :scope)
    EACH_PAIR = Hash.instance_method(:each_pair)
    # Beyond this many, a library's calls are noted without their line.
    MAX_PLACED_CALLS = 50_000

    attr_reader :files, :loading, :blocks, :scope

    def initialize(run)
      @run = run
      @callers = run.callers
      @plain = Plain.new(run) { nil }
      @outer = []
      @scope = @loading = nil
      @files = []
      @calls = 0
      @blocks = {}.compare_by_identity
      # Kept beside the hashes, not in them: to_yaml would print an instance variable.
      @places = {}.compare_by_identity
    end

    # A scope of nil credits reads to nobody.
    def enter(scope)
      @outer.push(@scope)
      @scope = scope
    end

    def leave
      @scope = @outer.pop
    end

    def within(scope)
      enter(scope)
      yield
    ensure
      leave
    end

    def add_file(path, recipe)
      (files << Loaded.new(path, recipe, @callers.site(through_chef: true), loading, Scope.new)).last
    end

    def load(file, &block)
      outer = @loading
      @loading = file
      within(file.scope, &block)
    ensure
      @loading = outer
    end

    # Whether a read of the hash would count. It does not for those that Chef is merging.
    def placed?(hash)
      @scope && @places.key?(hash)
    end

    def note(name, site)
      @scope&.use(name, site, written)
    end

    # hash[key] gave value. A hash of nil is the node.
    def key(hash, key, value)
      step(hash, key) do |path, site, seen|
        next @scope.use(path, site, seen) unless value.is_a?(Chef::Node::ImmutableMash)

        place = @places[value] ||= Place.new(path)
        place.seen = seen
        place.holder = @scope
        @scope.hold(path, site, seen)
      end
    end

    # hash was asked whether it has key.
    def probe(hash, key)
      step(hash, key) { |path, site, seen| @scope.probe(path, site, seen) }
    end

    # hash was iterated, copied or dumped.
    def whole(hash)
      return unless @scope && (place = @places[hash])

      @scope.use(place.path, @callers.site, place.seen)
      return if place.opened

      # Iteration hands out the inner hashes without a call to [].
      place.opened = true
      EACH_PAIR.bind(hash).call do |key, value|
        @places[value] ||= Place.new(join(place.path, key), place.seen) if value.is_a?(Chef::Node::ImmutableMash)
      end
    end

    def whole_node(attributes)
      return unless @scope && (site = @callers.site)

      within(nil) { attributes.keys }.each { |key| note(join(nil, key), site) }
    end

    # A value was read from one level, as in node.default["a"]["b"].
    def level(hash, key)
      return unless @scope && (site = @callers.site)

      note([*hash.__path__, key].inject(nil) { |path, step| join(path, step) }, site)
    end

    def library_call(path, line)
      note(Scope::Call.new(path, line), (@calls += 1) > MAX_PLACED_CALLS ? nil : @callers.site) if @scope
    end

    private

    def written
      @run.writes.all.size
    end

    def step(hash, key)
      return unless @scope && (hash.nil? || (place = @places[hash]))

      site = @callers.site
      # Chef's own code counts when it is given a hash that this scope fetched.
      return unless site || place&.holder.equal?(@scope)

      narrow(place) if place
      yield join(place&.path, key), site, place ? place.seen : written
    end

    def narrow(place)
      @scope.narrow(place.path)
      place.holder.narrow(place.path) if place.holder && !place.holder.equal?(@scope)
    end

    def join(path, key)
      key = RunlogDropIn.text(key.is_a?(Symbol) ? key : @plain.key(key))
      -(path ? "#{path}.#{key}" : key)
    end
  end
end
