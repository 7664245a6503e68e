# frozen_string_literal: true

module ::RunlogDropIn
  # What one file, resource block or action has read. Most read little or
  # nothing, so each list is made on first use: objects that last until the end
  # of the run bring Ruby's next full garbage collection nearer.
  class Scope
    # The name is an attribute's dotted path, a BagKey or a Call. seen counts the
    # writes before it, and the state is :used, :held or :narrowed.
    Read = Struct.new(:name, :site, :seen, :state, :recent)
    # A key of nil stands for the whole item.
    BagKey = Struct.new(:item, :key)
    Call = Struct.new(:path, :line)

    def initialize
      @reads = @recent = @sources = nil
    end

    def sources
      @sources || NONE
    end

    def add_source(name)
      (@sources ||= []) << name
    end

    def reads
      @reads ? @reads.values.flatten(1).reject { |read| read.state == :narrowed } : NONE
    end

    # The value was used, with all that is below it.
    def use(name, site, seen)
      find(name, site, seen).state = :used
    end

    # The hash at path was fetched. It counts as used unless it is narrowed.
    def hold(path, site, seen)
      read = find(path, site, seen)
      read.state = :held unless read.state == :used
    end

    # Only the presence of path was tested, which a narrower read implies.
    def probe(path, site, seen)
      read = find(path, site, seen)
      read.state ||= @reads[path].any? { |other| other.state == :narrowed } ? :narrowed : :held
    end

    # The hash at path was only a step on the way to one of its keys.
    def narrow(path)
      return unless @reads

      @reads.fetch(path, NONE).each { |read| read.state = :narrowed if read.state == :held }
    end

    # The names that the statement at site has read. Its parts run before the
    # write that ends it, and are on that line or below.
    def take_statement(site)
      return NONE unless @recent

      recent = @recent.each { |read| read.recent = false }
      @recent = nil
      recent.select { |read| read.state != :narrowed && read.site&.within?(site) }.map(&:name).uniq
    end

    private

    def find(name, site, seen)
      alike = (@reads ||= {})[name] ||= []
      read = alike.find { |other| other.site.equal?(site) } || (alike << Read.new(name, site, seen)).last
      (@recent ||= []) << read unless read.recent
      read.recent = true
      read
    end
  end
end
