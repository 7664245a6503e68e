# frozen_string_literal: true

module ::RunlogDropIn
  # Sees what resources do to one another, and which files they use.
  class ResourceHooks < Hook
    # The ways into the resource collection that name no resource.
    WALKS = %i[[] all_resources collect detect each each_with_index filter find_all first grep map reject select to_a].freeze

    def notifications
      around(Chef::Resource, :delayed_action) { |run, &chefs| queue(run.touches, &chefs) }
      after("notifications", Chef::RunContext, :add_delayed_action) do |run, context, args|
        notification = args.first
        next run.touches.queued(notification.resource, notification.action) if run.touches.queueing

        run.notifiers.add(notification, context.delayed_actions)
      end
    end

    def touches
      collection = Chef::ResourceCollection
      before("touches", collection, :insert) { |run, _, (resource)| run.touches.declared(resource) }
      after("touches", collection, :find, :lookup, :find_local, :lookup_local) { |run, _, _, found| run.touches.found(found) }
      before("touches", collection, *present(collection, WALKS)) { |run| run.touches.walked }
      around(Chef::DSL::DeclareResource, :find_resource!) do |run, &chefs|
        chefs.call.tap { |found| RunlogDropIn.record("touches") { run.touches.found(found, by_chef: true) } }
      end
    end

    def sources
      after("sources", Chef::CookbookVersion, :preferred_manifest_record) do |run, cookbook, _, record|
        run.reads.scope&.add_source(RunlogDropIn.text("#{cookbook.name}/#{record["path"]}"))
      end
    end

    private

    def queue(touches)
      touches.queueing = true
      yield
    ensure
      touches.queueing = false
    end
  end
end
