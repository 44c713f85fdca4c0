#include "host/notation/lines.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <utility>

#include "host/formula/resolve.hpp"
#include "host/formula/syntax.hpp"
#include "host/notation/flatten.hpp"
#include "host/notation/left_side.hpp"
#include "host/notation/parser.hpp"
#include "host/notation/prose.hpp"
#include "host/notation/tables.hpp"
#include "host/notation/trimmings.hpp"
#include "host/support/limits.hpp"
#include "host/support/text.hpp"

namespace brink {
namespace {

using View = std::string_view;

View from_to(const char* start, const char* end) { return {start, static_cast<std::size_t>(end - start)}; }
const char* end_of(View text) { return text.data() + text.size(); }
View left_of(View statement) { return from_to(statement.data(), equals_sign_in(statement).data()); }
View right_of(View statement) { return from_to(end_of(equals_sign_in(statement)), end_of(statement)); }
bool is_blank(View text) { return text.find_first_not_of(" \t\n&") == View::npos; }

View last_word_of(View text) {
  return split_outside_brackets(text.substr(0, text.find_last_not_of(" \t&") + 1), " \t&").back();
}

// Empty if it is no left side.
std::string name_on(View left_side) {
  try {
    return left_side_of(std::string(trimmed(left_side)) + "=").name;
  } catch (const FormulaError&) {
    return "";
  }
}

std::string on_one_line(View text) {
  std::vector<std::string> words;
  for (std::size_t at = 0; (at = text.find_first_not_of(" \t\n", at)) != View::npos; at += words.back().size())
    words.emplace_back(text.substr(at, text.find_first_of(" \t\n", at) - at));
  return join(words, " ");
}

// The items of (a, b), [a, b]^T or a, b.
std::vector<View> items_of(View tuple) {
  tuple = trimmed(tuple);
  const auto inside = find_pattern(
      tuple, R"(^(?:\\left|c)?[(\[]([\s\S]*?)(?:\\right)?[)\]](?:\^\{?(?:T|\\top|\\mathrm\{T\})\}?|ᵀ|')?$)");
  const std::vector<View> bare = split_outside_brackets(tuple, ",");
  return inside && bare.size() == 1 ? split_outside_brackets(*inside, ",") : bare;
}

// As in 1/14 = 0.0714.
bool rounds_to(View exact, View rounded) {
  const auto value_of = [](View text) {
    Graph graph;
    Observations seen;
    return resolve(parse_as_written(text, {}, seen), graph,
                   [](const Syntax& name) -> Expr { throw FormulaError(name.position, ""); })
        ->value;
  };
  try {
    return std::abs(value_of(exact) / value_of(rounded) - 1) < 0.05;
  } catch (const FormulaError&) {
    return false;
  }
}

// Works on a copy of the block, in which whatever is no mathematics becomes blank, so that positions hold.
class BlockReader {
 public:
  explicit BlockReader(View block) : block_(block), text_(without_trimmings(block)), tables_(defined_) {}

  PastedBlock read() && {
    // Each kind of row has its function, which says whether it took the row.
    constexpr std::array kinds = {
        &BlockReader::label, &BlockReader::table_row,         &BlockReader::prose,
        &BlockReader::tuple, &BlockReader::stacked_left_side, &BlockReader::statements};
    unwrap_lists();
    const std::vector<View> all = rows();
    for (const View row : all) note_names(row);
    for (const View row : all) {
      doubt_comment_after(row);
      for (const auto kind : kinds) {
        if (is_blank(row) || (this->*kind)(row)) break;
      }
    }
    close();
    if (!from_tables_.empty())
      remark(Remark::Weight::note, first_row_, "the table gives " + join(from_tables_));
    if (const auto& units = tables_.units_of_time(); units.size() > 1)
      remark(Remark::Weight::warning, first_row_,
             fmt::format("the table has values by the {}, and brink converts no units; give all in one",
                         join({units.begin(), units.end()}, " and the ")));
    return std::move(found_);
  }

 private:
  std::size_t position_of(View part) const { return part.data() - text_.data(); }
  void blank(View part) {
    std::ranges::replace_if(
        std::span(text_).subspan(position_of(part), part.size()), [](char c) { return c != '\n'; }, ' ');
  }
  void remark(Remark::Weight weight, View where, std::string text) {
    found_.remarks.push_back({weight, position_of(where), std::move(text)});
  }

  // A row ends at a line break or at LaTeX's.
  std::vector<View> rows() const {
    std::vector<View> all;
    for (std::size_t start = 0, end = 0; start < text_.size(); start = end + 1) {
      end = std::min(text_.find('\n', start), text_.size());
      // A tuple may run over several lines.
      if (const auto whole = find_pattern(
              View(text_).substr(start, text_[start] == '(' ? 600 : 0),
              R"(^\((?:[^()=]|\(0\))*,(?:[^()=]|\(0\))*\)\s*=\s*\((?:[^()=]|\([^()]*\))*\)[^\n]*)"))
        end = std::min(text_.find('\n', start + whole->size()), text_.size());
      for (View row : split_outside_brackets(View(text_).substr(start, end - start), "\\")) {
        if (row.ends_with('\\')) row.remove_suffix(1);
        if (!is_blank(row)) all.push_back(row);
      }
      if (all.size() > 10 * limits::definitions)
        throw FormulaError(start, fmt::format("more lines than the limit of {}", 10 * limits::definitions));
    }
    return all;
  }

  // R's parms <- c(r = 0.5, K = 10), and the like.
  void unwrap_lists() {
    for (const View row : rows()) {
      const auto opening =
          find_pattern(View(text_).substr(position_of(row), 200),
                       R"(^ *[\w.]+ *(?:<-|=) *(?:c|list|dict|data\.frame)\((?=\s*[^\s,()]+ *=))");
      if (!opening) continue;
      const View list =
          split_outside_brackets(View(text_).substr(position_of(*opening) + opening->size() - 1), " ;\n")[0];
      if (!list.ends_with(')')) continue;
      blank(list.substr(list.size() - 1));
      blank(*opening);
    }
  }

  void note_names(View row) {
    for (; !equals_sign_in(row).empty(); row = right_of(row)) {
      const std::string name = name_on(last_word_of(split_outside_brackets(left_of(row), ",;").back()));
      if (!name.empty()) defined_.insert(name);
    }
  }

  // In code, t % 365 and t // 365 are arithmetic.
  void doubt_comment_after(View row) {
    const View code = row.substr(0, row.find_last_not_of(" \t") + 1);
    const View comment = block_.substr(position_of(code) + code.size(), row.size() - code.size());
    if (find_pattern(comment, R"(^ % *(?:/|(?:per|of|a|each|annually)\b))") &&
        find_pattern(code, R"(= *[1-9][\d.]*$)"))
      remark(Remark::Weight::warning, code.substr(code.size()),
             fmt::format("this % may be per cent, and is read as the start of a comment; {}", per_cent_advice));
    const auto operand = find_pattern(comment, R"(^ *(?:%%?|//) *([\w.]+|[^ -~]+)(?: *[-+*/<>;#].*)? *$)");
    if (!operand || code.ends_with(';') || code.ends_with(',') ||
        find_pattern(last_word_of(code), R"(d(?:t|[BW]\S*)$)"))
      return;
    // A second fraction is more likely an old value.
    const bool is_a_number =
        find_pattern(*operand, R"(^[\d.]+$)") && !find_pattern(code, R"(= *[-\d]*\.[-\de]+$)");
    if (is_a_number ||
        (defined_.contains(flat_name(*operand)) && name_on(left_of(code)) != flat_name(*operand) &&
         !find_pattern(code, R"(= *[-\d.e]+$)")))
      remark(Remark::Weight::warning, code.substr(code.size()),
             fmt::format("the rest of this line is a comment, so it is read as '{}'. For a remainder write "
                         "mod(a, b), and for a whole quotient floor(a/b)",
                         on_one_line(code)));
  }

  // Whether the statement so far ends in a sign or has a bracket open.
  bool awaits_more() const {
    if (open_.empty()) return false;
    return find_pattern(last_word_of(open_), R"((?:[-+*/^=]|−|×|·|\.\.\.|\\cdot|\\times)$)") ||
           split_outside_brackets(std::string(open_) + ";", ";").size() == 1;
  }

  void doubt_label(View line) {
    const auto [text, is_set_off] = label_of(line.substr(0, line.find_last_not_of(" \t\n.,;") + 1));
    if (!text.empty() &&
        (!is_set_off || (text[0] == '[' && find_pattern(from_to(line.data(), text.data()), R"(=[^A-Za-z]*$)"))))
      remark(
          Remark::Weight::warning, text,
          fmt::format(
              "{} is taken for a label or a citation, and left out. Put it after #, or write * before a factor",
              text));
  }

  bool label(View row) {
    const auto [text, is_set_off] = label_of(row);
    const bool is_alone = !text.empty() && is_blank(from_to(row.data(), text.data()));
    if (text.empty() || (is_alone && awaits_more()) ||
        (!is_alone && equals_sign_in(row).empty() && !is_set_off) ||
        defined_.contains(std::string(text.substr(1, text.size() - 2))))
      return false;
    doubt_label(row);
    blank(text);
    return is_alone;
  }

  bool table_row(View row) {
    std::optional<std::vector<TableReader::Entry>> entries;
    try {
      if (!awaits_more()) entries = tables_.read(row);
    } catch (const FormulaError& error) {
      throw FormulaError(position_of(row) + error.position(), error.what(), error.advice());
    }
    if (!entries) {
      tables_.end_table();
      return false;
    }
    close();
    if (first_row_.empty()) first_row_ = row;
    const bool has_per_cent =
        find_pattern(block_.substr(position_of(row), row.size()), R"((?:[\t&|;,] *|\()%\s*(?:$|[\t&|;,)]))")
            .has_value();
    for (const auto& [name, value, doubt] : *entries) {
      if (value.empty())
        remark(Remark::Weight::warning, row,
               fmt::format("this row gives '{}' no value, and is left out", name));
      if (value.empty()) continue;
      add(name, name, value);
      if (!doubt.empty() || has_per_cent)
        remark(Remark::Weight::warning, row,
               fmt::format("this row is read as {}, but {}", found_.lines.back().text,
                           has_per_cent ? "it may be in per cent" : doubt));
      from_tables_.push_back(found_.lines.back().text);
    }
    return true;
  }

  bool prose(View row) {
    if (awaits_more() || !is_prose(row, defined_)) return false;
    close();
    return true;
  }

  // (a, b) = (1, 2), alone or among other statements; (x, y)(0) = (1, 2); a, b = 1, 2; or a, b = 1 for both.
  bool tuple(View row) {
    if (equals_sign_in(row).empty() || !equals_sign_in(right_of(row)).empty()) return false;
    View left = trimmed(left_of(row).substr(lead_of(left_of(row), defined_).length));
    const bool are_starts = left.ends_with(")(0)");
    const std::vector<View> names = items_of(left.substr(0, left.size() - (are_starts ? 3 : 0)));
    if (names.size() < 2 || awaits_more() ||
        std::ranges::any_of(names, [](View name) { return name_on(name).empty(); }))
      return false;
    const View right = without_ending(from_to(right_of(row).data(), gloss_of(right_of(row), defined_).data()));
    const std::vector<View> values = items_of(right);
    const auto is_spaced = [](View value) {
      return value.starts_with(' ') || value.starts_with('\n') || value.starts_with('\\');
    };
    if (values.size() != names.size() && (values.size() > 1 || names[0].data() != left.data()))
      throw FormulaError(position_of(right),
                         fmt::format("{} here, for {}", counted(std::ssize(values), "value"),
                                     counted(std::ssize(names), "name")),
                         "give one for each, with a decimal point in a fraction.");
    for (std::size_t k = 1; k < values.size(); ++k) {
      if (!is_spaced(values[k]) && std::any_of(values.begin() + 1, values.end(), is_spaced) &&
          find_pattern(from_to(values[k - 1].data(), end_of(values[k])), R"(^ *\d+,\d+$)"))
        throw FormulaError(position_of(values[k]) - 1, "this could be a decimal comma, or part two values",
                           "write a point, or a space after each comma.");
    }
    close();
    for (std::size_t k = 0; k < names.size(); ++k)
      add(names[k], std::string(trimmed(names[k])) + (are_starts ? "(0)" : ""), values[k % values.size()]);
    return true;
  }

  // A PDF gives dx/dt as a line "dx" and a line "dt", and may put the = on a third.
  bool stacked_left_side(View row) {
    const View rest = View(text_).substr(position_of(row), 200);
    if (!equals_sign_in(row).empty() || awaits_more()) return false;
    const auto left = find_pattern(rest, R"(^\s*(d ?[^\s=+]+ *\n *d ?t\s*|[^\s=+]+ *\n[\s&]*)=)");
    if (!left) return false;
    close();
    const bool is_stacked = find_pattern(*left, R"(\n *d ?t)").has_value();
    stacked_ = is_stacked ? fmt::format("{}/dt", trimmed(row)) : std::string(trimmed(row));
    blank(*left);
    return true;
  }

  // Statements are parted by commas and semicolons, if what follows has a = of its own.
  bool statements(View row) {
    for (const View piece : split_outside_brackets(row, ",;")) {
      if (!equals_sign_in(piece).empty()) {
        statements_in(piece);
      } else if (!is_blank(piece) && (piece.data() == row.data() || !prose(piece))) {
        open_ = from_to(open_.empty() ? piece.data() : open_.data(), end_of(piece));
      }
    }
    return true;
  }

  // Without commas there may still be several: a = b = 1, a = 1 and b = 2, or a = 1   b = 2.
  void statements_in(View piece) {
    if (trimmed(open_).ends_with('=')) piece = from_to(std::exchange(open_, {}).data(), end_of(piece));
    close();
    const Lead lead = lead_of(left_of(piece), defined_);
    if (!lead.is_sure)
      remark(Remark::Weight::warning, piece,
             fmt::format("the words '{}' are left out. If they only describe it, put them after #",
                         trimmed(piece.substr(0, lead.length))));
    piece.remove_prefix(piece.find_first_not_of(" \t&", lead.length));
    while (!equals_sign_in(right_of(piece)).empty()) {
      const View between = left_of(right_of(piece));
      const View next = last_word_of(between);
      const View value = from_to(between.data(), next.data());
      const View gloss = gloss_of(value, defined_);
      if (const View rounded = right_of(right_of(piece));
          name_on(next).empty() && rounds_to(between, without_ending(rounded))) {
        piece.remove_suffix(end_of(piece) - end_of(between));
        blank(from_to(end_of(between), end_of(rounded)));
        break;
      }
      if ((name_on(next).empty() && items_of(next).size() < 2) ||
          (!is_blank(value) && gloss.empty() && !find_pattern(value, R"((?:\s\s|[\t&]\s*|\d |\\[;, ] *)$)")))
        throw FormulaError(position_of(equals_sign_in(right_of(piece))),
                           "this line has a second =", "keep one value, or part two statements with a comma.");
      if (gloss.empty() && find_pattern(value, R"(\d $)"))
        remark(Remark::Weight::warning, next,
               fmt::format("'{}' is taken to start a new statement, and not as a factor. Put a comma before it",
                           next));
      if (is_blank(value)) {
        equal_.push_back(left_of(piece));
      } else if (const View statement = from_to(piece.data(), gloss.data()); !tuple(statement)) {
        open_ = statement;
        close();
      }
      piece = from_to(next.data(), end_of(piece));
    }
    if (!tuple(piece)) open_ = from_to(piece.data(), gloss_of(right_of(piece), defined_).data());
  }

  void add(View where, View left, View right) {
    found_.lines.push_back({position_of(where), fmt::format("{} = {}", trimmed(left), trimmed(right))});
  }

  void close() {
    doubt_label(open_);
    const View statement = without_ending(std::exchange(open_, {}));
    // "i = 1, 2, ..., n" only says that each patch has these equations.
    if (statement.empty() || statement.starts_with("i = 1,") || statement.starts_with("i=1,")) return;
    for (const View left : std::exchange(equal_, {})) {
      // x(0) = x0 = 1 ties the start to its parameter.
      add(left, left,
          trimmed(left).ends_with("(0)") && !trimmed(left_of(statement)).ends_with(')') ? left_of(statement)
                                                                                        : right_of(statement));
    }
    const bool is_joined = !stacked_.empty() || statement.find('\n') != View::npos;
    found_.lines.push_back({position_of(statement), std::exchange(stacked_, "") + std::string(statement)});
    if (is_joined)
      remark(Remark::Weight::note, statement,
             "several lines are read as one: " + on_one_line(found_.lines.back().text));
  }

  View block_;
  std::string text_;
  std::set<std::string> defined_;
  TableReader tables_;
  View open_;                // the statement so far
  std::vector<View> equal_;  // the other left sides of its chain
  std::string stacked_;      // its left side, if that stood above it
  View first_row_;           // of the tables
  std::vector<std::string> from_tables_;
  PastedBlock found_;
};

}  // namespace

PastedBlock read_block(std::string_view block) { return BlockReader(block).read(); }

}  // namespace brink
