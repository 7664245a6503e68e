# frozen_string_literal: true

module ::RunlogDropIn
  # Installs the hooks: the methods that are wrapped where Chef sends no event.
  module Hooks
    # Once per process. Returns why any of them is off. Without the lazy ones, no
    # run can be recorded harmlessly, so their failure is raised.
    def self.install
      @install ||= begin
        LazyHooks.new.install
        all.each_with_object({}) { |(name, hooks), off| attempt(name, hooks, off) }
      end
      @install.dup
    end

    def self.all
      scopes = ScopeHooks.new
      bags = DataBagHooks.new
      resources = ResourceHooks.new
      {
        "notifications" => [resources.method(:notifications)], "sources" => [resources.method(:sources)],
        "attributes" => [scopes.method(:install), ReadHooks.new.method(:install)],
        "data_bags" => [scopes.method(:install), bags.method(:reads)], "secrets" => [bags.method(:secrets)],
        "writes" => [scopes.method(:install), WriteHooks.new.method(:install)],
        "touches" => [scopes.method(:install), resources.method(:touches)], "libraries" => [scopes.method(:install)]
      }
    end

    def self.attempt(name, hooks, off)
      hooks.each(&:call)
    rescue Fault => e
      off[name] = RunlogDropIn.why(e)
    end
  end
end
