# frozen_string_literal: true

module ::RunlogDropIn
  # What the cookbooks' own text may show of sensitive resources and sensitive properties.
  class Sensitive
    def initialize(run, privacy)
      @run = run
      @privacy = privacy
      @marked = Hash.new { |lists, type| lists[type] = type.properties.values.select(&:sensitive?) }.compare_by_identity
      @actions = (run.actions + run.unprocessed).select { |action| action.sensitive? || !marked(action.resource).empty? }
      @lines = lines
      @old = run.salt && OldSecrets.new("sensitive.json", run.salt, unknown(@lines.first(OldSecrets::MAX_KEPT)))
    end

    # The files that declare or edit such a resource, and those that it renders.
    def files
      @actions.flat_map do |action|
        editors = @run.touches.of(action.resource).map(&:site).compact.map { |site| @run.cookbooks.name(site.path) }
        [@run.touches.source_line(action.resource).to_s.sub(/:\d+\z/, ""), *editors, *action.scope.sources]
      end
    end

    # Whether text has a line of one of their values, in this run or an earlier one.
    # Any other file may have supplied it.
    def in?(text)
      @needles ||= Needles.new(unknown(@lines))
      @needles.in?(text) || (!@old.nil? && !@old.find { [text] }.empty?)
    end

    def save
      @old&.save
    end

    private

    def unknown(lines)
      lines.select { |line| line.size >= Privacy::MIN_BLOCKED && !@privacy.known?(line) }
    end

    def marked(resource)
      @marked[resource.class].select { |property| set?(resource, property) }
    end

    # Of any other property, only its cookbook's getter could tell.
    def set?(resource, property)
      property.instance_variable_name && property.is_set?(resource)
    end

    def lines
      plain = Plain.new(@run) { |block| @privacy.result(block) }
      @privacy.texts(plain.copy(@actions.map { |action| values(action) })).flat_map(&:lines).map(&:strip).uniq
    end

    def values(action)
      resource = action.resource
      properties = action.marked_sensitive? ? resource.class.properties.values : marked(resource)
      properties.select { |property| set?(resource, property) }.map do |property|
        @run.lazies.recall_property(resource, property) { nil }
      end
    end
  end
end
