# frozen_string_literal: true

module ::RunlogDropIn
  # Records which data bag items were read, with digests of them and of their keys.
  class DataBags
    # The methods of a hash that look at one key alone.
    BY_KEY = %i[[] dig fetch key? has_key? include? member?].freeze

    # values has what each read of a key, or of a whole item, gave.
    attr_reader :digests, :key_digests, :values

    def initialize(run)
      @run = run
      @digests = {}
      @key_digests = {}
      @values = {}
      @names = {}.compare_by_identity
    end

    def loaded(bag, data, whole: false)
      name = @names[data] = RunlogDropIn.text("#{bag}/#{data["id"]}")
      # Search adds two keys that a plain load lacks.
      content = data.to_hash.reject { |key, _| %w[chef_type data_bag].include?(key) }
      @digests[name] ||= @run.salt.digest(RunlogDropIn.json([name, content]), 32)
      whole ? note(name, nil, data) : note(name, "id", nil)
    end

    # The item's hash answered a call of that method.
    def asked(data, method, key)
      return unless (name = @names[data])
      return note(name, nil, data) unless BY_KEY.include?(method)

      key = key.to_s if key.is_a?(Symbol)
      read(name, key, data.fetch(key, nil))
    end

    def decrypted(item, key, value)
      data = item.is_a?(Chef::DataBagItem) ? item.instance_variable_get(:@raw_data) : item
      read(@names[data], key, value) if @names.key?(data)
    end

    private

    def read(name, key, value)
      key = RunlogDropIn.text(key)
      @key_digests["#{name}/#{key}"] ||= digest([name, key, value]) unless key == "id"
      note(name, key, value)
    end

    def digest(value)
      @run.salt.digest(RunlogDropIn.json(Plain.new(@run) { nil }.copy(value)))
    end

    def note(name, key, value)
      read = Scope::BagKey.new(name, key)
      @values[read] = value
      @run.reads.note(read, @run.callers.site(through_chef: true)) if @run.reads.scope
    end
  end
end
