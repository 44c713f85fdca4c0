#include "host/notation/lines.hpp"

#include <algorithm>
#include <cctype>
#include <optional>
#include <utility>

#include "host/formula/lexer.hpp"
#include "host/formula/resolve.hpp"
#include "host/notation/flatten.hpp"
#include "host/support/text.hpp"

namespace brink {
namespace {

constexpr std::size_t nowhere = std::string_view::npos;

struct Sign {
  std::size_t at = nowhere;
  std::size_t size = 0;
};

Sign equals_sign_in(std::string_view line) {
  const std::size_t at = line.find('=');
  if (at != nowhere && (at == 0 || (line[at - 1] != '<' && line[at - 1] != '>'))) {
    if (at > 0 && line[at - 1] == ':') return {at - 1, 2};
    return {at, line.substr(at).starts_with("==") ? 2U : 1U};
  }
  // R's arrow.
  const std::size_t arrow = line.find("<-");
  return arrow != nowhere && is_name(trimmed(line.substr(0, arrow))) ? Sign{arrow, 2} : Sign();
}

// Whether the last line of this has a = that nothing has ended yet.
bool is_within_a_formula(std::string_view before) {
  constexpr std::size_t looked_at = 200;
  before.remove_prefix(before.size() - std::min(before.size(), looked_at));
  const std::size_t last = before.find_last_not_of(" \t\n&");
  if (last == nowhere || std::string_view(",;.").find(before[last]) != nowhere) return false;
  if (std::string_view("=+-*/([").find(before[last]) != nowhere) return true;
  before.remove_prefix(before.rfind('\n') + 1);
  const std::size_t sign = before.rfind('=');
  return sign != nowhere && before.find("\\\\", sign) == nowhere;
}

// Comments, environments, labels and the brace of a system become blanks.
std::string without_trimmings(std::string_view block) {
  std::string text(block);
  for (std::size_t at = 0; at < text.size(); ++at) {
    const std::string_view rest = std::string_view(text).substr(at);
    const auto through = [&](char last, std::size_t from = 0) {
      return std::min(rest.find(last, from), rest.size() - 1) + 1;
    };
    std::size_t length = 0;
    if ((rest[0] == '%' && !is_per_cent(text, at)) || rest[0] == '#' || rest.starts_with("//"))
      length = std::min(rest.find('\n'), rest.size());
    if (rest[0] == '$') length = 1;
    for (const std::string_view command :
         {"\\begin{", "\\end{", "\\label{", "\\tag{", "\\hspace{", "\\vspace{"}) {
      if (rest.starts_with(command)) length = through('}');
    }
    for (const std::string_view command : {"\\begin{array}{", "\\begin{alignat}{"}) {
      if (rest.starts_with(command)) length = through('}', command.size());
    }
    // Cases within a formula stay, to be refused: their rows would pass for factors.
    if (rest.starts_with("\\begin{") && is_within_a_formula(std::string_view(text).substr(0, at))) length = 0;
    if (rest.starts_with("\\\\[")) {
      at += 2;
      std::fill_n(text.begin() + static_cast<std::ptrdiff_t>(at), through(']') - 2, ' ');
      continue;
    }
    for (const std::string_view word :
         {"\\nonumber", "\\notag", "\\qquad", "\\quad", "\\right.", "\\[", "\\]", "```"}) {
      if (rest.starts_with(word)) length = word.size();
    }
    if (rest.starts_with("\\left\\{") && trimmed(rest.substr(7, 40)).starts_with("\\begin")) length = 7;
    std::replace_if(
        text.begin() + static_cast<std::ptrdiff_t>(at), text.begin() + static_cast<std::ptrdiff_t>(at + length),
        [](char c) { return c != '\n'; }, ' ');
    at += length > 0 ? length - 1 : (rest[0] == '\\' ? 1 : 0);
  }
  return text;
}

std::string_view without_last_blanks(std::string_view text) {
  return text.substr(0, text.find_last_not_of(" \t\n&") + 1);
}

// Such as (2.1), where it cannot be a factor or an argument.
std::string_view without_number(std::string_view line) {
  const std::size_t opening = line.rfind('(');
  if (!line.ends_with(')') || opening == nowhere || opening == 0 || line[opening - 1] != ' ') return line;
  const std::string_view number = line.substr(opening + 1, line.size() - opening - 2);
  const std::string_view before = without_last_blanks(line.substr(0, opening));
  const std::size_t digits = std::min(number.find_first_not_of("0123456789."), number.size());
  if (digits == 0 || number[0] == '0' || digits + 1 < number.size() || before.empty() ||
      std::string_view("+-*/^=<>").find(before.back()) != nowhere)
    return line;
  const std::string_view word = before.substr(before.find_last_of(" *()") + 1);
  const bool is_set_off =
      opening > before.size() + 1 || before.ends_with(',') || before.ends_with('.') || word == "dt";
  return (is_set_off || number.find('.') != nowhere) && !is_built_in(std::string(word)) ? before : line;
}

// Such as ", t > 0".
std::string_view without_range_of_time(std::string_view line) {
  constexpr std::size_t longest = 40;
  const std::size_t comma =
      line.find(',', line.size() - std::min(line.size(), longest)) == nowhere ? nowhere : line.rfind(',');
  if (comma == nowhere) return line;
  std::string range(line.substr(comma + 1));
  std::erase_if(range, [](char c) { return c == ' ' || c == '&' || c == '\\' || c == '\n'; });
  return index_of({"t>0", "t≥0", "tge0", "tgeq0", "tgeqslant0", "t>=0"}, range) >= 0 ? line.substr(0, comma)
                                                                                     : line;
}

std::string_view without_ending(std::string_view line) {
  for (std::size_t before = nowhere; std::exchange(before, line.size()) != line.size();) {
    line = without_range_of_time(without_number(without_last_blanks(line)));
    if (line.ends_with("\\\\")) line.remove_suffix(2);
    if (line.ends_with("\\,") || line.ends_with("\\;")) line.remove_suffix(2);
    if (line.ends_with(',') || line.ends_with(';') || line.ends_with('.')) line.remove_suffix(1);
  }
  return line;
}

void erase_all(std::string& text, std::string_view piece) {
  for (std::size_t at = 0; (at = text.find(piece, at)) != nowhere;) text.erase(at, piece.size());
}

// dx/x, dx/(x dt) and (1/x) dx/dt, without their spaces and brackets.
std::optional<LeftSide> per_capita_side(std::string bare, std::size_t right_start) {
  std::erase(bare, '*');
  const std::size_t slash = bare.find('/');
  if (slash == nowhere || slash == 0) return std::nullopt;
  const std::string name = bare.starts_with("1/")
                               ? bare.substr(2, (std::max<std::size_t>(bare.size(), 6) - 6) / 2)
                               : bare.substr(1, slash - 1);
  const std::string change = "d" + name;
  if (bare == change + "/" + name) return LeftSide{LeftSide::Form::value, change, {}, right_start, true};
  if (bare == change + "/" + name + "dt" || bare == "1/" + name + change + "/dt")
    return LeftSide{LeftSide::Form::rate, name, {}, right_start, true};
  return std::nullopt;
}

}  // namespace

bool is_per_cent(std::string_view text, std::size_t at) {
  const std::string_view before = text.substr(0, at);
  const bool ends_a_value = at + 1 == text.size() || text[at + 1] == '\n' || text[at + 1] == ',';
  const std::string_view number = before.substr(0, at - (before.ends_with(' ') && ends_a_value ? 1 : 0));
  const std::size_t start = number.find_last_not_of("0123456789.") + 1;
  return start > 0 && start < number.size() && number.back() != '.' &&
         std::string_view(" =(*").find(number[start - 1]) != nowhere;
}

std::vector<std::string_view> split_outside_brackets(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> pieces;
  int depth = 0;
  std::size_t start = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '\\') ++at;
    if (at == text.size() || (at > 0 && text[at - 1] == '\\' && text[at] != '\\')) continue;
    depth += std::string_view("([{").find(text[at]) != nowhere ? 1 : 0;
    depth -= std::string_view(")]}").find(text[at]) != nowhere && depth > 0 ? 1 : 0;
    if (depth > 0 || separators.find(text[at]) == nowhere) continue;
    pieces.push_back(text.substr(start, at - start));
    start = at + 1;
  }
  pieces.push_back(text.substr(std::min(start, text.size())));
  return pieces;
}

std::vector<PastedLine> lines_in(std::string_view block) {
  const std::string text = without_trimmings(block);
  std::vector<std::size_t> starts;
  // A line break ends any bracket that was left open, so that the fault stays in its own line.
  for (std::size_t row = 0, end = 0; row < text.size(); row = end + 1) {
    end = std::min(text.find('\n', row), text.size());
    for (const std::string_view piece :
         split_outside_brackets(std::string_view(text).substr(row, end - row), ",;\\")) {
      const std::size_t first = piece.find_first_not_of(" \t&");
      if (first != nowhere && (starts.empty() || equals_sign_in(piece).at != nowhere))
        starts.push_back(piece.data() - text.data() + first);
    }
  }
  std::vector<PastedLine> lines;
  for (std::size_t k = 0; k < starts.size(); ++k) {
    const std::size_t end = k + 1 < starts.size() ? starts[k + 1] : text.size();
    const std::string_view line = without_ending(std::string_view(text).substr(starts[k], end - starts[k]));
    // As in "i = 1, 2, ..., n", which only says that each patch has these equations.
    if (!line.empty() && !line.starts_with("i = 1,") && !line.starts_with("i=1,"))
      lines.push_back({starts[k], std::string(line)});
  }
  return lines;
}

LeftSide left_side_of(std::string_view line) {
  const Sign sign = equals_sign_in(line);
  const auto refuse = [&] {
    return FormulaError(
        sign.at == nowhere ? 0 : sign.at, "expected a name and '='",
        "write an equation as 'dx = (...) dt + (...) dB' or 'dx/dt = ...', and a helper as 'name = ...'.");
  };
  constexpr std::size_t longest_left_side = 1000;
  if (sign.at > longest_left_side) throw refuse();
  std::string left = flatten(line.substr(0, sign.at)).text();
  if (left.find_first_of("()[]/'") == nowhere && !trimmed(left).starts_with('d') &&
      !trimmed(left).starts_with("Delta") && trimmed(left).find(' ') != nowhere)
    throw refuse();
  for (const char* piece : {" ", "(t)", "[t]"}) erase_all(left, piece);
  LeftSide side{LeftSide::Form::value, flat_name(left), {}, sign.at + sign.size};
  std::string bare = left;
  std::erase_if(bare, [](char c) { return c == '(' || c == ')'; });

  if (std::ranges::count(bare, '\'') > 1 || bare.find("_dot_dot") != nowhere)
    throw FormulaError(0, "an equation of second order cannot be read",
                       "write two of first order, such as x' = v and v' = ..., and list them under 'signed'.");
  const std::size_t opening = left.find('(');
  if (left.ends_with("(0)") && !left.ends_with("^(0)")) {
    side = {LeftSide::Form::start, flat_name(left.substr(0, left.size() - 3)), {}, side.right_start};
  } else if (const std::optional<LeftSide> per_capita = per_capita_side(bare, side.right_start)) {
    side = *per_capita;
  } else if (bare.starts_with('d') && bare.find("/dt") != nowhere) {
    erase_all(bare, "/dt");
    side = {LeftSide::Form::rate, bare.substr(1), {}, side.right_start};
  } else if (bare.ends_with('\'') ||
             (bare.find("_dot") != nowhere && line.substr(0, sign.at).find("_dot") == nowhere)) {
    for (const char* piece : {"_dot", "'", "^"}) erase_all(bare, piece);
    side = {LeftSide::Form::rate, bare, {}, side.right_start};
  } else if (left.starts_with("d(") || left.starts_with("dln(") || left.starts_with("dlog(")) {
    side.name = bare;
  } else if (!is_name(side.name) && opening != nowhere && left.ends_with(')')) {
    side.name = left.substr(0, opening);
    for (const std::string_view argument :
         split_outside_brackets(std::string_view(left).substr(opening + 1, left.size() - opening - 2), ","))
      side.arguments.emplace_back(argument);
  }
  if (!is_name(side.name) || !std::ranges::all_of(side.arguments, is_name)) throw refuse();
  return side;
}

}  // namespace brink
