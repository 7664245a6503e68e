# frozen_string_literal: true

module ::RunlogDropIn
  # Wraps Chef's methods. Each wrapper returns what Chef's method returned, and
  # does its own work inside `record`.
  class Hook
    private

    def before(hook, type, *names, &note)
      wrap(type, names) do |name|
        proc do |*args, &block|
          RunlogDropIn.record(hook) { |run| note.call(run, self, args, name) }
          super(*args, &block)
        end
      end
    end

    def after(hook, type, *names, &note)
      wrap(type, names) do
        proc do |*args, &block|
          result = super(*args, &block)
          RunlogDropIn.record(hook) { |run| note.call(run, self, args, result) }
          result
        end
      end
    end

    # During a run, body is called in place of the method, and must yield to it once.
    def around(type, *names, &body)
      wrap(type, names) do |name|
        proc do |*args, &block|
          run = RunlogDropIn.run
          run ? body.call(run, self, args, name) { super(*args, &block) } : super(*args, &block)
        end
      end
    end

    # Is around, but in place. Chef walks a resource's ancestors at each use of a
    # property, so a prepended module would slow the whole run.
    def redefine(type, name, &body)
      demand(type, [name])
      chefs = type.instance_method(name)
      chefs = chefs.super_method until chefs.owner == type # a prepended method would call ours again
      type.send(:remove_method, name)
      define(type, name) do |*args, &block|
        run = RunlogDropIn.run
        run ? body.call(run, self, args) { chefs.bind(self).call(*args, &block) } : chefs.bind(self).call(*args, &block)
      end
    end

    # For the methods that are called most, which are written out.
    def overlay(type, wrapper)
      demand(type, wrapper.instance_methods + wrapper.private_instance_methods)
      type.prepend(wrapper)
    end

    def wrap(type, names)
      demand(type, names)
      wrapper = Module.new
      names.each do |name|
        body = yield name
        define(wrapper, name, &body)
        wrapper.send(:private, name) if type.private_method_defined?(name)
      end
      type.prepend(wrapper)
    end

    def define(type, name, &body)
      type.send(:define_method, name, &body)
      type.send(:ruby2_keywords, name) if type.respond_to?(:ruby2_keywords, true)
    end

    def demand(type, names)
      missing = names - present(type, names)
      raise NotImplementedError, "this Chef has no #{type}##{missing.first}" unless missing.empty?
    end

    def present(type, names)
      names.select { |name| type.method_defined?(name) || type.private_method_defined?(name) }
    end
  end
end
