# frozen_string_literal: true

module ::RunlogDropIn
  # Follows the events of one run, and holds what the hooks record of it.
  class Run
    EVENTS = %i[
      node_load_start node_load_success policyfile_loaded cookbook_compilation_start
      resource_action_start resource_current_state_loaded resource_after_state_loaded resource_update_applied
      resource_up_to_date resource_skipped resource_updated resource_failed resource_completed converge_failed
    ].freeze

    attr_accessor :collector
    attr_reader :status, :began, :trail, :node, :node_name, :policy, :context, :cookbooks, :checkouts, :hooks_off, :salt,
                :actions, :unprocessed, :callers, :reads, :writes, :touches, :lazies, :notifiers, :data_bags, :secrets

    def initialize(status)
      @status = status
      @began = Time.now
      @trail = Trail.entries(@began)
      @hooks_off = Hooks.install
      @running = []
      @actions = []
      @unprocessed = @checkouts = NONE
      @cookbooks = Cookbooks.new(nil)
      @salt = open_salt
      make_recorders
    end

    # The action that is running, or nil.
    def action
      @running.last
    end

    def worked?(hook)
      !hooks_off.key?(hook)
    end

    def node_load_start(name)
      @node_name = name
    end

    def node_load_success(node)
      @node = node
    end

    def policyfile_loaded(policy)
      @policy = policy
    end

    def cookbook_compilation_start(context)
      @context = context
      callers.cookbooks = @cookbooks = Cookbooks.new(context)
      RunlogDropIn.record("git") { @checkouts = @git.checkouts(cookbooks.names) }
      RunlogDropIn.record("libraries") { Libraries.watch }
    end

    def resource_action_start(resource, name, timing = nil, notifier = nil)
      @running.push(Action.new(resource, name, timing, action))
      reads.enter(action.scope)
      action.touches = touches.of(resource).dup
      RunlogDropIn.record("notifications") { action.notified_by = notifiers.of(action, notifier) }
    end

    def resource_current_state_loaded(_resource, _name, found)
      action&.before = found
    end

    def resource_after_state_loaded(_resource, _name, left)
      action&.after = left
    end

    def resource_update_applied(_resource, _name, descriptions)
      action&.did(descriptions)
    end

    def resource_up_to_date
      action&.status = "up-to-date"
    end

    def resource_updated
      action&.status = "updated"
    end

    def resource_skipped(_resource, _name, conditional)
      action&.skip(conditional)
    end

    # The collector has just described the failure.
    def resource_failed(_resource, _name, error)
      action&.fail_with(error, collector.error_description)
    end

    def resource_completed
      return unless action

      reads.leave
      actions << @running.pop.finish
    end

    def converge_failed
      left = context.resource_collection.all_resources.reject(&:executed_by_runner)
      @unprocessed = left.flat_map { |resource| Array(resource.action).map { |name| Action.unprocessed(resource, name) } }
    end

    private

    def make_recorders
      @git = Git.new
      @callers = Callers.new
      @writes = Writes.new(self)
      @reads = Reads.new(self)
      @touches = Touches.new(self)
      @lazies = Lazies.new(reads)
      @secrets = Secrets.new
      @data_bags = DataBags.new(self)
      @notifiers = Notifiers.new(@actions)
    end

    def open_salt
      Salt.new
    rescue Fault => e
      hooks_off["data_bags"] ||= RunlogDropIn.why(e)
      nil
    end
  end
end
