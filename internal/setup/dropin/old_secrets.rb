# frozen_string_literal: true

module ::RunlogDropIn
  # Finds the secrets of earlier runs in this run's diffs, where an old password
  # shows as a removed line. Only salted digests of them are kept.
  class OldSecrets
    MAX_KEPT = 2000
    MAX_SCANNED = 2_000_000
    # A secret's first bytes pick one of few enough buckets to give little away.
    HEAD = 3
    BUCKETS = 4093

    def initialize(file, salt, values)
      @file = file
      @salt = salt
      @kept = State.load(file).select { |_, mark| mark.is_a?(Array) && mark.size == 2 && mark.all?(Integer) }
      lines = values.flat_map { |value| value.b.lines.map(&:strip) }
      lines.select! { |line| line.size >= HEAD && !line.start_with?("-----") }
      @current = lines.map { |line| [salt.digest(line), [bucket(line, 0), line.size]] }.to_h
    end

    # The texts are only asked for when some secret has gone since an earlier run.
    def find
      gone = @kept.reject { |digest, _| @current.key?(digest) }
      return NONE if gone.empty?

      sizes = gone.values.uniq.group_by(&:first).transform_values { |pairs| pairs.map(&:last) }
      text = yield.map(&:b).join("\n").byteslice(0, MAX_SCANNED)
      (0..text.size - HEAD).flat_map { |at| matches(text, at, sizes[bucket(text, at)], gone) }.uniq
    end

    # The latest to have been in use come last.
    def save
      all = @kept.reject { |digest, _| @current.key?(digest) }.merge(@current).to_a.last(MAX_KEPT).to_h
      State.write(@file, RunlogDropIn.json(all)) unless all == @kept
    end

    private

    def matches(text, at, sizes, gone)
      return NONE unless sizes

      found = sizes.map { |size| text.byteslice(at, size) }.select { |piece| gone.key?(@salt.digest(piece)) }
      found.map { |piece| RunlogDropIn.text(piece) }
    end

    def bucket(text, at)
      ((text.getbyte(at) << 16) | (text.getbyte(at + 1) << 8) | text.getbyte(at + 2)) % BUCKETS
    end
  end
end
