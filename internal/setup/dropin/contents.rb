# frozen_string_literal: true

module ::RunlogDropIn
  # Copies of the managed files, for the versions that no diff leads to.
  class Contents
    # By path, the checksum that the log leads to, or KEPT_BACK and one that it must not.
    FILE = "contents.json"
    KEPT_BACK = "-"
    MAX_BYTES = 1024 * 1024
    # The files beyond this wait for the next run.
    MAX_PER_RUN = 8 * MAX_BYTES
    # Chef's diff drops a carriage return, and spells its own line breaks like this.
    AMBIGUOUS = /\r|\\n[ +\-@\\]/n.freeze
    CONTROL = /[\x01-\x07\x0e-\x1a\x1c-\x1f]/n.freeze

    def initialize(run, privacy, old_secrets)
      @run = run
      @privacy = privacy
      @old_secrets = old_secrets
      @before = State.load(FILE)
      @seen = @before.dup
      @copies = {}
      @room = MAX_PER_RUN
    end

    def to_a
      return NONE unless @run.worked?("secrets") && @run.worked?("data_bags") && @old_secrets

      files = (@run.actions + @run.unprocessed).select { |action| action.resource.is_a?(Chef::Resource::File) && !action.dry_run }
      files.group_by { |action| @run.lazies.value(action.resource, :path) }.each do |path, actions|
        follow(path, actions) if path.is_a?(String) && path.start_with?("/")
      end
      @copies.values
    end

    def save
      State.write(FILE, RunlogDropIn.json(@seen.select { |path, _| File.exist?(path) })) unless @seen == @before
    end

    private

    def follow(path, actions)
      name = RunlogDropIn.text(path)
      sum = actions.map { |action| left(action) }.compact.last
      return if !sum || @seen[name] == sum || @seen[name] == KEPT_BACK + sum

      had = @seen.delete(name)
      return @seen[name] = KEPT_BACK + sum if actions.any? { |action| action.sensitive? || @privacy.handles_secret?(action) }
      return if @room <= 0 || !(bytes = read(path))

      @seen[name] = keep(name, bytes, sum) { diff_from?(had, actions) } ? sum : KEPT_BACK + sum
    end

    # Whether the log now leads to the version. Where a command has edited the file
    # since, the next run's diff leads there from this copy.
    def keep(name, bytes, sum)
      return false unless fit?(bytes)

      actual = OpenSSL::Digest.hexdigest("SHA256", bytes)
      @copies[actual] ||= entry(name, bytes) unless actual == sum && !AMBIGUOUS.match?(bytes) && yield
      actual == sum
    end

    def left(action)
      return unless %w[up-to-date updated failed].include?(action.status)

      (action.resource.final_checksum || found(action))&.downcase
    end

    def found(action)
      action.before.instance_variable_get(:@checksum)
    end

    def diff_from?(had, actions)
      writers = actions.reject { |action| %w[up-to-date skipped unprocessed].include?(action.status) }
      return false unless had && writers.size == 1 && writers.first.status == "updated" && found(writers.first) == had

      writers.first.resource.instance_variable_get(:@diff).to_s.include?("@@ -")
    end

    # Nil unless anyone may read the file, which takes the folders above it too.
    def read(path)
      real = File.realpath(path)
      return unless File.file?(real) && open_to_all?(File.dirname(real))

      File.open(real, File::RDONLY | File::NONBLOCK | File::NOFOLLOW, binmode: true) do |file|
        file.read(MAX_BYTES + 1) || "".b if file.stat.file? && file.stat.world_readable?
      end
    rescue SystemCallError
      nil
    end

    def open_to_all?(folder)
      File.stat(folder).mode.odd? && (folder == "/" || open_to_all?(File.dirname(folder)))
    end

    def fit?(bytes)
      return false if bytes.size > MAX_BYTES || bytes.include?("\0") || (!utf8(bytes).valid_encoding? && CONTROL.match?(bytes))

      !@privacy.secret_in?(bytes) && @old_secrets.find { [bytes] }.empty?
    end

    def entry(name, bytes)
      @room -= bytes.size
      return { "path" => name, "text" => utf8(bytes) } if utf8(bytes).valid_encoding?

      { "path" => name, "latin1" => bytes.encode("UTF-8", "ISO-8859-1") }
    end

    def utf8(bytes)
      bytes.dup.force_encoding("UTF-8")
    end
  end
end
