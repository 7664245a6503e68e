# frozen_string_literal: true

module ::RunlogDropIn
  # The cookbooks of one run, with each file named as cookbook/path.
  class Cookbooks
    def initialize(run_context)
      @context = run_context
      @all = run_context&.cookbook_collection || {}
      @roots = roots
      @names = Hash.new { |names, path| names[path] = shorten(RunlogDropIn.text(path)) }
    end

    def names
      @all.keys.map(&:to_s).sort
    end

    def digests(sources)
      files = in_use(sources).flat_map do |name|
        @all[name].manifest_records_by_path.map { |path, record| [RunlogDropIn.text("#{name}/#{path}"), record["checksum"]] }
      end
      files.sort.to_h
    end

    # The name of the cookbook's file at path, or nil.
    def own_name(path)
      path = RunlogDropIn.text(path)
      root, name = @roots.find { |folder, _| path.start_with?(folder) }
      name + path[root.size..-1] if root
    end

    # The name of any file.
    def name(path)
      @names[path]
    end

    def place(site)
      "#{name(site.path)}:#{site.line}" if site
    end

    def source_line(resource)
      line = RunlogDropIn.text(resource.source_line).match(/\A(.+?):(\d+)(?=:in |\z)/)
      "#{name(line[1])}:#{line[2]}" if line
    end

    # Where the file of that name may be on disk.
    def paths(name)
      @roots.select { |_, prefix| name.start_with?(prefix) }.map { |folder, prefix| folder + name[prefix.size..-1] }
    end

    private

    # Legacy mode also loads the cookbooks that nothing uses.
    def in_use(sources)
      return @all.keys if @all.empty? || !Chef::Config[:solo_legacy_mode]

      compiler = @context.instance_variable_get(:@cookbook_compiler)
      named = (@context.loaded_recipes + sources).map { |name| name[%r{[^:/]+}] }
      (named | (compiler ? compiler.cookbook_order.map(&:to_s) : [])) & @all.keys
    end

    # Pairs of a folder and what stands for it in a name.
    def roots
      own = @all.flat_map { |name, cookbook| cookbook.root_paths.compact.map { |root| ["#{root}/", "#{name}/"] } }
      all = own + [[File.join(Chef::Config[:file_cache_path], "cookbooks/"), ""]]
      all.map { |pair| pair.map { |text| RunlogDropIn.text(text) } }
    end

    def shorten(path)
      chef = File.expand_path("../..", Callers.chef)
      own_name(path) || (path.start_with?("#{chef}/lib/") ? File.basename(chef) + path[chef.size..-1] : path)
    end
  end
end
