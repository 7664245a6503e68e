# frozen_string_literal: true

module ::RunlogDropIn
  # The "edits" of runlog_run: how each cookbook file differs from the last run's.
  class Edits
    MAX_DIFF = 8 * 1024
    MAX_ALL = 16 * 1024
    MAX_SECONDS = 1
    # The verdict on a template that a resource rendered in the open.
    OPEN = "open"
    WRITES = /\b(force_)?(default|normal|override)(_unless|_attrs|!)?\s*[\[(.]/.freeze

    def initialize(run, privacy, files)
      @run = run
      @privacy = privacy
      @copies = Copies.new(run.cookbooks, files)
      @sensitive = Sensitive.new(run, privacy)
      @verdicts = verdicts
    end

    # The small edits go first, so that an upgrade does not crowd out one made by hand.
    def to_h
      deadline = clock + MAX_SECONDS
      edits = @copies.changed.map do |name, from, to|
        [name, { "from" => from, "to" => to }.merge(clock < deadline ? describe(name) : { "withheld" => "size" })]
      end
      room = MAX_ALL
      %w[hunks diff].each { |field| room = fit(edits.map(&:last), field, room) }
      edits.to_h
    end

    # Called once the edits are logged.
    def save
      @sensitive.save
      @copies.save { |name| @verdicts[name] || (@copies.verdict(name) if template?(name) || !loaded?(name)) }
    end

    private

    def describe(name)
      texts = @copies.texts(name)
      return { "withheld" => "size" } unless texts.all?(String)

      texts = texts.map { |text| text.dup.force_encoding("UTF-8") }
      return { "withheld" => "binary" } unless texts.all? { |text| text.valid_encoding? && !text.include?("\0") }

      diff = Diff.new(name, *texts)
      reason = reason(name, diff, texts)
      { "hunks" => diff.hunks }.merge(reason ? { "withheld" => reason } : { "diff" => diff.unified })
    end

    def reason(name, diff, texts)
      found = [@verdicts[name], @copies.verdict(name)].compact
      return (found - [OPEN]).first unless (found - [OPEN]).empty?
      return "unused" if template?(name) && found.empty? # A sensitive resource may be the one to render it.
      return "sensitive" if diff.sensitive? || @sensitive.in?(diff.unified)
      return "blocked" if texts.any? { |text| may_set_blocked?(text) }

      "secret" if @privacy.reveals?(diff.unified)
    end

    # For a line that this run did not reach.
    def may_set_blocked?(text)
      WRITES.match?(text) && @privacy.lists.any? do |list|
        list.allowed || list.blocked.any? { |path| path.all? { |key| text.include?(key) } }
      end
    end

    def fit(edits, field, room)
      sizes = edits.select { |edit| edit[field] }.map { |edit| [RunlogDropIn.json([edit[field]]).size, edit] }
      sizes.sort_by.with_index { |(size, _), i| [size, i] }.each do |size, edit|
        next room -= size if size <= [room, MAX_DIFF].min

        edit.delete(field)
        edit.delete("diff")
        edit["withheld"] ||= "size"
      end
      room
    end

    # What this run has shown about each file.
    def verdicts
      verdicts = @run.actions.flat_map { |action| action.scope.sources }.map { |name| [name, OPEN] }.to_h
      @sensitive.files.each { |name| verdicts[name] = "sensitive" }
      blocked_sites.each { |site| verdicts[@run.cookbooks.name(site.path)] = "blocked" }
      verdicts
    end

    def blocked_sites
      return NONE unless @privacy.restricts?

      @run.writes.all.select { |write| write.site && blocked?(write) }.flat_map { |write| [write.site, write.via] }
    end

    def blocked?(write)
      list = @privacy.list(write.level)
      keys = write.keys.map(&:to_s)
      list.hides?(keys) || !list.hidden(write.value, keys).empty?
    end

    def loaded?(name)
      @loaded ||= @run.reads.files.map { |file| @run.cookbooks.name(file.path) }
      @run.status.exception.nil? && @loaded.include?(name)
    end

    def template?(name)
      name.match?(%r{\A[^/]+/templates/})
    end

    def clock
      Process.clock_gettime(Process::CLOCK_MONOTONIC)
    end
  end
end
