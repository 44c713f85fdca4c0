#include "host/notation/left_side.hpp"

#include <algorithm>
#include <optional>

#include "host/formula/syntax.hpp"
#include "host/notation/flatten.hpp"
#include "host/support/text.hpp"

namespace brink {
namespace {

constexpr std::size_t nowhere = std::string_view::npos;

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

std::string_view equals_sign_in(std::string_view line) {
  for (std::size_t at = 0; at < line.size(); ++at) {
    const std::string_view rest = line.substr(at);
    if (rest.starts_with("<=") || rest.starts_with(">=")) ++at;
    for (const std::string_view sign : {":=", "==", "=", "≈", "≔", "\\approx"}) {
      if (rest.starts_with(sign)) return rest.substr(0, sign.size());
    }
    if (rest.starts_with("<-") && find_pattern(line.substr(0, at), R"(^\s*[A-Za-z_][\w.]*\s*$)"))
      return rest.substr(0, 2);
  }
  return line.substr(line.size());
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

LeftSide left_side_of(std::string_view line) {
  const std::string_view sign = equals_sign_in(line);
  std::string typed(line.substr(0, sign.data() - line.data()));
  const std::size_t right_start = typed.size() + sign.size();
  const auto refuse = [&] {
    return FormulaError(
        sign.empty() ? 0 : right_start - sign.size(), "expected a name and '='",
        "write an equation as 'dx = (...) dt + (...) dB' or 'dx/dt = ...', and a helper as 'name = ...'.");
  };
  constexpr std::size_t longest_left_side = 1000;
  if (sign.empty() || typed.size() > longest_left_side) throw refuse();
  // The derivative in time is the only one there is.
  const bool is_partial = find_pattern(typed, R"(^ *(?:\\partial|∂) *(?:_ *t|_\{t\}|ₜ))").has_value();
  for (const std::string_view partial : {"\\partial", "∂"}) {
    for (std::size_t at = 0; (at = typed.find(partial)) != nowhere;)
      typed.replace(at, partial.size(), "d" + std::string(partial.size() - 1, ' '));
  }
  std::string left = flatten(typed).text();
  if (left.find_first_of("()[]/'") == nowhere && !trimmed(left).starts_with('d') &&
      !trimmed(left).starts_with("Delta") && trimmed(left).find(' ') != nowhere)
    throw refuse();
  for (const char* piece : {" ", "(t)", "[t]"}) erase_all(left, piece);
  LeftSide side{LeftSide::Form::value, flat_name(left), {}, right_start};
  std::string bare = left;
  std::erase_if(bare, [](char c) { return c == '(' || c == ')'; });

  if (std::ranges::count(bare, '\'') > 1 || bare.find("_dot_dot") != nowhere)
    throw FormulaError(0, "an equation of second order cannot be read",
                       "write two of first order, such as x' = v and v' = ..., and list them under 'signed'.");
  const std::size_t opening = left.find('(');
  if (left.ends_with("(0)") && !left.ends_with("^(0)")) {
    side = {LeftSide::Form::start, flat_name(left.substr(0, left.size() - 3)), {}, side.right_start};
  } else if (is_partial) {
    side = {LeftSide::Form::rate, bare.substr(std::string_view("d_t").size()), {}, right_start};
  } else if (const std::optional<LeftSide> per_capita = per_capita_side(bare, side.right_start)) {
    side = *per_capita;
  } else if (bare.starts_with('d') && bare.find("/dt") != nowhere) {
    erase_all(bare, "/dt");
    side = {LeftSide::Form::rate, bare.substr(1), {}, side.right_start};
  } else if (bare.ends_with('\'') || (bare.find("_dot") != nowhere && typed.find("_dot") == nowhere)) {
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
