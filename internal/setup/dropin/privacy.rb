# frozen_string_literal: true

module ::RunlogDropIn
  # Decides what may be logged beyond what Chef's own message holds.
  class Privacy
    # A shorter blocked value is in too many others to be looked for.
    MIN_BLOCKED = 4

    # The text of run_converge.
    attr_writer :known

    def initialize(run)
      @run = run
      @known = ""
      @lists = Blocklist::TIERS.map { |tier| [tier, Blocklist.new(tier)] }.to_h
    end

    # The list for an exact level, such as role_default.
    def list(level)
      @lists.fetch(level.to_s[/[a-z]+\z/])
    end

    # The lists of the levels that cookbooks write to.
    def lists
      @lists.values_at("default", "normal", "override").select(&:any?)
    end

    # Whether the user keeps any attribute back.
    def restricts?
      @lists.each_value.any?(&:any?)
    end

    def known?(text)
      @known.include?(text.match?(/["\\]|[^ -~]/) ? RunlogDropIn.json([text])[2..-3] : text.b)
    end

    # Whether text shows a secret or a blocked value that run_converge lacks.
    def reveals?(text)
      @hidden ||= Needles.new(guarded.reject { |value| known?(value) })
      @hidden.in?(text)
    end

    # Whether a whole file holds a secret in any spelling, or what reveals? keeps back.
    def secret_in?(text)
      @spelt ||= Needles.new(@run.secrets.values.flat_map { |value| [value, *spellings(value)] } + withheld_results)
      @spelt.in?(text) || reveals?(text)
    end

    # Whether the action may have made something of a secret or a blocked value.
    def handles_secret?(action)
      (!guarded.empty? || restricts?) && taint.action?(action)
    end

    # A key can be a secret too.
    def key(name)
      reveals?(name) ? "(withheld)" : name
    end

    # The result of a lazy block as plain data, or Plain::ABSENT.
    def lazy(block)
      value = result(block)
      Plain::ABSENT.equal?(value) || tainted?(block, value) ? Plain::ABSENT : value
    end

    # The same, also where it must be kept back.
    def result(block)
      plain.copy(@run.lazies.recall(block) { return Plain::ABSENT })
    end

    def plain
      @plain ||= Plain.new(@run) { |block| lazy(block) }
    end

    # The dotted path of a read, cut where its keys are kept back themselves.
    def path(name)
      return name unless reveals?(name) || restricts?

      keys = name.split(".")
      starts = @lists.map { |tier, list| list.hidden_start(keys) if tier_has?(tier, keys.first) }
      (starts.compact.min_by(&:size) || keys).map { |part| key(part) }.join(".")
    end

    # The lock holds the policy's attributes, some of them under a group's name.
    def lock(policy, group)
      return policy unless policy.is_a?(Hash) && !lists.empty?

      %w[default override].each_with_object(policy.dup) do |tier, copy|
        next unless (tree = list(tier).filter(policy["#{tier}_attributes"])).is_a?(Hash)

        tree = tree.merge(group => list(tier).filter(tree[group])) if tree.key?(group)
        copy["#{tier}_attributes"] = tree
      end
    end

    # The secrets that run_converge shows, each as it is spelled there.
    def shown_secrets
      @run.secrets.values.flat_map { |value| known?(value) ? [value] : spellings(value).select { |text| known?(text) } }
    end

    # Every string and number in value, as text.
    def texts(value)
      case value
      when Hash then value.values.flat_map { |inner| texts(inner) }
      when Array then value.flat_map { |inner| texts(inner) }
      when String, Symbol, Numeric then [RunlogDropIn.text(value)]
      else NONE
      end
    end

    private

    def spellings(value)
      escaped = [URI.encode_www_form_component(value), value.gsub(%r{[^\w,.:@/+-]}) { |c| "\\#{c}" }, value.inspect[1..-2]]
      lines = value.lines.map(&:strip).select { |line| line.size >= Secrets::MIN_SIZE && !line.start_with?("-----") }
      (escaped + lines + [[value].pack("m0")]).uniq
    end

    # Chef's message has only the block's address, so its result must show no secret.
    def tainted?(block, value)
      return true unless @run.worked?("secrets")

      suspect?(value) || taint.block?(block)
    end

    def withheld_results
      results = @run.lazies.followed.select { |block| Plain::ABSENT.equal?(lazy(block)) }.map { |block| result(block) }
      texts(results).select { |text| text.size >= MIN_BLOCKED }
    end

    def taint
      @taint ||= Taint.new(@run) { |name| private?(name) }
    end

    def suspect?(value)
      @suspect ||= Needles.new(guarded)
      texts(value).any? { |text| @suspect.in?(text) }
    end

    def private?(name)
      return suspect?(@run.data_bags.values[name]) if name.is_a?(Scope::BagKey)
      return false unless name.is_a?(String)

      # Ohai's values are too many and too common to be searched for, so a read above one counts too.
      @lists.each_value.any? { |list| list.blocks?(name) } || list("automatic").blocks_below?(name)
    end

    def guarded
      @guarded ||= (@run.secrets.values + blocked_values).uniq
    end

    def blocked_values
      return NONE if !@run.node || lists.empty?

      found = (Writes::LEVELS - [:automatic]).map { |level| list(level).hidden(@run.node.attributes.send(level)) }
      texts(found).select { |text| text.size >= MIN_BLOCKED }
    end

    def tier_has?(tier, key)
      @run.node && Writes::LEVELS.any? { |level| level.to_s.end_with?(tier) && @run.node.attributes.send(level).key?(key) }
    end
  end
end
