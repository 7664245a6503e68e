# frozen_string_literal: true

module ::RunlogDropIn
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

    def follow(run)
      @run = run
      @run_status = run.status
      @redundant = Collector.redundant?
      self
    end

    # Chef's messages turn these times into UTC in place, and the user's handlers would see that.
    def run_status
      Converge.stand_in(@run_status, start_time: @run_status.start_time&.dup, end_time: @run_status.end_time&.dup)
    end

    def run_started(_run_status)
      send_run_start
    end

    private

    # A reboot gets here twice, and still has one runlog_run.
    def send_run_completion(status)
      first = RunlogDropIn.run.equal?(@run)
      RunlogDropIn.run = nil
      send_run_start unless sent_run_start?
      @run.hooks_off.update(Hooks.replaced) { |_, earlier| earlier }
      privacy = Privacy.new(@run)
      converge = attempt("run_converge") { Converge.new(@run, privacy).json(self, status, whole: @redundant) }
      privacy.known = converge || ""
      attempt("runlog_run") { Message.new(@run, privacy).log } if first
      Log.append(converge) if converge && !@redundant
    end

    def attempt(what)
      yield
    rescue Fault => e
      RunlogDropIn.complain("could not record #{what}", e)
      nil
    end

    def send_to_data_collector(_message); end

    def send_to_output_locations(message)
      Log.append(RunlogDropIn.json(message)) unless @redundant
    end
  end
end
