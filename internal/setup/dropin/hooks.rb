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

    # Why a hook cannot be trusted after all, by name.
    def self.replaced
      found = all.transform_values { |hooks| hooks.map { |hook| hook.receiver.replaced }.compact.first }
      found.select { |_, method| method }.transform_values { |method| "a cookbook has replaced #{method}" }
    end

    def self.all
      @all ||= begin
        scopes = ScopeHooks.new.method(:install)
        {
          "notifications" => [ResourceHooks.new.method(:notifications)], "sources" => [ResourceHooks.new.method(:sources)],
          "attributes" => [scopes, ReadHooks.new.method(:install)], "writes" => [scopes, WriteHooks.new.method(:install)],
          "data_bags" => [scopes, DataBagHooks.new.method(:reads)], "secrets" => [DataBagHooks.new.method(:secrets)],
          "touches" => [scopes, ResourceHooks.new.method(:touches)], "libraries" => [scopes]
        }
      end
    end

    def self.attempt(name, hooks, off)
      hooks.each(&:call)
    rescue Fault => e
      off[name] = RunlogDropIn.why(e)
    end
  end
end
