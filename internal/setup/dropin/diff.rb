# frozen_string_literal: true

module ::RunlogDropIn
  # The difference between two versions of a cookbook's file.
  class Diff
    # A run of changed lines, as two ranges of indexes.
    Hunk = Struct.new(:old, :new)
    CONTEXT = 3
    # Comparing lines takes time with the number of pairs that are equal.
    MAX_EQUAL_PAIRS = 200_000
    MAX_STATEMENTS = 40
    ERB_COMMENT = /<%(#|-?[ \t]*#[^\n]*?(?=-?%>))((?!%>).)*%>/m.freeze

    def initialize(name, old, new)
      @name = name
      @texts = [old, new]
      @old, @new = @texts.map(&:lines)
      @hunks = compare
      @outlines = @texts.map { |text| outline(text) }
    end

    def sensitive?
      return false if template?

      @outlines.zip(@texts).any? { |outline, text| outline ? outline.sensitive? : text.include?("sensitive") }
    end

    def unified
      groups = @hunks.slice_when { |one, other| other.old.begin - one.old.end > 2 * CONTEXT }
      groups.map { |hunks| section(hunks) }.join
    end

    def hunks
      code = @texts.zip(@outlines).map { |text, outline| outline ? outline.code : (template_code(text) if template?) }
      @hunks.map do |hunk|
        sides = [0, 1].map { |side| code[side] && hunk[side].reject { |i| code[side][i].empty? } }
        inert = sides.all? && code[0].values_at(*sides[0]) == code[1].values_at(*sides[1])
        old, new = [0, 1].map { |side| lines(hunk[side], @outlines[side], inert ? NONE : sides[side]) }
        RunlogDropIn.compact("old" => old, "new" => new, "inert" => inert)
      end
    end

    private

    def template?
      @name.match?(%r{\A[^/]+/templates/})
    end

    def outline(text)
      Outline.new(text) if @name.end_with?(".rb") && !template?
    rescue Fault
      nil # It does not parse, or this Ruby cannot tell.
    end

    # A blank line of a template is output, but a line that holds only a comment is not.
    def template_code(text)
      marked = text.gsub(ERB_COMMENT) { |comment| "\0#{"\n\0" * comment.count("\n")}" }
      marked.lines.map { |line| line.match?(/\A[ \t]*\0[ \t]*\r?\n\z/) ? "" : line.delete("\0") }
    end

    # The first line and the count, and then the statements if they are known.
    def lines(range, outline, code)
      statements = outline&.statements(code.map(&:succ))
      [range.begin + 1, range.size] + (statements && statements.size <= MAX_STATEMENTS ? [statements] : NONE)
    end

    def compare
      head = @old.zip(@new).take_while { |old, new| old == new }.size
      tail = @old.drop(head).reverse.zip(@new.drop(head).reverse).take_while { |old, new| old == new }.size
      old, new = [@old, @new].map { |lines| lines[head...(lines.size - tail)] }
      between(equal_lines(old, new) << [old.size, new.size], head)
    end

    def equal_lines(old, new)
      alike = new.group_by(&:itself)
      return [] if old.sum { |line| alike.fetch(line, NONE).size } > MAX_EQUAL_PAIRS

      require "diff/lcs"
      ::Diff::LCS.sdiff(old, new).select(&:unchanged?).map { |line| [line.old_position, line.new_position] }
    end

    def between(pairs, offset)
      hunks = [[-1, -1], *pairs].each_cons(2).map do |(old, new), (old_end, new_end)|
        Hunk.new(offset + old + 1...offset + old_end, offset + new + 1...offset + new_end)
      end
      hunks.reject { |hunk| hunk.old.size.zero? && hunk.new.size.zero? }
    end

    def section(hunks)
      before = [CONTEXT, hunks.first.old.begin].min
      after = [CONTEXT, @old.size - hunks.last.old.end].min
      old, new = [0, 1].map { |side| hunks.first[side].begin - before...hunks.last[side].end + after }
      "@@ -#{header(old)} +#{header(new)} @@\n#{body(hunks, old)}"
    end

    def body(hunks, whole)
      at = whole.begin
      changes = hunks.map do |hunk|
        text = marked(" ", @old[at...hunk.old.begin]) + marked("-", @old[hunk.old]) + marked("+", @new[hunk.new])
        at = hunk.old.end
        text
      end
      changes.join + marked(" ", @old[at...whole.end])
    end

    def header(range)
      "#{range.size.zero? ? range.begin : range.begin + 1},#{range.size}"
    end

    def marked(sign, lines)
      lines.map { |line| line.end_with?("\n") ? sign + line : "#{sign}#{line}\n\\ No newline at end of file\n" }.join
    end
  end
end
