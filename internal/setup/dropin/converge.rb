# frozen_string_literal: true

module ::RunlogDropIn
  # The data collector's run_converge. Chef's code builds its frame. The node and
  # the resources are ours, since Chef would run their lazy blocks again and show
  # parts of sensitive resources.
  class Converge
    # Stands in for the collector, its node or its run status, with some answers of our own.
    def self.stand_in(object, answers)
      SimpleDelegator.new(object).tap do |proxy|
        answers.each { |name, answer| proxy.define_singleton_method(name) { answer } }
      end
    end

    def initialize(run, privacy)
      @run = run
      @privacy = privacy
    end

    # whole has it keep what Chef's own message shows of sensitive resources.
    def json(collector, status, whole:)
      node = @run.node && Converge.stand_in(@run.node, data_for_save: node_data)
      message = Chef::DataCollector::RunEndMessage.construct_message(Converge.stand_in(collector, node: node), status)
      records = Records.new(@run, @privacy.plain, whole)
      resources = (@run.actions + @run.unprocessed).map { |action| records.of(action) }
      RunlogDropIn.json(message.merge("resources" => resources, "total_resource_count" => resources.size,
                                      "updated_resource_count" => resources.count { |r| r["status"] == "updated" }))
    end

    private

    def node_data
      data = @run.node.for_json
      Blocklist::TIERS.each do |tier|
        # Ohai's data is large, and plain already.
        tree = tier == "automatic" ? data[tier] : @privacy.plain.copy(data[tier])
        data[tier] = @privacy.list(tier).filter(tree)
      end
      data
    end
  end
end
