# frozen_string_literal: true

module ::RunlogDropIn
  # Makes digests with a key that is never logged, so that a reader of the log
  # cannot test guesses at a password.
  class Salt
    def initialize
      require "openssl"
      @path = File.join(STATE, "salt")
      create unless File.exist?(@path)
      @key = File.file?(@path) ? File.read(@path).strip : ""
      raise IOError, "#{@path} holds no salt; delete it to get a new one" if @key.size < 32
    end

    def digest(bytes, size = 16)
      OpenSSL::HMAC.hexdigest("SHA256", @key, bytes)[0, size]
    end

    private

    # Linked into place, so that no run sees half a salt or replaces one.
    def create
      require "securerandom"
      require "tempfile"
      FileUtils.mkdir_p(STATE, mode: 0o755)
      Tempfile.create(".salt", STATE) do |file|
        file.puts(SecureRandom.hex(32))
        file.fsync
        File.link(file.path, @path)
      end
    rescue Errno::EEXIST
      nil
    end
  end
end
