# frozen_string_literal: true

module ::RunlogDropIn
  # Finds where a hash or an array is among a node's attributes. Chef tells it its
  # path only when it is fetched by its key, and not when it comes from each.
  class Locator
    def initialize(node)
      @node = node
      @index = {}.compare_by_identity
    end

    # The level and the path, or nil. The path stops at the first array, which is then given too.
    def find(container)
      level, path = whereabouts(container)
      return unless level

      value = root(level)
      path = path.take_while { |key| value.is_a?(Hash) && (value = child(value, key)) }
      [level, path, (value if value.is_a?(Array))]
    end

    private

    def whereabouts(container)
      told = [container.__precedence__, container.__path__]
      return told if holds?(told, container)
      return if foreign?(container)

      reindex unless holds?(@index[container], container)
      @index[container]
    end

    def foreign?(container)
      container.__root__.is_a?(Chef::Node::VividMash) || (container.__node__ && !container.__node__.equal?(@node))
    end

    def holds?((level, path), container)
      Writes::LEVELS.include?(level) && path.inject(root(level)) { |value, key| child(value, key) }.equal?(container)
    end

    def reindex
      @index.clear
      (Writes::LEVELS - [:automatic]).each { |level| index(root(level), level, NONE) }
    end

    def index(value, level, path)
      return if !(value.is_a?(Hash) || value.is_a?(Array)) || @index.key?(value)

      @index[value] = [level, path]
      (value.is_a?(Hash) ? value.keys : value.each_index).each { |key| index(child(value, key), level, path + [key]) }
    end

    # Not with [], which makes what is missing.
    def child(value, key)
      return Writes::FETCH.bind(value).call(key, nil) if value.is_a?(Hash)

      value.at(key) if value.is_a?(Array) && key.is_a?(Integer)
    end

    def root(level)
      @node.attributes.send(level)
    end
  end
end
