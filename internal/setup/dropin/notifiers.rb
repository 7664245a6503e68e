# frozen_string_literal: true

module ::RunlogDropIn
  # Chef queues one delayed notification per resource and action, and forgets
  # who else asked for it.
  class Notifiers
    def initialize(actions)
      @actions = actions
      @waiting = {}.compare_by_identity
      @done = {}.compare_by_identity
    end

    def add(notification, queue)
      queued = queue.find { |other| other.duplicates?(notification) }
      return if queued.nil? || @done.key?(queued) # too late: Chef does not run it again

      (@waiting[queued] ||= []) << name(notification.notifying_resource)
    end

    # Who notified an action that begins. Chef names the notifier unless it is delayed.
    def of(action, notifier)
      return [name(notifier)] if notifier
      return unless action.timing == :delayed

      queued, names = @waiting.find do |other, _|
        other.resource.equal?(action.resource) && other.action.to_s == action.name.to_s
      end
      @done[queued] = @waiting.delete(queued) if queued && !action.dry_run
      Array(names).uniq
    end

    private

    # Chef files notifications under a resource's declared name, and subscribes
    # leaves a mere placeholder of that name. The sender is the resource of that
    # name that changed last.
    def name(notifier)
      key = notifier.declared_key
      at = @actions.rindex { |action| action.status == "updated" && action.resource.declared_key == key }
      RunlogDropIn.label(at ? @actions[at].resource : notifier)
    end
  end
end
