# frozen_string_literal: true

module ::RunlogDropIn
  # The cookbooks' code and templates as the last run saw them.
  class Copies
    INDEX = "files.json"
    FOLDERS = /recipes|attributes|libraries|resources|providers|definitions|templates/.freeze
    CODE = %r{\A[^/]+/(#{FOLDERS}/|(recipe|attributes)\.rb\z)}.freeze
    MAX_BYTES = 256 * 1024

    # files has the digests of this run, by name.
    def initialize(cookbooks, files)
      @cookbooks = cookbooks
      @files = files.select { |name, digest| CODE.match?(name) && digest.to_s.match?(/\A\h+\z/) }
      @index = State.load(INDEX).select { |_, entry| entry.is_a?(Array) && entry.first.to_s.match?(/\A\h+\z/) }
      @texts = Hash.new { |texts, name| texts[name] = read(name) }
    end

    # The name and both digests of each file that differs, and is at hand.
    def changed
      differing = @files.select { |name, digest| @index.key?(name) && @index[name].first != digest && @texts[name] }
      differing.map { |name, digest| [name, @index[name].first, digest] }
    end

    # The old and the new text. One that is too large is :large, and a lost one nil.
    def texts(name)
      [State.read("files/#{@index[name].first}"), @texts[name]]
    end

    # What the last run that used the file found out about it.
    def verdict(name)
      @index.fetch(name, NONE)[1]
    end

    # Keeps this run's versions. The block gives the verdict on each. A cookbook
    # that this run lacks keeps its copies, since a partial run may have left it out.
    def save
      present = @files.keys.map { |name| name[%r{[^/]+}] }.uniq
      index = @index.reject { |name, _| !@files.key?(name) && present.include?(name[%r{[^/]+}]) }
      @files.each { |name, digest| index[name] = [digest, yield(name)] if keep(name, digest) }
      return if index == @index

      State.write(INDEX, RunlogDropIn.json(index))
      (@index.values.map(&:first) - index.values.map(&:first)).each { |digest| FileUtils.rm_f(State.path("files/#{digest}")) }
    end

    private

    def keep(name, digest)
      return true if @index.fetch(name, NONE).first == digest

      text = @texts[name]
      State.write("files/#{digest}", text) if text.is_a?(String)
      text
    end

    # Nil for a template that Chef has not fetched, or a file that changed since.
    def read(name)
      path = @cookbooks.paths(name).find { |place| File.file?(place) }
      return unless path
      return :large if File.size(path) > MAX_BYTES

      File.binread(path) if Chef::CookbookVersion.checksum_cookbook_file(path) == @files[name]
    end
  end
end
