# frozen_string_literal: true

module ::RunlogDropIn
  # The only object that Chef calls. It passes each event to this run's
  # listeners, and keeps their errors from Chef.
  class Handler
    # Joining Chef 16's action collection would have it evaluate lazy properties.
    UNHEARD = %i[run_start action_collection_registration].freeze
    # On these, listeners describe resources.
    DESCRIBING = /_failed\z|\Arecipe_not_found\z|\Arun_completed\z/.freeze

    def self.build
      require "delegate"
      require "fileutils"
      require "uri" # Chef 16's collector uses it, but legacy mode has not loaded it
      require "chef/data_collector"
      collector = Class.new(Chef::DataCollector::Reporter) { include Collector }
      base = Chef::EventDispatch::Base
      events = base.instance_methods(false).reject { |event| collector.instance_method(event).owner == base } - UNHEARD
      (events | Run::EVENTS).each do |event|
        define_method(event) { |*args| dispatch(event, args) } unless method_defined?(event)
      end
      new(collector, events)
    end

    def initialize(collector, collector_events)
      @collector = collector
      @collector_events = collector_events
      @routes = {}
    end

    def run_start(_version, run_status)
      @routes = {}
      RunlogDropIn.run = nil
      return if Chef::Config[:why_run]

      Log.open
      @run = Run.new(run_status)
      collector = @collector.new(run_status.events).follow(@run)
      @run.collector = collector
      listen(collector, @collector_events)
      listen(RunlogDropIn.run = @run, Run::EVENTS)
    rescue Fault => e
      RunlogDropIn.complain("does not record this run", e)
    end

    private

    def listen(listener, events)
      events.each { |event| (@routes[event] ||= []) << listener.method(event) }
    end

    def dispatch(event, args)
      @routes.fetch(event, NONE).each { |method| tell(method, args) }
    end

    # Like Chef, passes no more arguments than the listener takes.
    def tell(method, args)
      args = args.take(method.arity) unless method.arity.negative?
      DESCRIBING.match?(method.name) ? @run.lazies.quietly { method.call(*args) } : method.call(*args)
    rescue Fault => e
      RunlogDropIn.complain("could not record #{method.name}", e)
    end
  end
end
