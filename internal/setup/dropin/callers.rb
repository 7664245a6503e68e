# frozen_string_literal: true

module ::RunlogDropIn
  # Finds the line of cookbook code that is behind a call. Chef's own code is none:
  # it reads the platform and the host name for every resource.
  class Callers
    # One line of code. Each exists once, so they compare by identity.
    Site = Struct.new(:path, :line) do
      def within?(statement)
        line >= statement.line && path == statement.path
      end
    end

    # Chef's files that act on behalf of their caller, as platform?("debian") does.
    HELPERS = %w[
      node.rb node/ decorator/ dsl/platform_introspection.rb dsl/declare_resource.rb resource_collection.rb
    ].freeze
    # At least this many frames of this file lie above any caller.
    OWN_FRAMES = 8
    MAX_FRAMES = 64

    # The folder of Chef's own code, with a slash at its end.
    def self.chef
      @chef ||= "#{File.dirname(Chef::Node.instance_method(:run_list).source_location.first)}/"
    end

    # For the last site found: the line in the library that it called, or else the site itself.
    attr_reader :innermost

    def initialize
      @helpers = [__FILE__, "<internal:", *HELPERS.map { |name| Callers.chef + name }]
      @helpers << File.dirname(ChefUtils::Mash.instance_method(:update).source_location.first) if defined?(ChefUtils::Mash)
      @sites = Hash.new { |sites, path| sites[path] = {} }
      self.cookbooks = nil
    end

    def cookbooks=(cookbooks)
      @cookbooks = cookbooks
      @kinds = Hash.new { |kinds, path| kinds[path] = classify(path) }.compare_by_identity
    end

    # :helper or :chef; :library or :cookbook for a cookbook's file; else :other.
    def kind(path)
      @kinds[path]
    end

    # Whether a cookbook defined the method.
    def cookbooks?(method)
      path, = method.source_location
      %i[library cookbook].include?(path && kind(path))
    end

    # The nearest line of a cookbook outside its libraries, or else of any code
    # but Chef's. It is nil when Chef made the call, unless through_chef.
    def site(through_chef: false)
      inner = nil
      each_frame do |frame|
        kind = @kinds[frame.path]
        next if kind == :helper || (kind == :chef && through_chef && !inner)
        break if kind == :chef

        inner ||= frame unless through_chef && kind == :other
        return found(frame, inner) if kind == :cookbook
      end
      found(inner, inner) if inner
    end

    private

    def each_frame(&block)
      depth = OWN_FRAMES
      while depth < MAX_FRAMES && (frames = caller_locations(depth, 4)) && !frames.empty?
        frames.each(&block)
        depth += frames.size
      end
    end

    def found(frame, inner)
      site = intern(frame)
      @innermost = inner.equal?(frame) ? site : intern(inner)
      site
    end

    def intern(frame)
      @sites[frame.path][frame.lineno] ||= Site.new(frame.path, frame.lineno)
    end

    def classify(path)
      return :helper if path.nil? || path.start_with?(*@helpers) || path.end_with?("/forwardable.rb")
      return :chef if path.start_with?(Callers.chef)
      return :other unless (name = @cookbooks&.own_name(path))

      name =~ %r{\A[^/]+/libraries/} ? :library : :cookbook
    end
  end
end
