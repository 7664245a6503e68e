# frozen_string_literal: true

module ::RunlogDropIn
  # The runlog_run message. Keys and lists have a fixed order, so that one run's
  # message compresses well against the last.
  class Message
    def initialize(run, privacy)
      @run = run
      @privacy = privacy
      @cookbooks = run.cookbooks
      @reads = ReadList.new(run, privacy)
      @start = run.status.start_time || run.began
      @start_ns = RunlogDropIn.nanoseconds(@start)
      @steps = {}.compare_by_identity
      run.actions.each_with_index { |action, i| @steps[action] = i }
      @edits = @old_secrets = @contents = nil
    end

    # What is kept for the next run is saved last, so that a lost message loses no edit.
    def log
      body = inputs.merge(origins, "actions" => @run.actions.map { |action| action(action) })
      copies = part("copies", NONE) { (@contents = Contents.new(@run, @privacy, @old_secrets)).to_a }
      Log.append(RunlogDropIn.json(head.merge(body).merge(RunlogDropIn.compact("copies" => copies))))
      @old_secrets&.save
      @edits&.save
      @contents.save if @run.worked?("copies")
    end

    private

    def head
      {
        "message_type" => "runlog_run", "message_version" => "1.1.0", "run_id" => @run.status.run_id,
        "node_name" => @run.node&.name || @run.node_name || Chef::Config[:node_name], "entity_uuid" => Chef::Config[:chef_guid],
        "start_time" => @start.getutc.strftime("%FT%TZ"), "start_ns" => @start_ns,
        "chef_version" => Chef::VERSION.to_s, "drop_in" => VERSION, "hooks_off" => @run.hooks_off.sort.to_h,
        "trail" => Trail.with_commits(@run.trail, @run.checkouts)
      }
    end

    def inputs
      @files = part("cookbook_files", {}) { @cookbooks.digests(@run.actions.flat_map { |action| action.scope.sources }) }
      {
        "policy_lock" => @privacy.lock(@run.policy, @run.node&.policy_group), "cookbook_files" => @files,
        "data_bags" => part("data_bags", {}) { @run.data_bags.digests.sort.to_h },
        "data_bag_keys" => part("data_bags", {}) { @run.data_bags.key_digests.sort.to_h },
        "secrets" => attempt("secrets", NONE) { secrets }, "git" => @run.checkouts,
        "edits" => part("edits", {}) { (@edits = Edits.new(@run, @privacy, @files)).to_h }
      }
    end

    def origins
      files = @run.reads.files.map { |file| [file, @reads.fields([file.scope], @cookbooks.name(file.path))] }
      recipes = files.select { |file, _| file.recipe }.map do |file, fields|
        [file.recipe, RunlogDropIn.compact(fields.slice("attributes", "data_bags"))]
      end
      {
        "recipes" => recipes.sort_by(&:first).to_h, "loaded" => files.map { |file, fields| loaded(file, fields["reads"]) },
        "writes" => part("writes", NONE) { WriteList.new(@run, @privacy, @reads, @steps).to_a },
        "walks" => @run.touches.walks.keys.map { |site| @cookbooks.place(site) }
      }
    end

    # The block's value, or empty when the hook is off or the block turns it off.
    def part(hook, empty, &block)
      @run.worked?(hook) ? attempt(hook, empty, &block) : empty
    end

    def attempt(hook, empty)
      yield
    rescue Fault => e
      @run.hooks_off[hook] = RunlogDropIn.why(e)
      empty
    end

    # Half a list is of use too, as it is only for masking.
    def secrets
      @old_secrets = @run.salt && OldSecrets.new("secrets.json", @run.salt, @run.secrets.values)
      old = @old_secrets ? @old_secrets.find { changed_texts }.select { |text| @privacy.known?(text) } : NONE
      (@privacy.shown_secrets | old).sort
    end

    # The diffs and the earlier states of what this run changed.
    def changed_texts
      records = Records.new(@run, @privacy.plain, true)
      changed = @run.actions.select { |action| %w[updated failed].include?(action.status) }
      changed.flat_map { |action| @privacy.texts(records.of(action).values_at("delta", "before")) }
    end

    def loaded(file, reads)
      RunlogDropIn.compact(
        "file" => @cookbooks.name(file.path), "recipe" => file.recipe, "included_at" => @cookbooks.place(file.site),
        "included_by" => file.includer && @cookbooks.name(file.includer.path), "reads" => reads
      )
    end

    def action(action)
      resource = action.resource
      fields = {
        "resource" => RunlogDropIn.label(resource), "action" => action.name.to_s, "status" => action.status.to_s,
        "at_ms" => (action.nanoseconds - @start_ns) / 1_000_000, "nesting" => action.nesting,
        "parent" => @steps[action.parent], "source_line" => @run.touches.source_line(resource),
        "timing" => action.timing&.to_s, "notified_by" => action.notified_by, "dry_run" => action.dry_run,
        "guarded" => action.guarded?, "did" => did(action)
      }
      RunlogDropIn.compact(fields.update(inputs_of(action, fields["source_line"].to_s[/.*(?=:)/])))
    end

    def did(action)
      @run.worked?("secrets") ? action.descriptions.reject { |line| @privacy.reveals?(line) } : NONE
    end

    def inputs_of(action, home)
      scopes = [@run.reads.blocks[action.resource], *action.touches.map(&:scope), action.scope].compact
      { "sources" => part("sources", NONE) { action.scope.sources.uniq.sort },
        "touches" => part("touches", NONE) { touches(action) } }.update(@reads.fields(scopes, home))
    end

    def touches(action)
      queued = action.timing == :delayed && action.name.to_s
      list = action.touches.select { |touch| touch.kind != "queued" || touch.name == queued }.map do |touch|
        touch(touch.kind, touch.action, @cookbooks.place(touch.site), touch.scope && @reads.by_file(touch.scope.reads))
      end
      declarer = @run.touches.declarer(action.resource)
      return list if declarer.nil? || declarer.equal?(action.parent)

      [touch("declared", declarer, @run.touches.source_line(action.resource), nil), *list]
    end

    def touch(kind, action, place, reads)
      RunlogDropIn.compact("kind" => kind, "step" => @steps[action], "at" => place, "reads" => reads)
    end
  end
end
