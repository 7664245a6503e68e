# frozen_string_literal: true

module ::RunlogDropIn
  # Tells whether a text holds any of some values, in time that does not grow with
  # their number. None may be shorter than HEAD.
  class Needles
    HEAD = 3
    FEW = 32

    def initialize(values)
      @values = values.map(&:b)
      @by_head = @values.group_by { |value| value[0, HEAD] } if values.size > FEW
    end

    def in?(text)
      return false if @values.empty?

      bytes = text.to_s.b
      return @values.any? { |value| bytes.include?(value) } if @values.size <= FEW

      (0..bytes.size - HEAD).any? do |at|
        @by_head.fetch(bytes[at, HEAD], NONE).any? { |value| bytes[at, value.size] == value }
      end
    end
  end
end
