# frozen_string_literal: true

module ::RunlogDropIn
  # Wraps Chef's methods. Each wrapper returns what Chef's method returned, and
  # does its own work inside `record`.
  #
  # They are wrapped in place. A prepended wrapper would call itself without end once
  # a cookbook made an alias of it, and Chef walks a resource's ancestors at each use of a property.
  class Hook
    def initialize
      @wrapped = []
    end

    # The name of a wrapped method that has been defined anew since, or nil.
    def replaced
      type, name = @wrapped.find { |owner, method| beneath(owner, method)&.source_location&.first != __FILE__ }
      "#{type}##{name}" if type
    end

    private

    def before(hook, type, *names, &note)
      wrap(type, names) do |chefs, name|
        proc do |*args, &block|
          RunlogDropIn.record(hook) { |run| note.call(run, self, args, name) }
          __send__(chefs, *args, &block)
        end
      end
    end

    def after(hook, type, *names, &note)
      wrap(type, names) do |chefs|
        proc do |*args, &block|
          result = __send__(chefs, *args, &block)
          RunlogDropIn.record(hook) { |run| note.call(run, self, args, result) }
          result
        end
      end
    end

    # During a run, body is called in place of the method, and must yield to it once.
    def around(type, *names, &body)
      wrap(type, names) do |chefs|
        proc do |*args, &block|
          run = RunlogDropIn.run
          run ? body.call(run, self, args) { __send__(chefs, *args, &block) } : __send__(chefs, *args, &block)
        end
      end
    end

    # For the methods to which Chef has itself prepended, and where we must come before that.
    def overlay(type, wrapper)
      demand(type, wrapper.instance_methods)
      type.prepend(wrapper)
    end

    # The block is given the new name of Chef's method, and returns what takes its place.
    def wrap(type, names)
      demand(type, names)
      names.each do |name|
        hidden = type.private_method_defined?(name)
        wrapper = yield set_aside(type, name), name
        define(type, name, &wrapper)
        type.send(:private, name) if hidden
        @wrapped << [type, name]
      end
    end

    def set_aside(type, name)
      # An ancestor's method is looked up at each call, as a cookbook may yet patch it.
      define(type, name) { |*args, &block| super(*args, &block) } unless beneath(type, name)&.owner == type
      chefs = :"runlog_#{object_id}_#{@wrapped.size}"
      type.send(:define_method, chefs, beneath(type, name))
      type.send(:private, chefs)
      chefs
    end

    # The class's own or inherited method, whatever has been prepended to it.
    def beneath(type, name)
      prepended = type.ancestors.take_while { |ancestor| ancestor != type }
      method = type.instance_method(name) unless present(type, [name]).empty?
      method = method.super_method while method && prepended.include?(method.owner)
      method
    end

    # Ruby's warning about a method that is defined again is not ours to print.
    def define(type, name, &body)
      verbose = $VERBOSE
      $VERBOSE = nil
      type.send(:define_method, name, &body)
      type.send(:ruby2_keywords, name) if type.respond_to?(:ruby2_keywords, true)
    ensure
      $VERBOSE = verbose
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
