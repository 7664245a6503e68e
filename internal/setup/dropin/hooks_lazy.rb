# frozen_string_literal: true

module ::RunlogDropIn
  # Sees what lazy blocks give Chef, and keeps them from running for us.
  class LazyHooks < Hook
    # Of Chef::Property. It slows each use of one, so Lazies#quietly puts it in.
    module Getter
      def get(resource, nil_set: false)
        quiet = Lazies.quiet
        quiet ? quiet.recall_property(resource, self) { nil } : super
      end
    end

    def install
      unless Chef::Property.instance_method(:get).parameters.map(&:last) == %i[resource nil_set]
        raise NotImplementedError, "this Chef has another Chef::Property#get"
      end

      properties
      blocks
      templates
    end

    private

    def properties
      wrap(Chef::Property, [:stored_value_to_output]) do |chefs|
        proc do |resource, value|
          result = __send__(chefs, resource, value)
          RunlogDropIn.run&.lazies&.got_property(resource, self, value, result) if value.is_a?(Chef::DelayedEvaluator)
          result
        end
      end
    end

    def blocks
      wrap(Chef::DelayedEvaluator, [:call]) do |chefs|
        proc do |*args, &block|
          next Lazies.quiet.recall(self) { nil } if Lazies.quiet

          run = RunlogDropIn.run
          run ? run.lazies.evaluate(self) { __send__(chefs, *args, &block) } : __send__(chefs, *args, &block)
        end
      end
      wrap(Chef::DelayedEvaluator, [:dup]) { |chefs| proc { __send__(chefs).tap { |copy| Lazies.current&.copied(self, copy) } } }
    end

    def templates
      before("lazies", Chef::Mixin::Template::TemplateContext, :initialize) do |run, _, args|
        resource = run.action&.resource
        next unless resource.is_a?(Chef::Resource::Template) && !args.first.key?(:template_finder) # a partial has one

        run.lazies.rendered(run.lazies.value(resource, :variables), args.first)
      end
    end
  end
end
