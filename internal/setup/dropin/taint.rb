# frozen_string_literal: true

module ::RunlogDropIn
  # Tells what may have been made from a value that is kept back. It goes by what
  # the code read, since a hash of a secret, say, cannot be searched for.
  class Taint
    # The block says whether the name of a read is of such a value.
    def initialize(run, &kept_back)
      @run = run
      @names = Hash.new { |names, name| names[name] = kept_back.call(name) }
      @actions = {}.compare_by_identity
    end

    # An attribute's lazy block, which also sees the variables above it.
    def block?(block)
      path, line = block.source_location
      any?(@run.lazies.reads_of(block)) || (path && below_read?(@run.cookbooks.name(path), line))
    end

    # An action has what those around it had, and those that edited its resource.
    def action?(action)
      @actions.fetch(action) do
        @actions[action] = false # actions may touch each other
        others = [action.parent, *action.touches.map(&:action)].compact
        @actions[action] = own?(action) || others.any? { |other| action?(other) }
      end
    end

    private

    def own?(action)
      scopes = [@run.reads.blocks[action.resource], action.scope, *action.touches.map(&:scope)].compact
      places = [@run.touches.source_line(action.resource), *action.touches.map { |touch| @run.cookbooks.place(touch.site) }]
      scopes.any? { |scope| any?(scope.reads) } ||
        places.compact.map { |place| place.rpartition(":") }.any? { |file, _, line| below_read?(file, line.to_i) }
    end

    def any?(reads)
      reads.any? { |read| @names[read.name] }
    end

    # Whether a variable may hold the value at that line: the file read it outside any resource.
    def below_read?(file, line)
      @sites ||= @run.reads.files.flat_map { |loaded| loaded.scope.reads }.select { |read| read.site && @names[read.name] }
                     .map(&:site).group_by { |site| @run.cookbooks.name(site.path) }
      @sites.fetch(file, NONE).any? { |site| site.line <= line }
    end
  end
end
