# frozen_string_literal: true

module ::RunlogDropIn
  # The attributes that the user's blocked and allowed lists keep back at one of
  # default, normal, override and automatic. Chef's own filter logs, can raise a
  # deprecation, and deletes from the node itself.
  class Blocklist
    TIERS = %w[default normal override automatic].freeze

    attr_reader :blocked, :allowed

    def initialize(tier)
      config = Chef::Config
      @blocked = paths([*config[:"blocked_#{tier}_attributes"], *config[:"#{tier}_attribute_blacklist"]])
      allowed = config[:"#{tier}_attribute_whitelist"] || config[:"allowed_#{tier}_attributes"]
      @allowed = allowed && paths(allowed)
    end

    def any?
      !blocked.empty? || !allowed.nil?
    end

    def hides?(keys)
      blocked.any? { |path| starts?(keys, path) } ||
        (!allowed.nil? && !keys.empty? && allowed.none? { |path| starts?(keys, path) || starts?(path, keys) })
    end

    # Whether the dotted name is that of a blocked attribute, or of a part of one.
    def blocks?(name)
      blocked.any? { |path| "#{name}.".start_with?("#{path.join(".")}.") }
    end

    def blocks_below?(name)
      blocked.any? { |path| path.join(".").start_with?("#{name}.") }
    end

    # Whether it may hide something below keys, but not all.
    def splits?(keys)
      blocked.any? { |path| starts?(path, keys) } || (!allowed.nil? && allowed.none? { |path| starts?(keys, path) })
    end

    # The shortest start of keys that is hidden, or nil.
    def hidden_start(keys)
      (1..keys.size).map { |size| keys.first(size) }.find { |start| hides?(start) } if any?
    end

    # The values that filter takes out.
    def hidden(tree, keys = NONE)
      [].tap { |taken| filter(tree, keys, taken) }
    end

    # A copy of tree without what is hidden.
    def filter(tree, keys = NONE, taken = [])
      return tree unless tree.is_a?(Hash) && splits?(keys)

      tree.each_with_object({}) do |(key, value), kept|
        path = keys + [key.to_s]
        next taken << value if hides?(path)

        kept[key] = filter(value, path, taken)
      end
    end

    private

    def paths(items)
      items.map { |item| item.is_a?(Array) ? item.map(&:to_s) : item.to_s.delete_prefix("/").split("/") }.reject(&:empty?)
    end

    def starts?(keys, start)
      keys.first(start.size) == start
    end
  end
end
