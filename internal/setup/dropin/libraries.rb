# frozen_string_literal: true

module ::RunlogDropIn
  # Notes which methods of the cookbooks' libraries are called. Only their code is
  # traced, so the rest of Ruby runs as fast as ever.
  module Libraries
    class << self
      # Traces each library that is compiled from now on.
      def watch
        @watch ||= TracePoint.new(:script_compiled) { |point| compiled(point) unless point.eval_script }.tap(&:enable)
      end

      private

      def compiled(point)
        RunlogDropIn.record("libraries") do |run|
          code = point.instruction_sequence
          trace(code) if run.callers.kind(code.path) == :library
        end
      end

      def trace(code)
        calls = TracePoint.new(:call) do |point|
          RunlogDropIn.record("libraries") { |run| run.reads.library_call(point.path, point.lineno) }
        end
        calls.enable(target: code)
        (@traces ||= []) << calls
      rescue ArgumentError
        nil # The library defines no method.
      end
    end
  end
end
