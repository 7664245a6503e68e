# frozen_string_literal: true

module ::RunlogDropIn
  # The statements of one version of a Ruby file, and which of its lines are code.
  class Outline
    IGNORED = %i[on_comment on_sp on_nl on_ignored_nl on_embdoc_beg on_embdoc on_embdoc_end].freeze
    MAGIC = /\A#.*\b(frozen.string.literal|coding)\s*:/.freeze
    # The children of a node that are statements, where not all or none are.
    BODIES = { SCOPE: [2], IF: [1, 2], UNLESS: [1, 2], WHEN: [1, 2], WHILE: [1], UNTIL: [1],
               BEGIN: [0], RESCUE: [0, 2], RESBODY: [1], ENSURE: [0, 1] }.freeze
    WRAPPERS = %i[BLOCK SCOPE BEGIN WHEN RESCUE RESBODY ENSURE].freeze
    VARIABLES = %i[LASGN DASGN DASGN_CURR IASGN GASGN CVASGN MASGN CDECL OP_ASGN_OR OP_ASGN_AND].freeze
    EDITS = %i[edit_resource edit_resource! find_resource find_resource!].freeze
    LEVEL = /\A(force_)?(default|normal|override|set)(_unless|_attrs|!)?\z|\Arm(_|\z)/.freeze

    # For each line, its tokens but for comments and white space.
    attr_reader :code

    def initialize(text)
      require "ripper"
      @tree = parse(text)
      @tokens = Ripper.lex(text).reject { |_, type, token| IGNORED.include?(type) && !MAGIC.match?(token) }
      @code = Array.new(text.lines.size) { [] }
      @tokens.each do |(line, _), _, token|
        token.lines.each_with_index { |piece, below| @code[line - 1 + below]&.push(piece) }
      end
    end

    # Whether it says sensitive, other than to turn that off.
    def sensitive?
      words = @tokens.map { |_, _, token| token }.reject { |token| %w[( = => :].include?(token) }
      (words + [nil]).each_cons(2).any? { |word, after| %w[sensitive sensitive:].include?(word) && after != "false" }
    end

    # The kind, the first and the last line of those that hold any of the lines.
    def statements(lines)
      @statements ||= collect(@tree, false, []).sort_by.with_index { |(_, first, last), i| [last - first, -i] }.uniq
      @statements.select { |_, first, last| lines.bsearch { |line| line >= first }&.<=(last) }
    end

    private

    # Ruby's warnings about a cookbook are not ours to print.
    def parse(text)
      verbose = $VERBOSE
      $VERBOSE = nil
      RubyVM::AbstractSyntaxTree.parse(text)
    ensure
      $VERBOSE = verbose
    end

    def collect(node, statement, found)
      return found unless node?(node)

      found << [kind(node), node.first_lineno, last_line(node)] if statement && !WRAPPERS.include?(node.type)
      bodies = BODIES.fetch(node.type, NONE)
      node.children.each_with_index { |child, i| collect(child, node.type == :BLOCK || bodies.include?(i), found) }
      found
    end

    # A node ends where its last heredoc begins.
    def last_line(node)
      @heredocs ||= heredocs
      [node.last_lineno, *@heredocs.select { |first, _| first.between?(node.first_lineno, node.last_lineno) }.map(&:last)].max
    end

    def heredocs
      lines = ->(wanted) { @tokens.select { |_, type, _| type == wanted }.map { |(line, _), _, _| line } }
      lines.call(:on_heredoc_beg).zip(lines.call(:on_heredoc_end)).select(&:last)
    end

    def kind(node)
      return "method" if %i[DEFN DEFS].include?(node.type)
      return "variable" if VARIABLES.include?(node.type)
      return "write" if write?(node)

      call = node.type == :ITER ? node.children.first : node
      call.type == :FCALL ? call_kind(call.children.first) : "other"
    end

    def call_kind(name)
      return "edit" if EDITS.include?(name)

      name == :declare_resource || Chef::DSL::Resources.method_defined?(name) ? "resource" : "other"
    end

    # Follows the receivers of a call down to node.default and its kin.
    def write?(node)
      return false unless node?(node) && %i[ATTRASGN OP_ASGN1 CALL OPCALL VCALL].include?(node.type)

      name = node.children.find { |child| child.is_a?(Symbol) }
      return true if LEVEL.match?(name.to_s) && (node.type == :VCALL || own_node?(node.children.first))

      write?(node.children.first)
    end

    def own_node?(node)
      node?(node) && node.children.include?(:node)
    end

    def node?(value)
      value.is_a?(RubyVM::AbstractSyntaxTree::Node)
    end
  end
end
