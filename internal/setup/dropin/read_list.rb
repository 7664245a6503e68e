# frozen_string_literal: true

module ::RunlogDropIn
  # Spells reads for runlog_run.
  class ReadList
    def initialize(run, privacy)
      @run = run
      @paths = Hash.new { |paths, name| paths[name] = privacy.path(name) }
    end

    # The fields for the scopes of one file or action, whose own file is home.
    def fields(scopes, home)
      reads = usable(scopes.flat_map(&:reads))
      names = reads.map(&:name)
      { "attributes" => outermost(names.grep(String).map { |name| @paths[name] }),
        "data_bags" => names.grep(Scope::BagKey).map(&:item).uniq.sort, "reads" => by_file(reads, home) }
    end

    # For each file, lists of a line, the count of writes before unless that is all
    # of them, and what the line read. The file home is spelled ".".
    def by_file(reads, home = nil)
      files = usable(reads).group_by { |read| read.site ? @run.cookbooks.name(read.site.path) : "" }
      files.map { |file, list| [file == home ? "." : file, by_line(file, list)] }.to_h
    end

    def names(names, shorthand = Shorthand.new)
      names = names.select { |name| @run.worked?(hook(name)) }
      calls = names.grep(Scope::Call).group_by(&:path).map do |path, same|
        { "library" => @run.cookbooks.name(path), "defs" => same.map(&:line).uniq }
      end
      bags = names.grep(Scope::BagKey).uniq.map { |bag| RunlogDropIn.compact("item" => bag.item, "key" => bag.key) }
      names.grep(String).map { |name| @paths[name] }.uniq.map { |path| shorthand.spell(path) } + bags + calls
    end

    private

    # In a template, and for a call in a resource's code, the first line will do.
    def by_line(file, reads)
      if file.include?("/templates/")
        reads = reads.uniq { |read| [read.name, read.seen] }
      elsif file.match?(%r{/(resources|providers|libraries)/})
        reads = reads.uniq { |read| read.name.is_a?(Scope::Call) ? read.name : read }
      end
      shorthand = Shorthand.new
      reads.group_by { |read| at(read) }.map { |at, same| at + names(same.map(&:name), shorthand) }
    end

    def at(read)
      line = read.site ? read.site.line : 0
      read.seen == @run.writes.all.size ? [line] : [line, read.seen]
    end

    # A hook that went off midway has half a list, which would mislead.
    def usable(reads)
      @run.hooks_off.empty? ? reads : reads.select { |read| @run.worked?(hook(read.name)) }
    end

    def hook(name)
      case name
      when Scope::Call then "libraries"
      when Scope::BagKey then "data_bags"
      else "attributes"
      end
    end

    # A path stands for its subtree, so "a" makes "a.b" redundant.
    def outermost(paths)
      return paths if paths.size < 2

      kept = {}
      paths.sort.each do |path|
        dot = 0
        dot += 1 while (dot = path.index(".", dot)) && !kept.key?(path[0, dot])
        kept[path] = true unless dot
      end
      kept.keys
    end
  end
end
