# frozen_string_literal: true

module ::RunlogDropIn
  # Spells a series of dotted paths briefly: after "a.b.c", "a.b.d" is ".d".
  # A path that itself starts with a dot gets another.
  class Shorthand
    def initialize
      @parent = nil
    end

    def spell(path)
      parent, dot, key = path.rpartition(".")
      sibling = parent == @parent && !parent.empty? && !key.empty?
      @parent = parent
      return dot + key if sibling

      path.start_with?(".") ? ".#{path}" : path
    end
  end
end
