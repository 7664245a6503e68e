# frozen_string_literal: true

module ::RunlogDropIn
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

    def self.append(json)
      self.open { |file| file.write(torn?(file) ? "\n#{json}\n" : "#{json}\n") }
    end

    # A crash or a full disk leaves half a line, which must not swallow ours.
    def self.torn?(file)
      return false if file.size.zero?

      file.seek(-1, IO::SEEK_END)
      file.read(1) != "\n"
    end
  end
end
