# frozen_string_literal: true

module ::RunlogDropIn
  # One action of one resource.
  class Action
    # All that is kept of a sensitive resource's descriptions.
    HARMLESS = /\A(create new file|update content|change (mode|owner|group)|delete file|execute)\b/.freeze

    attr_reader :resource, :name, :timing, :parent, :scope, :dry_run, :nesting, :nanoseconds, :seconds,
                :conditional, :error, :description
    attr_accessor :status, :notified_by, :touches, :before, :after

    def self.unprocessed(resource, name)
      new(resource, name, nil, nil).tap { |action| action.status = "unprocessed" }
    end

    def initialize(resource, name, timing, parent)
      @resource = resource
      @name = name
      @timing = timing
      @parent = parent
      # Not a Time, as each one that is kept counts towards a full garbage collection.
      @nanoseconds = Process.clock_gettime(Process::CLOCK_REALTIME, :nanosecond)
      @nesting = parent ? parent.nesting + 1 : 0
      @dry_run = Chef::Config[:why_run] ? true : false
      @scope = Scope.new
      @did = @touches = NONE
    end

    # The first description is the summary; a diff or property values follow it.
    def did(descriptions)
      @did += [RunlogDropIn.first_line(Array(descriptions).flatten.first)]
    end

    def skip(conditional)
      @status = "skipped"
      @conditional = conditional
    end

    def fail_with(error, description)
      @status = "failed"
      @error = error
      @description = description
    end

    def finish
      @seconds = resource.elapsed_time
      self
    end

    def descriptions
      lines = !@did.empty? && sensitive? ? @did.map { |line| line[HARMLESS].to_s } : @did
      lines.reject(&:empty?)
    end

    # Also true inside a sensitive resource.
    def sensitive?
      marked_sensitive? || (parent&.sensitive? || false)
    end

    # A lazy answer that Chef never asked for may be yes.
    def marked_sensitive?
      Lazies.quiet.value(resource, :sensitive, true) ? true : false
    end

    # is_set? leaves a lazy value unevaluated.
    def guarded?
      !resource.only_if.empty? || !resource.not_if.empty? || Lazies.quiet.property(resource, :creates)&.is_set?(resource)
    end
  end
end
