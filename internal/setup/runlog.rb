# Installed by `runlog setup`, which replaces any edit. `runlog setup --undo` removes it.
# frozen_string_literal: true
#
# Appends three messages per Chef run to the log below: the data collector's
# run_start and run_converge, and a runlog_run with what those leave out.
# It changes no data_collector setting, and no error in it reaches the run.
#
# Chef evaluates this file inside Chef::Config, often more than once. Keep it
# ASCII, as the locale is unknown, and free of syntax newer than Ruby 2.3.
module ::RunlogDropIn
  LOG = "/var/log/runlog/chef.json"
  SALT = "/var/lib/runlog/salt"

  # Everything but signals and exit, which belong to Chef.
  ERRORS = [StandardError, ScriptError, SystemStackError].freeze
  NONE = [].freeze

  class << self
    # The run being recorded, or nil. The hooks do nothing without one.
    attr_accessor :run

    def install
      handlers = Array(Chef::Config[:event_handlers])
      Chef::Config[:event_handlers] = handlers + [Handler.build] if handlers.none? { |h| h.is_a?(Handler) }
    rescue *ERRORS => e
      complain("is off", e)
    end

    # Runs one hook's bookkeeping. An error turns that hook off for the run.
    def record(hook)
      current = run
      yield current if current && !current.hooks_off.key?(hook)
    rescue *ERRORS => e
      current.hooks_off[hook] = why(e)
      nil
    end

    def complain(what, error)
      Chef::Log.warn("runlog #{what}: #{why(error)}")
    rescue *ERRORS
      nil # Chef's own log may be on the same full disk.
    end

    # A NameError's message can hold the inspected receiver, and so a secret.
    def why(error)
      "#{error.class}: #{error.is_a?(NameError) ? error.name : first_line(error.message)}"
    end

    # value as valid UTF-8, whatever its bytes.
    def text(value)
      string = value.to_s
      string.ascii_only? ? string : string.dup.force_encoding("UTF-8").scrub
    end

    def first_line(value)
      text(value)[/.{0,500}/].strip
    end

    def label(resource)
      text("#{resource.resource_name}[#{resource.name}]")
    end

    def nanoseconds(time)
      time.to_i * 1_000_000_000 + time.nsec
    end
  end

  # The file that runlog ingests. It is opened for each message, so that it can
  # be rotated or deleted at any time.
  module Log
    def self.open
      FileUtils.mkdir_p(File.dirname(LOG), mode: 0o700)
      File.open(LOG, File::RDWR | File::APPEND | File::CREAT | File::NONBLOCK, 0o600, binmode: true) do |file|
        raise IOError, "#{LOG} is not a regular file" unless file.stat.file?

        yield file if block_given?
      end
    end

    def self.append(message)
      line = Chef::JSONCompat.to_json(message, validate_utf8: false).b << "\n"
      self.open { |file| file.write(torn?(file) ? "\n#{line}" : line) }
    end

    # A crash or a full disk leaves half a line, which must not swallow ours.
    def self.torn?(file)
      return false if file.size == 0

      file.seek(-1, IO::SEEK_END)
      file.read(1) != "\n"
    end
  end

  # Chef lists a class's properties anew at each use of one, even of a resource's
  # name, and renders every resource twice to build run_converge. These answers
  # are remembered while our last two messages are built, and only then.
  module Memo
    class << self
      attr_reader :answers

      def during
        install
        @answers = Hash.new { |answers, name| answers[name] = {}.compare_by_identity }
        yield
      ensure
        @answers = nil
      end

      private

      def install
        @install ||= [
          defined?(Chef::DataCollector::RunEndMessage) && remember(Chef::DataCollector::RunEndMessage, :all_action_records, 1),
          *%i{properties state_properties identity_properties}.map { |name| remember(Chef::Resource, name, 0) },
        ]
      end

      # Only calls with that many arguments are questions; others are passed on.
      def remember(owner, name, arguments)
        return unless owner.respond_to?(name, true)

        owner.singleton_class.prepend(Module.new do
          define_method(name) do |*args|
            answers = args.size == arguments && Memo.answers
            answers ? answers[name][args.first || self] ||= super(*args) : super(*args)
          end
        end)
      end
    end
  end

  # Turns a subclass of Chef's data collector into one that writes to the log
  # alone. Adding the log to output_locations instead would fail the run when
  # it cannot be written, and would wake a server_url that has no token.
  module Collector
    # True when Chef's own collector is set up to write our log.
    def self.redundant?
      locations = Chef::Config[:data_collector][:output_locations]
      locations.is_a?(Hash) && Array(locations[:files]).any? { |file| File.expand_path(file) == LOG } &&
        Chef::DataCollector::ConfigValidation.should_be_enabled?
    end

    def run_start(_version, run_status)
      @run_status = run_status
    end

    def run_started(_run_status)
      send_run_start
    end

    private

    def send_run_completion(status)
      Memo.during { super(status) }
    end

    def send_to_data_collector(_message); end

    def send_to_output_locations(message)
      Log.append(message)
    end
  end

  # The only object that Chef calls. It passes each event to this run's
  # listeners, and keeps their errors from Chef.
  class Handler
    def self.build
      require "fileutils"
      require "uri" # Chef 16's collector uses it, but legacy mode has not loaded it
      require "chef/data_collector"
      collector = Class.new(Chef::DataCollector::Reporter) { include Collector }
      base = Chef::EventDispatch::Base
      events = base.instance_methods(false).reject { |event| collector.instance_method(event).owner == base }
      events |= [:action_collection_registration]
      ((events | Run::EVENTS) - [:run_start]).each do |event|
        define_method(event) { |*args| dispatch(event, args) }
      end
      new(collector, events)
    end

    def initialize(collector, collector_events)
      @collector = collector
      @collector_events = collector_events
      @routes = {}
    end

    def run_start(version, run_status)
      @routes = {}
      RunlogDropIn.run = nil
      return if Chef::Config[:why_run]

      Log.open
      listen(@collector.new(run_status.events), @collector_events) unless Collector.redundant?
      dispatch(:run_start, [version, run_status])
      listen(RunlogDropIn.run = Run.new(run_status), Run::EVENTS)
    rescue *ERRORS => e
      RunlogDropIn.complain("does not record this run", e)
    end

    private

    # The last listener to join hears first, so runlog_run precedes run_converge.
    def listen(listener, events)
      events.each { |event| (@routes[event] ||= []).unshift(listener.method(event)) }
    end

    def dispatch(event, args)
      return unless (methods = @routes[event])

      methods.each do |method|
        begin
          # Like Chef, pass no more arguments than the listener takes.
          method.call(*(method.arity < 0 ? args : args.take(method.arity)))
        rescue *ERRORS => e
          RunlogDropIn.complain("could not record #{event}", e)
        end
      end
    end
  end

  # What one recipe, resource block or action has read. Most read little or
  # nothing, so each list is made on first use: objects that last until the end
  # of the run bring Ruby's next full garbage collection nearer.
  class Scope
    def initialize
      @paths = nil
      @data_bags = nil
      @sources = nil
    end

    def data_bags
      @data_bags || NONE
    end

    def sources
      @sources || NONE
    end

    def add_data_bag(name)
      (@data_bags ||= []) << name unless data_bags.include?(name)
    end

    def add_source(name)
      (@sources ||= []) << name
    end

    # The value at path was used, with all that is below it.
    def use(path)
      paths[path] = :used
    end

    # The hash at path was fetched. It counts as used unless it is narrowed.
    def hold(path)
      paths[path] = :held unless paths[path] == :used
    end

    # Only the presence of path was tested, which a narrower read implies.
    def probe(path)
      paths[path] ||= :held
    end

    # The hash at path was only a step on the way to one of its keys.
    def narrow(path)
      @paths[path] = :narrowed if @paths && @paths[path] == :held
    end

    def attributes
      @paths ? @paths.keys.reject { |path| @paths[path] == :narrowed } : NONE
    end

    private

    def paths
      @paths ||= {}
    end
  end

  # Tells code in cookbooks from Chef's own, which reads the platform and the
  # host name for every resource.
  class Callers
    # At least this many frames of this file lie above any caller.
    OWN_FRAMES = 5

    def initialize
      @chef = File.dirname(Chef::Node.instance_method(:run_list).source_location.first) + "/"
      utils = defined?(ChefUtils::Mash) && File.dirname(ChefUtils::Mash.instance_method(:update).source_location.first)
      # These read on behalf of their caller, as platform?("debian") does.
      @helpers = [__FILE__, "#{@chef}node.rb", "#{@chef}node/", "#{@chef}dsl/platform_introspection.rb", "<internal:"]
      @helpers << utils if utils
      @kinds = Hash.new { |kinds, path| kinds[path] = kind(path) }
    end

    def cookbook?
      depth = OWN_FRAMES
      while (frames = caller_locations(depth, 4)) && !frames.empty?
        frames.each do |frame|
          kind = @kinds[frame.path]
          return kind == :cookbook unless kind == :helper
        end
        depth += frames.size
      end
      false
    end

    private

    def kind(path)
      return :helper if path.nil? || path.start_with?(*@helpers) || path.end_with?("/forwardable.rb")

      path.start_with?(@chef) ? :chef : :cookbook
    end
  end

  # Credits each read to the innermost recipe, resource block or action.
  class Reads
    Place = Struct.new(:path, :holder, :opened)
    EACH_PAIR = Hash.instance_method(:each_pair)

    attr_reader :recipes, :resources, :scope

    def initialize
      @outer = []
      @scope = nil
      @recipes = Hash.new { |scopes, name| scopes[name] = Scope.new }
      @resources = Hash.new { |scopes, resource| scopes[resource] = Scope.new }.compare_by_identity
      # Kept beside the hashes, not in them: to_yaml would print an instance variable.
      @places = {}.compare_by_identity
    end

    def callers
      @callers ||= Callers.new
    end

    # A scope of nil credits reads to nobody.
    def enter(scope)
      @outer.push(@scope)
      @scope = scope
    end

    def leave
      @scope = @outer.pop
    end

    def within(scope)
      enter(scope)
      yield
    ensure
      leave
    end

    # hash[key] gave value. A hash of nil is the node.
    def key(hash, key, value)
      return unless (path = step(hash, key))
      return @scope.use(path) unless value.is_a?(Chef::Node::ImmutableMash)

      (@places[value] ||= Place.new(path)).holder = @scope
      @scope.hold(path)
    end

    # hash was asked whether it has key.
    def probe(hash, key)
      path = step(hash, key)
      @scope.probe(path) if path
    end

    # hash was iterated, copied or dumped.
    def whole(hash)
      return unless @scope && (place = @places[hash])

      @scope.use(place.path)
      return if place.opened

      # Iteration hands out the inner hashes without a call to [].
      place.opened = true
      EACH_PAIR.bind(hash).call do |key, value|
        @places[value] ||= Place.new(join(place.path, key)) if value.is_a?(Chef::Node::ImmutableMash)
      end
    end

    def whole_node(attributes)
      return unless @scope && callers.cookbook?

      within(nil) { attributes.keys }.each { |key| @scope.use(join(nil, key)) }
    end

    # A value was read from one level, as in node.default["a"]["b"].
    def level(hash, key)
      @scope.use(join(nil, [*hash.__path__, key].join("."))) if @scope && callers.cookbook?
    end

    private

    def step(hash, key)
      return unless @scope && (hash.nil? || (place = @places[hash]))
      # Looking at the callers is dear, and a hash that this scope fetched has passed.
      return unless (place && place.holder.equal?(@scope)) || callers.cookbook?
      return join(nil, key) unless place

      @scope.narrow(place.path)
      place.holder.narrow(place.path) if place.holder
      join(place.path, key)
    end

    def join(path, key)
      path ? "#{path}.#{RunlogDropIn.text(key)}" : RunlogDropIn.text(key)
    end
  end

  # Digests of the data bag items that were read. The salt keeps a reader of
  # the log from testing guesses at a password.
  class DataBags
    attr_reader :digests

    def self.salt
      create_salt unless File.exist?(SALT)
      salt = File.file?(SALT) ? File.read(SALT).strip : ""
      raise IOError, "#{SALT} holds no salt; delete it to get a new one" if salt.size < 32

      salt
    end

    # Linked into place, so that no run sees half a salt or replaces one.
    def self.create_salt
      require "securerandom"
      require "tempfile"
      FileUtils.mkdir_p(File.dirname(SALT), mode: 0o755)
      Tempfile.create(".salt", File.dirname(SALT)) do |file|
        file.puts(SecureRandom.hex(32))
        file.fsync
        File.link(file.path, SALT)
      end
    rescue Errno::EEXIST
      nil
    end

    def initialize(reads)
      require "openssl"
      @reads = reads
      @salt = DataBags.salt
      @digests = {}
      @names = {}.compare_by_identity
    end

    def loaded(bag, data)
      name = @names[data] = RunlogDropIn.text("#{bag}/#{data["id"]}")
      @digests[name] ||= digest(name, data)
      used(data)
    end

    def used(data)
      name = @names[data]
      scope = @reads.scope
      scope.add_data_bag(name) if name && scope
    end

    private

    # Search adds two keys that a plain load lacks.
    def digest(name, data)
      content = data.to_hash.reject { |key, _| %w{chef_type data_bag}.include?(key) }
      OpenSSL::HMAC.hexdigest("SHA256", @salt, Chef::JSONCompat.to_json([name, content], validate_utf8: false))[0, 32]
    end
  end

  # Chef queues one delayed notification per resource and action, and forgets
  # who else asked for it.
  class Notifiers
    def initialize(actions)
      @actions = actions
      @waiting = {}.compare_by_identity
      @done = {}.compare_by_identity
    end

    def add(notification, queue)
      queued = queue.find { |other| other.duplicates?(notification) }
      return if queued.nil? || @done.key?(queued) # too late: Chef does not run it again

      notifier = notification.notifying_resource
      # The delayed_action property queues a resource in its own name.
      return if notifier.equal?(notification.resource) && !notifier.updated_by_last_action?

      (@waiting[queued] ||= []) << name(notifier)
    end

    # Chef files notifications under a resource's declared name, and subscribes
    # leaves a mere placeholder of that name. The sender is the resource of that
    # name that changed last.
    def name(notifier)
      key = notifier.declared_key
      at = @actions.rindex { |action| action.status == "updated" && action.resource.declared_key == key }
      RunlogDropIn.label(at ? @actions[at].resource : notifier)
    end

    def take(resource, action, dry_run)
      queued, names = @waiting.find { |other, _| other.resource.equal?(resource) && other.action.to_s == action.to_s }
      @done[queued] = @waiting.delete(queued) if queued && !dry_run
      Array(names).uniq
    end
  end

  # The methods that are wrapped where Chef sends no event. Each wrapper returns
  # what Chef's method returned, and does its own work inside `record`.
  module Hooks
    NAMES = %w{notifications attributes data_bags sources}.freeze
    PROBES = %i{key? has_key? include? member? attribute?}.freeze
    # Enumerable's methods all go through each.
    WHOLE = %i{
      == any? assoc compact dup each each_key each_pair each_value empty? except fetch_values filter flatten
      has_value? inspect invert key keys length merge rassoc reject select size slice to_a to_h to_hash to_json to_s
      to_yaml transform_keys transform_values value? values
    }.freeze
    WHOLE_NODE = %i{each each_attribute each_pair each_value map select to_a to_h to_hash to_json to_s to_yaml}.freeze

    class << self
      # Installs the hooks once per process, and returns why any of them is off.
      def install
        @off ||= NAMES.each_with_object({}) do |name, off|
          begin
            send(name)
          rescue *ERRORS => e
            off[name] = RunlogDropIn.why(e)
          end
        end
        @off.dup
      end

      # Yields in the scope that pick chooses for this call.
      def scoped(pick, receiver, args)
        run = RunlogDropIn.run
        return yield unless run

        scope = begin
                  pick.call(run.reads, receiver, args)
                rescue *ERRORS
                  nil # Chef's method is about to raise the same error.
                end
        run.reads.within(scope) { yield }
      end

      private

      def notifications
        after("notifications", Chef::RunContext, :add_delayed_action) do |run, context, args|
          run.notifiers.add(args.first, context.delayed_actions)
        end
      end

      def attributes
        scopes
        node_reads
        hash_reads
        after("attributes", Chef::Node::VividMash, :[]) do |run, hash, args, value|
          run.reads.level(hash, args.first) unless value.is_a?(Hash)
        end
        # Finding a resource's class, provider and template reads the platform many times.
        %i{get list}.each { |name| within(Chef::NodeMap, name) { nil } }
        within(Chef::CookbookVersion, :preferences_for_path) { nil }
      end

      def node_reads
        root = Chef::Node::Attribute
        after("attributes", root, :[], :fetch) { |run, _, args, value| run.reads.key(nil, args.first, value) }
        after("attributes", root, *present(root, PROBES)) { |run, _, args| run.reads.probe(nil, args.first) }
        before("attributes", root, *present(root, WHOLE_NODE)) { |run, attributes| run.reads.whole_node(attributes) }
        # These have an automatic attribute of the same name.
        %i{name chef_environment policy_name policy_group}.each do |name|
          after("attributes", Chef::Node, name) { |run| run.reads.key(nil, name, nil) }
        end
        after("attributes", Chef::Node, :environment) { |run| run.reads.key(nil, :chef_environment, nil) }
      end

      def hash_reads
        mash = Chef::Node::ImmutableMash
        after("attributes", mash, :[], :fetch) { |run, hash, args, value| run.reads.key(hash, args.first, value) }
        after("attributes", mash, *present(mash, PROBES)) { |run, hash, args| run.reads.probe(hash, args.first) }
        before("attributes", mash, *present(mash, WHOLE)) { |run, hash| run.reads.whole(hash) }
        # The encoder is in C, and calls none of the hash's methods.
        before("attributes", Chef::JSONCompat.singleton_class, :to_json) { |run, _, args| run.reads.whole(args.first) }
      end

      def data_bags
        scopes
        data_bag_loads
        # An item that the recipe loaded is often read inside a resource.
        # Chef 16 delegates to the item's hash by name, and 18 through method_missing.
        item = Chef::DataBagItem
        after("data_bags", item, :raw_data, *present(item, %i{[] dig each fetch method_missing values_at})) do |run, object|
          run.data_bags.used(object.instance_variable_get(:@raw_data))
        end
        after("data_bags", Chef::EncryptedDataBagItem, :[]) do |run, object|
          run.data_bags.used(object.instance_variable_get(:@enc_hash))
        end
      end

      def data_bag_loads
        after("data_bags", Chef::DataBagItem.singleton_class, :load) do |run, _, args, item|
          run.data_bags.loaded(args.first, item.raw_data)
        end
        after("data_bags", Chef::Search::Query, :call_rest_service) do |run, _, args, response|
          response["rows"].grep(Chef::DataBagItem) { |item| run.data_bags.loaded(args.first, item.raw_data) }
        end
        # In legacy mode this returns the items themselves, not their addresses.
        after("data_bags", Chef::DataBag.singleton_class, :load) do |run, _, args, bag|
          bag.values.grep(Hash) { |data| run.data_bags.loaded(args.first, data) } if run.reads.callers.cookbook?
        end
      end

      def sources
        after("sources", Chef::CookbookVersion, :preferred_manifest_record) do |run, cookbook, _, record|
          scope = run.reads.scope
          scope.add_source(RunlogDropIn.text("#{cookbook.name}/#{record["path"]}")) if scope
        end
      end

      # Marks where a recipe and a resource's block begin and end.
      def scopes
        @scopes ||= begin
          within(Chef::CookbookVersion, :load_recipe) { |reads, cookbook, args| reads.recipes["#{cookbook.name}::#{args.first}"] }
          pick = ->(reads, recipe, args) { reads.resources[edited(recipe, *args)] }
          redefine(Chef::DSL::DeclareResource, :edit_resource!) { |recipe, args, &chefs| scoped(pick, recipe, args, &chefs) }
          redefine(Chef::Resource, :resource_initializing=) do |resource, args, &chefs|
            reads = RunlogDropIn.run && RunlogDropIn.run.reads
            (args.first ? reads.enter(reads.resources[resource]) : reads.leave) if reads
            chefs.call
          end
          true
        end
      end

      def edited(recipe, type, name, options = {})
        recipe.find_resource!(type, name, run_context: options[:run_context] || recipe.run_context)
      end

      def before(hook, type, *names, &note)
        wrap(type, *names) do |*args, &block|
          RunlogDropIn.record(hook) { |run| note.call(run, self, args) }
          super(*args, &block)
        end
      end

      def after(hook, type, *names, &note)
        wrap(type, *names) do |*args, &block|
          result = super(*args, &block)
          RunlogDropIn.record(hook) { |run| note.call(run, self, args, result) }
          result
        end
      end

      # Runs the method in the scope that the block picks.
      def within(type, name, &pick)
        wrap(type, name) { |*args, &block| Hooks.scoped(pick, self, args) { super(*args, &block) } }
      end

      # Wraps a method of the resources in place. Chef walks their ancestors at each
      # use of a property, so a prepended module would slow the whole run.
      def redefine(type, name, &body)
        demand(type, [name])
        chefs = type.instance_method(name)
        chefs = chefs.super_method until chefs.owner == type # a prepended method would call ours again
        type.send(:remove_method, name)
        type.send(:define_method, name) { |*args, &block| body.call(self, args) { chefs.bind(self).call(*args, &block) } }
        type.send(:ruby2_keywords, name) if type.respond_to?(:ruby2_keywords, true)
      end

      def wrap(type, *names, &body)
        demand(type, names)
        wrapper = Module.new
        names.each do |name|
          wrapper.send(:define_method, name, &body)
          wrapper.send(:ruby2_keywords, name) if body.arity < 0 && wrapper.respond_to?(:ruby2_keywords, true)
          wrapper.send(:private, name) if type.private_method_defined?(name)
        end
        type.prepend(wrapper)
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

  # Who or what started Chef, from the origin to the command.
  module Trail
    RESERVED = /\A(runlog|gnt):/i
    SCHEDULERS = %w{cron crond anacron fcron}.freeze
    # Taken now, because a daemon's worker renames itself.
    COMMAND = [File.basename($PROGRAM_NAME), *ARGV].map { |word| RunlogDropIn.text(word) }.freeze

    class << self
      def entries(time)
        found = [stated, cron || shell || systemd, sudo, ["runlog:command", command]].compact
        found.map { |source, reason| [source, reason, RunlogDropIn.nanoseconds(time)] }
      end

      private

      def stated
        source = env("RUNLOG_SOURCE")
        source = nil if source =~ RESERVED
        reason = env("RUNLOG_REASON")
        [source || "user", reason.to_s] if source || reason
      end

      # A cron job's command line can hold secrets, so only the daemon is named.
      def cron
        name = ancestors.find { |ancestor| SCHEDULERS.include?(ancestor) }
        ["runlog:cron", "started by #{name}"] if name
      end

      def shell
        client = env("SSH_CONNECTION").to_s.split.first
        return unless client || STDIN.tty?

        user = env("SUDO_USER") || env("LOGNAME") || env("USER") || "uid #{Process.uid}"
        ["runlog:shell", client ? "#{user} over ssh from #{client}" : "#{user} at a terminal"]
      rescue IOError
        nil # standard input is closed
      end

      def systemd
        return unless env("INVOCATION_ID") || ancestors.first == "systemd"

        unit = proc_file("self/cgroup")[%r{/([^/\n]+\.service)$}, 1]
        ["runlog:systemd", "started by #{unit || "systemd"}"] if unit || env("INVOCATION_ID")
      end

      def sudo
        ["runlog:sudo", "sudo by #{env("SUDO_USER")}"] if env("SUDO_USER")
      end

      # A --recipe-url or -j address can carry a password or a signature.
      def command
        COMMAND.map { |word| word.sub(%r{://[^/]*@}, "://").sub(%r{(://[^?]*)\?.*}m, '\1') }.join(" ")
      end

      # The names of the processes above this one, nearest first.
      def ancestors(pid = Process.ppid, left = 64)
        stat = left > 0 && proc_file("#{pid}/stat").match(/\A\d+ \((.*)\) \S (\d+)/m)
        stat ? [stat[1].downcase, *ancestors(stat[2], left - 1)] : []
      end

      def proc_file(name)
        RunlogDropIn.text(File.binread("/proc/#{name}"))
      rescue SystemCallError
        ""
      end

      def env(name)
        value = RunlogDropIn.text(ENV[name]).strip
        value unless value.empty?
      end
    end
  end

  # The cookbooks of one run, with each file named as cookbook/path.
  class Cookbooks
    def initialize(run_context)
      @context = run_context
      @all = (run_context && run_context.cookbook_collection) || {}
      @roots = roots
      @lines = Hash.new { |lines, line| lines[line] = shorten(RunlogDropIn.text(line)) }
    end

    def digests(sources)
      files = in_use(sources).flat_map do |name|
        @all[name].manifest_records_by_path.map { |path, record| [RunlogDropIn.text("#{name}/#{path}"), record["checksum"]] }
      end
      files.sort.to_h
    end

    def source_line(resource)
      @lines[resource.source_line]
    end

    private

    # Legacy mode also loads the cookbooks that nothing uses.
    def in_use(sources)
      return @all.keys if @all.empty? || !Chef::Config[:solo_legacy_mode]

      compiler = @context.instance_variable_get(:@cookbook_compiler)
      named = (@context.loaded_recipes + sources).map { |name| name[%r{[^:/]+}] }
      (named | (compiler ? compiler.cookbook_order.map(&:to_s) : [])) & @all.keys
    end

    # Pairs of a folder and what stands for it in a source line.
    def roots
      own = @all.flat_map { |name, cookbook| cookbook.root_paths.compact.map { |root| ["#{root}/", "#{name}/"] } }
      chef = File.expand_path("../../..", Chef::Node.instance_method(:run_list).source_location.first)
      own + [[File.join(Chef::Config[:file_cache_path], "cookbooks/"), ""], ["#{chef}/lib/", "#{File.basename(chef)}/lib/"]]
    end

    def shorten(line)
      return unless (place = line[/\A.+?:\d+(?=:in |\z)/])

      root, name = @roots.find { |folder, _| place.start_with?(folder) }
      root ? name + place[root.size..-1] : place
    end
  end

  # One action of one resource.
  class Action
    # All that is kept of a sensitive resource's descriptions.
    HARMLESS = /\A(create new file|update content|change (mode|owner|group)|delete file|execute)\b/

    attr_reader :resource, :parent, :scope, :dry_run, :nesting
    attr_accessor :status, :notified_by

    def initialize(resource, action, timing, parent)
      @resource = resource
      @action = action
      @timing = timing
      @parent = parent
      # Not a Time, as each one that is kept counts towards a full garbage collection.
      @nanoseconds = Process.clock_gettime(Process::CLOCK_REALTIME, :nanosecond)
      @nesting = parent ? parent.nesting + 1 : 0
      @dry_run = Chef::Config[:why_run] ? true : false
      @scope = Scope.new
      @did = NONE
    end

    # The first description is the summary; a diff or property values follow it.
    def did(descriptions)
      @did += [RunlogDropIn.first_line(Array(descriptions).flatten.first)]
    end

    def sensitive?
      resource.sensitive || (parent && parent.sensitive?)
    end

    def to_h(start_ns, parent_index, source_line)
      {
        "resource" => RunlogDropIn.label(resource), "action" => @action.to_s, "status" => status.to_s,
        "at_ms" => (@nanoseconds - start_ns) / 1_000_000, "nesting" => nesting, "parent" => parent_index,
        "source_line" => source_line, "timing" => @timing && @timing.to_s, "notified_by" => notified_by,
        "dry_run" => dry_run, "guarded" => guarded?, "did" => descriptions
      }
    end

    private

    def descriptions
      lines = !@did.empty? && sensitive? ? @did.map { |line| line[HARMLESS].to_s } : @did
      lines.reject(&:empty?)
    end

    # property_is_set? leaves a lazy value unevaluated.
    def guarded?
      !resource.only_if.empty? || !resource.not_if.empty? ||
        (resource.respond_to?(:creates) && resource.class.properties.key?(:creates) && resource.property_is_set?(:creates))
    end
  end

  # Follows the events of one run.
  class Run
    EVENTS = %i{
      node_load_start policyfile_loaded resource_action_start resource_update_applied resource_up_to_date
      resource_skipped resource_updated resource_failed resource_completed run_completed run_failed
    }.freeze

    attr_reader :status, :began, :trail, :node_name, :policy, :actions, :hooks_off, :reads, :notifiers, :data_bags

    def initialize(status)
      @status = status
      @began = Time.now
      @trail = Trail.entries(@began)
      @hooks_off = Hooks.install
      @reads = Reads.new
      @running = []
      @actions = []
      @notifiers = Notifiers.new(@actions)
      open_data_bags
    end

    def node_load_start(name)
      @node_name = name
    end

    def policyfile_loaded(policy)
      @policy = policy
    end

    def resource_action_start(resource, name, timing = nil, notifier = nil)
      action = Action.new(resource, name, timing, @running.last)
      @running.push(action)
      reads.enter(action.scope)
      action.notified_by = if notifier
                             [notifiers.name(notifier)]
                           elsif timing == :delayed
                             RunlogDropIn.record("notifications") { notifiers.take(resource, name, action.dry_run) }
                           end
    end

    def resource_update_applied(_resource, _action, descriptions)
      @running.last.did(descriptions) unless @running.empty?
    end

    { resource_up_to_date: "up-to-date", resource_skipped: "skipped",
      resource_updated: "updated", resource_failed: "failed" }.each do |event, status|
      define_method(event) { @running.last.status = status unless @running.empty? }
    end

    def resource_completed
      return if @running.empty?

      reads.leave
      actions << @running.pop
    end

    # A reboot fires both events, and still gets one message.
    def run_completed
      return unless RunlogDropIn.run.equal?(self)

      RunlogDropIn.run = nil
      Log.append(Memo.during { Message.new(self).to_h })
    end
    alias run_failed run_completed

    private

    def open_data_bags
      @data_bags = DataBags.new(reads)
    rescue *ERRORS => e
      hooks_off["data_bags"] ||= RunlogDropIn.why(e)
    end
  end

  # The runlog_run message. Keys and lists have a fixed order, so that one run's
  # message compresses well against the last.
  class Message
    def initialize(run)
      @run = run
      @off = run.hooks_off
      @start = run.status.start_time || run.began
      @start_ns = RunlogDropIn.nanoseconds(@start)
      @cookbooks = Cookbooks.new(run.status.run_context)
    end

    def to_h
      files = cookbook_files # first, as it can turn its hook off
      node = @run.status.node
      {
        "message_type" => "runlog_run", "message_version" => "1.0.0", "run_id" => @run.status.run_id,
        "node_name" => (node && node.name) || @run.node_name || Chef::Config[:node_name],
        "entity_uuid" => Chef::Config[:chef_guid],
        "start_time" => @start.getutc.strftime("%FT%TZ"), "start_ns" => @start_ns,
        "chef_version" => Chef::VERSION.to_s, "hooks_off" => @off.sort.to_h, "trail" => @run.trail,
        "policy_lock" => @run.policy, "cookbook_files" => files,
        "data_bags" => @off.key?("data_bags") ? {} : @run.data_bags.digests.sort.to_h,
        "recipes" => recipes, "actions" => actions
      }
    end

    private

    def cookbook_files
      @cookbooks.digests(@run.actions.flat_map { |action| action.scope.sources })
    rescue *ERRORS => e
      @off["cookbook_files"] = RunlogDropIn.why(e)
      {}
    end

    def recipes
      @run.reads.recipes.sort_by(&:first).map { |name, scope| [name, add_reads({}, [scope])] }.to_h
    end

    def actions
      index = {}.compare_by_identity
      @run.actions.each_with_index { |action, i| index[action] = i }
      @run.actions.map do |action|
        fields = action.to_h(@start_ns, index[action.parent], @cookbooks.source_line(action.resource))
        fields["sources"] = action.scope.sources.uniq.sort unless @off.key?("sources")
        add_reads(fields, [action.scope, @run.reads.resources[action.resource]])
      end
    end

    # Also drops the empty fields. A hook that went off midway has half a list,
    # which would mislead.
    def add_reads(fields, scopes)
      fields["attributes"] = outermost(scopes.flat_map(&:attributes)) unless @off.key?("attributes")
      fields["data_bags"] = scopes.flat_map(&:data_bags).uniq.sort unless @off.key?("data_bags")
      fields.keep_if { |_, value| value.is_a?(Array) ? !value.empty? : value }
    end

    # A path stands for its subtree, so "a" makes "a.b" redundant.
    def outermost(paths)
      return paths if paths.size < 2

      kept = {}
      paths.sort.each do |path|
        dot = 0
        dot += 1 while (dot = path.index(".", dot)) && !kept.key?(path[0, dot])
        kept[path] = true unless dot
      end
      kept.keys
    end
  end
end unless defined?(::RunlogDropIn)

::RunlogDropIn.install
