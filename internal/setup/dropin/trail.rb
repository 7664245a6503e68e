# frozen_string_literal: true

module ::RunlogDropIn
  # Who or what started Chef, from the origin to the command.
  module Trail
    RESERVED = /\A(runlog|gnt):/i.freeze
    SCHEDULERS = %w[cron crond anacron fcron].freeze
    MASK = "********"
    # Taken now, because a daemon's worker renames itself.
    COMMAND = [File.basename($PROGRAM_NAME), *ARGV].map(&:dup).freeze

    class << self
      def entries(time)
        found = [stated, cron || shell || systemd, sudo, ["runlog:command", command]].compact
        found.map { |source, reason| [source, reason, RunlogDropIn.nanoseconds(time)] }
      end

      # Puts the commits of the checkouts before the command.
      def with_commits(entries, checkouts)
        commits = checkouts.map { |git| ["runlog:git", "commit #{git["commit"]} in #{git["dir"]}", entries.last.last] }
        entries[0...-1] + commits + entries.last(1)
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
        return unless client || $stdin.tty?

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

      def command
        words = COMMAND.map { |word| RunlogDropIn.bare_url(RunlogDropIn.text(word)) }
        [nil, *words].each_cons(2).map { |before, word| secret_option?(before, word) ? MASK : without_secret(word) }.join(" ")
      end

      # As in --license-key VALUE.
      def secret_option?(option, word)
        option&.match?(/\A--[^=]+\z/) && Secrets.key?(option) && !word.start_with?("--")
      end

      # As in data_collector.token=VALUE, also after --config-option=.
      def without_secret(word)
        parts = word.split("=", -1)
        at = parts[0...-1].index { |part| Secrets.key?(part) }
        at ? [*parts[0..at], MASK].join("=") : word
      end

      # The names of the processes above this one, nearest first.
      def ancestors(pid = Process.ppid, left = 64)
        stat = left.positive? && proc_file("#{pid}/stat").match(/\A\d+ \((.*)\) \S (\d+)/m)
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
end
