# frozen_string_literal: true

module ::RunlogDropIn
  # Spells the "writes" of runlog_run.
  class WriteList
    DIGEST = "runlog:digest"
    LAZY = "runlog:lazy"

    # steps has the index of each action.
    def initialize(run, privacy, reads, steps)
      @run = run
      @privacy = privacy
      @reads = reads
      @steps = steps
      @removed = run.writes.all.select { |write| write.kind == "remove" }.group_by { |write| keys(write) }
    end

    # Writes that follow one another in one file and level share those fields.
    def to_a
      runs = @run.writes.all.chunk_while do |one, other|
        one.site && other.site && one.site.path == other.site.path && one.level == other.level &&
          one.file.equal?(other.file) && one.action.equal?(other.action)
      end
      runs.map { |writes| group(writes) }
    end

    private

    def group(writes)
      first = writes.first
      return { "level" => first.level, "source" => first.source, "tree" => value(first, first.value, NONE) } if first.source

      file = @run.cookbooks.name(first.site.path)
      loading = first.file && @run.cookbooks.name(first.file.path)
      shorthand = Shorthand.new
      RunlogDropIn.compact("level" => first.level, "file" => file, "loading" => loading == file || loading,
                           "step" => @steps[first.action], "lines" => writes.map { |write| entry(write, shorthand) })
    end

    # The line, the path, the value, and whatever else there is to say.
    def entry(write, shorthand)
      keys = keys(write)
      shown = (@privacy.list(write.level).hidden_start(keys) || keys).map { |key| @privacy.key(key) }
      lazies = []
      cut = shown.size < keys.size
      value = cut ? digest(write.value, keys) : value(write, write.value, keys, lazies)
      more = details(write, cut ? "alter" : write.kind, lazies)
      [write.site.line, shorthand.spell(shown.join(".")), value] + (more.empty? ? NONE : [more])
    end

    def details(write, kind, lazies)
      reads = write.reads + lazies.flat_map { |block| @run.lazies.reads_of(block).map(&:name) }
      return {} if reads.empty? && kind == "assign" && write.via.equal?(write.site)

      RunlogDropIn.compact("kind" => kind != "assign" && kind, "reads" => @reads.names(reads),
                           "via" => !write.via.equal?(write.site) && @run.cookbooks.place(write.via))
    end

    def keys(write)
      write.keys.map { |key| RunlogDropIn.text(key) }
    end

    def value(write, value, keys, lazies = [])
      list = @privacy.list(write.level)
      return digest(value, keys) if list.any? && list.hides?(keys)
      return lazy(value, keys, list, lazies) if value.is_a?(Chef::DelayedEvaluator)
      return leaf(write, value, keys) unless value.is_a?(Hash)

      value.map { |key, inner| [@privacy.key(key), value(write, inner, keys + [RunlogDropIn.text(key)], lazies)] }.to_h
    end

    def lazy(block, keys, list, lazies)
      lazies << block
      return { LAZY => NONE } if Plain::ABSENT.equal?(@privacy.result(block))

      result = @privacy.lazy(block)
      Plain::ABSENT.equal?(result) || list.splits?(keys) ? digest(block, keys).merge(LAZY => NONE) : { LAZY => [result] }
    end

    # A value that Chef's message lacks is shown only if it is no secret for all we
    # know: one that a recipe made and that is gone again may well be one.
    def leaf(write, value, keys)
      value = @privacy.plain.copy(value) if value.is_a?(Array)
      texts = @privacy.texts(value)
      return value if declared?(write, keys) && texts.none? { |text| @privacy.reveals?(text) }

      texts.all? { |text| @privacy.known?(text) } ? value : digest(value, keys)
    end

    def declared?(write, keys)
      return false if !@removed.empty? && (1..keys.size).any? { |size| @removed.key?(keys.first(size)) }
      return true if write.source

      write.file && !write.file.recipe && !read_bags?(write.file)
    end

    def read_bags?(file)
      @bag_readers ||= {}.compare_by_identity
      @bag_readers.fetch(file) { @bag_readers[file] = file.scope.reads.any? { |read| read.name.is_a?(Scope::BagKey) } }
    end

    def digest(value, keys)
      plain = Plain.new(@run) { |block| @privacy.result(block) }.copy([keys, value])
      { DIGEST => @run.salt ? @run.salt.digest(RunlogDropIn.json(plain)) : "unsalted" }
    end
  end
end
