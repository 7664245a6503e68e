# frozen_string_literal: true

# What all parts of the drop-in share. Setup defines LOG when it joins them.
module ::RunlogDropIn
  # Raised when a message gains something, so that `runlog status` can ask for `runlog setup`.
  VERSION = 2
  STATE = "/var/lib/runlog"
  NONE = [].freeze
  LATER = { Exception => :never }.compare_by_identity.freeze

  # Rescues whatever our own work can raise, even an exit. What only interrupted
  # that work goes on to Chef: a signal, the exit in its handler, or a timeout.
  module Fault
    def self.===(error)
      return false if error.is_a?(SignalException) || error.class.name.to_s.start_with?("Timeout::")

      Array(error.backtrace).none? { |frame| frame.include?("setup_signal_handlers") }
    end
  end

  class << self
    # The run being recorded, or nil. The hooks do nothing without one.
    attr_accessor :run

    def install
      raise NotImplementedError, "it does not work on Windows" if RUBY_PLATFORM =~ /mswin|mingw|windows/

      handlers = Array(Chef::Config[:event_handlers])
      Chef::Config[:event_handlers] = handlers + [Handler.build] if handlers.none?(Handler)
    rescue Fault => e
      complain("is off", e)
    end

    # Runs one hook's bookkeeping. An error turns that hook off for the run. One
    # that another thread sends, as a timeout does, waits and then reaches the cookbook.
    def record(hook)
      current = run
      return if !current || current.hooks_off.key?(hook)

      Thread.handle_interrupt(LATER) do
        begin
          yield current
        rescue Fault => e
          current.hooks_off[hook] = why(e)
          nil
        end
      end
    end

    # Whether anybody would be credited with a read. Most are Chef's own.
    def reading?
      run&.reads&.scope
    end

    def complain(what, error)
      Chef::Log.warn("runlog #{what}: #{why(error)}")
    rescue Fault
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

    def json(value)
      Chef::JSONCompat.to_json(value, validate_utf8: false).b
    end

    def first_line(value)
      text(value)[/.{0,500}/].strip
    end

    def label(resource)
      text("#{resource.resource_name}[#{Lazies.current.value(resource, :name)}]")
    end

    def nanoseconds(time)
      (time.to_i * 1_000_000_000) + time.nsec
    end

    # The address of a --recipe-url or of -j can carry a password or a signature.
    def bare_url(word)
      word.sub(%r{://[^/]*@}, "://").sub(%r{(://[^?]*)\?.*}m, '\1')
    end

    # Drops the fields that are empty or false.
    def compact(fields)
      fields.keep_if { |_, value| value.is_a?(Enumerable) ? !value.empty? : value }
    end
  end
end
