# frozen_string_literal: true

module ::RunlogDropIn
  # What the drop-in keeps from one run to the next, for root's eyes only.
  module State
    class << self
      def path(name)
        File.join(STATE, "drop-in", name)
      end

      def read(name)
        File.binread(path(name)) if File.file?(path(name))
      end

      # A damaged file counts as none: it only costs the next run a diff.
      def load(name)
        data = Chef::JSONCompat.parse((read(name) || "{}").dup.force_encoding("UTF-8"))
        data.is_a?(Hash) ? data : {}
      rescue Chef::Exceptions::JSON::ParseError
        {}
      end

      def write(name, bytes)
        draft = "#{path(name)}.#{Process.pid}"
        FileUtils.mkdir_p(STATE, mode: 0o755)
        FileUtils.mkdir_p(File.dirname(draft), mode: 0o700)
        File.open(draft, File::WRONLY | File::CREAT | File::TRUNC, 0o600, binmode: true) { |file| file.write(bytes) }
        File.rename(draft, path(name))
      ensure
        FileUtils.rm_f(draft) if File.exist?(draft)
      end
    end
  end
end
