# frozen_string_literal: true

module ::RunlogDropIn
  # Sees what lazy blocks give Chef, and keeps them from running for us.
  class LazyHooks < Hook
    # Of Chef::DelayedEvaluator.
    module Block
      def call(*args, &block)
        quiet = Lazies.quiet
        return quiet.recall(self) { nil } if quiet

        run = RunlogDropIn.run
        run ? run.lazies.evaluate(self) { super(*args, &block) } : super
      end
      ruby2_keywords :call if respond_to?(:ruby2_keywords, true)

      def dup
        super.tap { |copy| Lazies.current&.copied(self, copy) }
      end
    end

    # Of Chef::Property. It slows each use of one, so Lazies#quietly puts it in.
    module Getter
      def get(resource, nil_set: false)
        quiet = Lazies.quiet
        quiet ? quiet.recall_property(resource, self) { nil } : super
      end
    end

    # Of Chef::Property.
    module Property
      private

      def stored_value_to_output(resource, value)
        return super unless value.is_a?(Chef::DelayedEvaluator)

        result = super
        RunlogDropIn.run&.lazies&.got_property(resource, self, value, result)
        result
      end
    end

    def install
      unless Chef::Property.instance_method(:get).parameters.map(&:last) == %i[resource nil_set]
        raise NotImplementedError, "this Chef has another Chef::Property#get"
      end

      overlay(Chef::Property, Property)
      overlay(Chef::DelayedEvaluator, Block)
      templates
    end

    private

    def templates
      before("lazies", Chef::Mixin::Template::TemplateContext, :initialize) do |run, _, args|
        resource = run.action&.resource
        next unless resource.is_a?(Chef::Resource::Template) && !args.first.key?(:template_finder) # a partial has one

        run.lazies.rendered(run.lazies.value(resource, :variables), args.first)
      end
    end
  end
end
