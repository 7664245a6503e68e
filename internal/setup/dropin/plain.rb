# frozen_string_literal: true

module ::RunlogDropIn
  # Copies a value into plain data, without running any code of a cookbook.
  class Plain
    MAX_DEPTH = 64
    # An object that holds more others than this is not looked through, and so not printed.
    MAX_PARTS = 1000
    # What the block gives for a lazy value that is to be left out.
    ABSENT = Object.new.freeze
    EACH = Array.instance_method(:each)
    METHOD = Kernel.instance_method(:method)
    CLASS = Kernel.instance_method(:class)

    # The block says what stands for a lazy value.
    def initialize(run, &lazy)
      @run = run
      @lazy = lazy
    end

    def copy(value, open = NONE)
      case value
      when String then value.frozen? ? value : String.new(value)
      when Integer, true, false, nil, Symbol then value
      when Float then value.finite? ? value : value.to_s
      when Chef::DelayedEvaluator then @lazy.call(value)
      when Chef::Node::Attribute then "node"
      when Hash, Array then container(value, open)
      else @run.lazies.quietly { other(value, open) }
      end
    end

    # A hash's key as a string. It may be any object, even one whose to_s is a cookbook's.
    def key(key, open = NONE)
      key.is_a?(String) ? key : copy(key, open).to_s
    end

    private

    # open has the containers around this one.
    def container(value, open)
      return "..." if open.size > MAX_DEPTH || open.any? { |outer| outer.equal?(value) }

      open = open.dup << value
      value.is_a?(Hash) ? pairs(value, open) : elements(value, open)
    end

    def pairs(hash, open)
      result = {}
      Reads::EACH_PAIR.bind(hash).call do |key, inner|
        inner = copy(inner, open)
        result[key(key, open)] = inner unless ABSENT.equal?(inner)
      end
      result
    end

    def elements(array, open)
      result = []
      EACH.bind(array).call { |inner| result << copy(inner, open) }
      result.reject { |inner| ABSENT.equal?(inner) }
    end

    # The whole of a node or a resource would show what is blocked or sensitive.
    def other(value, open)
      case value
      when Chef::Node then "node[#{value.name}]"
      when Chef::Resource then RunlogDropIn.label(value)
      when Time then value
      when Chef::DataBagItem then container(item(value), open)
      when Struct then container(value.members.zip(value.to_a).to_h, open.dup << value)
      when Proc, Enumerator, Delegator then class_name(value)
      else printed(value)
      end
    rescue Fault
      class_name(value)
    end

    # As Chef spells it.
    def item(item)
      bag, data = %i[@data_bag @raw_data].map { |name| item.instance_variable_get(name) }
      { "name" => "data_bag_item_#{bag}_#{data["id"]}", "json_class" => "Chef::DataBagItem", "chef_type" => "data_bag_item",
        "data_bag" => bag, "raw_data" => data }
    end

    def printed(value)
      printable?(value) ? RunlogDropIn.text(value).gsub(/:0x\h{8,}/, "") : class_name(value)
    end

    # A Set or an OpenStruct prints what it holds too.
    def printable?(value)
      CLASS.bind(value).call <= Kernel && (METHOD.bind(value).call(:to_s).owner == Kernel || harmless?(value))
    end

    def harmless?(value, seen = {}.compare_by_identity)
      return true if seen.key?(value)

      seen[value] = true
      parts = parts(value) if seen.size <= MAX_PARTS
      parts&.all? { |part| harmless?(part, seen) }
    end

    # What value may print, or nil if printing it is not for us to do.
    def parts(value)
      case value
      when Chef::Node, Chef::Resource, Chef::Node::Attribute then nil
      when Kernel then held(value) if %i[to_s inspect].none? { |name| @run.callers.cookbooks?(METHOD.bind(value).call(name)) }
      end
    end

    def held(value)
      case value
      when Hash then Reads::EACH_PAIR.bind(value).call.to_a.flatten(1)
      when Array, Struct then value.to_a
      when Module then NONE
      else value.instance_variables.map { |name| value.instance_variable_get(name) }
      end
    end

    def class_name(value)
      "#<#{CLASS.bind(value).call.name}>"
    end
  end
end
