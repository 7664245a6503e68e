# frozen_string_literal: true

module ::RunlogDropIn
  # Reads the commits of the checkouts that Chef takes its input from, without running git.
  class Git
    COMMIT = /\A(\h{40}|\h{64})\z/.freeze
    MAX_LINKS = 5
    MAX_BYTES = 16_000_000

    # Made early, as Chef points cookbook_path at its cache once it has filled that.
    def initialize
      @cookbook_path = Array(Chef::Config[:cookbook_path])
      @tops = {}
    end

    # Each has its "dir", its "commit" and what it "holds".
    def checkouts(cookbooks)
      config = Chef::Config
      return NONE unless config[:solo] || config[:local_mode] || config[:solo_legacy_mode]

      held = inputs(cookbooks, config).select { |_, path| top(path) }.group_by { |_, path| top(path) }
      held.sort.map { |dir, inputs| checkout(dir, inputs) }.select { |checkout| checkout["commit"] }
    end

    private

    def inputs(cookbooks, config)
      paths = cookbooks.map { |name| ["cookbook[#{name}]", @cookbook_path.map { |dir| File.join(dir, name) }] }
      paths += [["roles", config[:role_path]], ["environments", config[:environment_path]],
                ["data_bags", config[:data_bag_path]], ["json", config[:json_attribs]]]
      found = paths.map { |name, places| [name, Array(places).map(&:to_s).find { |path| File.exist?(path) }] }
      found.select(&:last).map { |name, path| [name, RunlogDropIn.text(File.realpath(path))] }
    end

    def checkout(dir, inputs)
      holds = inputs.map { |name, path| [name, path == dir ? "." : path.delete_prefix(File.join(dir, ""))] }
      { "dir" => dir, "commit" => commit(dir), "holds" => holds.to_h }
    end

    def top(path)
      @tops.fetch(path) do
        above = File.dirname(path)
        @tops[path] = File.exist?(File.join(path, ".git")) ? path : (top(above) unless above == path)
      end
    end

    # In a worktree or a submodule, .git is a file that names the real folder.
    def commit(dir)
      own = File.join(dir, ".git")
      own = File.expand_path(read(own).delete_prefix("gitdir: "), dir) if File.file?(own)
      shared = File.expand_path(read(File.join(own, "commondir")), own)
      resolve("HEAD", [own, shared].uniq)
    end

    def resolve(ref, folders)
      MAX_LINKS.times do
        value = folders.map { |folder| read(File.join(folder, ref)) }.find { |text| !text.empty? } || packed(ref, folders.last)
        return value if COMMIT.match?(value)
        return unless (ref = value[%r{\Aref: *(refs/\S+)\z}, 1])
      end
      nil
    end

    def packed(ref, folder)
      read(File.join(folder, "packed-refs"))[/^(\h+) #{Regexp.escape(ref)}$/, 1].to_s
    end

    def read(path)
      File.file?(path) ? RunlogDropIn.text(File.binread(path, MAX_BYTES)).strip : ""
    rescue SystemCallError
      ""
    end
  end
end
