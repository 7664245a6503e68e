# frozen_string_literal: true

module ::RunlogDropIn
  # Records what code does with resources that it did not declare as its own.
  class Touches
    # scope has what the block of an edit read, and name the action that was queued.
    Touch = Struct.new(:kind, :action, :site, :scope, :name)

    attr_reader :walks
    # True inside delayed_action.
    attr_accessor :queueing

    def initialize(run)
      @run = run
      @touches = {}.compare_by_identity
      @declarers = {}.compare_by_identity
      @sites = {}.compare_by_identity
      @walks = {}.compare_by_identity
      @queueing = false
    end

    def of(resource)
      @touches.fetch(resource, NONE)
    end

    # The action that declared the resource, if any.
    def declarer(resource)
      @declarers[resource]
    end

    # Where the resource was declared. Of one that find_resource or edit_resource
    # declared, Chef knows only a line of its own.
    def source_line(resource)
      @run.cookbooks.place(@sites[resource]) || @run.cookbooks.source_line(resource)
    end

    def declared(resource)
      @declarers[resource] = @run.action if @run.action
      @sites[resource] = @run.callers.site if resource.source_line.to_s.include?("/chef/dsl/declare_resource.rb:")
    end

    # Chef's own lookups count only by find_resource, which its accumulators use.
    def found(resources, by_chef: false)
      site = @run.callers.site
      return unless site || by_chef

      (resources.is_a?(Array) ? resources : [resources]).each { |one| add(one, Touch.new("found", @run.action, site)) }
    end

    def edited(resource, scope)
      touch = Touch.new("edited", @run.action, @run.callers.site, scope)
      known = @touches[resource] ||= []
      known.pop if known.last&.kind == "found" && same_toucher?(known.last, touch) # the edit's own lookup
      known << touch
    end

    def queued(resource, name)
      add(resource, Touch.new("queued", @run.action, @run.callers.site(through_chef: true), nil, name.to_s))
    end

    def walked
      site = @run.callers.site
      walks[site] = true if site
    end

    private

    def add(resource, touch)
      known = @touches[resource] ||= []
      own = known.reverse_each.take_while { |other| same_toucher?(other, touch) }
      known << touch if own.none? { |other| other.kind == touch.kind && other.name == touch.name }
    end

    def same_toucher?(one, other)
      one.action.equal?(other.action) && (one.action || one.site.equal?(other.site))
    end
  end
end
