# frozen_string_literal: true

module ::RunlogDropIn
  # The entries of run_converge's "resources".
  class Records
    # What is kept of a sensitive resource's state, besides its switches.
    HARMLESS = %i[checksum owner group mode path].freeze
    SUPPRESSED = "*sensitive value suppressed*"

    def initialize(run, plain, whole)
      @run = run
      @plain = plain
      @whole = whole
      # Chef lists a class's properties anew each time it is asked.
      @state = Hash.new { |lists, type| lists[type] = type.state_properties }.compare_by_identity
      @identity = Hash.new { |lists, type| lists[type] = type.identity_properties }.compare_by_identity
    end

    def of(action)
      resource = action.resource
      hide = action.marked_sensitive?
      name, ignored = %i[name ignore_failure].map { |property| @run.lazies.value(resource, property) }
      record = {
        "type" => resource.resource_name, "name" => name.to_s, "id" => ((identity(resource) unless hide) || name).to_s,
        "after" => after(action, hide), "before" => state(action.before, hide),
        "duration" => action.seconds ? (action.seconds * 1000).to_i.to_s : "", "delta" => delta(action, hide),
        "ignore_failure" => ignored, "result" => action.name.to_s, "status" => action.status.to_s
      }
      record.update(cookbook(resource)) if resource.cookbook_name && !hide
      record.update(outcome(action, hide))
    end

    private

    def cookbook(resource)
      { "cookbook_name" => resource.cookbook_name, "cookbook_version" => resource.cookbook_version&.version,
        "recipe_name" => resource.recipe_name }
    end

    def outcome(action, hide)
      error = action.error
      return { "error_message" => error.message, "error" => failure(error, action.description) } if error
      return {} unless (guard = action.conditional)

      command = guard.respond_to?(:command) && guard.command
      { "conditional" => hide && command ? "#{guard.positivity} \"#{SUPPRESSED}\"" : guard.to_text }
    end

    def failure(error, description)
      { "class" => error.class.to_s, "message" => error.message, "backtrace" => error.backtrace, "description" => description }
    end

    def after(action, hide)
      return {} if %w[skipped failed unprocessed].include?(action.status)

      state(action.after || (action.resource unless hide), hide)
    end

    def delta(action, hide)
      resource = action.resource
      return "" unless %w[updated failed].include?(action.status) && resource.respond_to?(:diff)

      @plain.copy(resource.diff) unless hide || @run.callers.cookbooks?(resource.method(:diff))
    end

    def identity(resource)
      values = @identity[resource.class].map { |property| [property.name, value(resource, property)] }.to_h
      return if values.empty? || values.value?(Plain::ABSENT) || values.value?(SUPPRESSED)

      (values.size == 1 ? values.values.first : values).to_s
    end

    def state(resource, hide)
      return {} unless resource.is_a?(Chef::Resource)

      state = {}
      @state[resource.class].each { |property| state[property.name] = value(resource, property) if property.is_set?(resource) }
      state.delete_if { |_, value| Plain::ABSENT.equal?(value) }
      written = resource.final_checksum if resource.is_a?(Chef::Resource::File)
      state[:checksum] ||= written if written
      hide && !@whole ? harmless(state) : state
    end

    def harmless(state)
      state.select { |name, value| HARMLESS.include?(name) || [true, false].include?(value) }
    end

    def value(resource, property)
      return SUPPRESSED if property.sensitive?

      lazies = @run.lazies
      return @plain.copy(lazies.recall_property(resource, property) { return Plain::ABSENT }) if property.instance_variable_name

      @plain.copy(by_getter(resource, property.name))
    rescue Fault
      Plain::ABSENT
    end

    # A resource of the old style has a method for each part of its state.
    def by_getter(resource, name)
      @run.callers.cookbooks?(resource.method(name)) ? resource.instance_variable_get("@#{name}") : resource.send(name)
    end
  end
end
