#include "host/notation/doubts.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/support/text.hpp"

namespace brink {
namespace {

// The first tokens, with n for a number and w for a word: 0.5 [12] is n[n].
std::string shape_of(std::span<const Token> tokens) {
  constexpr std::size_t longest = 12;
  std::string shape;
  for (const Token& token : tokens.first(std::min(tokens.size(), longest))) {
    if (token.kind != Token::Kind::end)
      shape +=
          token.kind == Token::Kind::sign ? token.text[0] : (token.kind == Token::Kind::number ? 'n' : 'w');
  }
  return shape;
}

// Such as 0.1-0.3 or 1/7-1/14, but not 1 - 0.3.
bool looks_like_a_range(std::span<const Token> tokens, std::string_view shape) {
  if (!find_pattern(shape, "^n(?:/n)?-n(?:/n)?$")) return false;
  const std::size_t dash = shape.find('-');
  const double low = tokens[0].value / (dash > 1 ? tokens[2].value : 1);
  const double high = tokens[dash + 1].value / (shape.size() > dash + 2 ? tokens[dash + 3].value : 1);
  return low < high || (tokens[dash + 1].is_joined() && (shape == "n/n-n/n" || tokens[0].text == "10"));
}

}  // namespace

std::optional<FormulaError> doubt_of_product(std::string_view typed, std::span<const Token> before,
                                             std::span<const Token> after) {
  const Token& last = before.back();
  const Token& next = after[0];
  const std::string shape = shape_of(after);
  const auto doubt = [&](const std::string& problem, const char* advice = "write * if it is a factor.") {
    return FormulaError(next.position, problem, advice);
  };
  if (typed[next.position] == '_')
    throw doubt("only a species or a helper has a past", "write its name alone.");
  if (next.kind == Token::Kind::differential) return std::nullopt;
  // In LaTeX's source, spaces and line breaks say nothing.
  const bool is_latex = typed.find('\\') != std::string_view::npos;
  if (shape[0] == 'n' && next.gap == Token::Gap::line && after[1].gap == Token::Gap::line)
    throw doubt("a number on a line of its own could be a page number, an exponent or a denominator",
                "remove it, or join it to the line before with ^, / or *.");
  if (next.gap == Token::Gap::line && !is_latex)
    return doubt("no sign joins this line to the one before, as when a fraction is pasted",
                 "write /(...) for a denominator, or * for a factor.");
  if (shape[0] == 'n')
    return doubt("this number follows a factor with no sign between them",
                 "write * for a product, or ^ for a power.");
  const bool is_a_bracket = typed[next.position] == '(' || typed[next.position] == '[';
  const bool follows_the_like = before.size() > 2 && shape_of(before.last(3)) == "(n)";
  const bool is_a_label = shape.starts_with("(n-n)") && after[3].is_joined() &&
                          after[1].text.find('.') == std::string::npos &&
                          after[3].text.find('.') == std::string::npos;
  if (is_a_bracket && !follows_the_like &&
      (is_a_label || find_pattern(shape, R"(^(?:\(n\)|\[n(?:-n)?\]))") ||
       looks_like_a_range(after.subspan(1), shape.substr(1, shape.find(')') - 1))))
    return doubt("this bracket may hold an index, a range, a label or a citation");
  if (!is_latex && next.gap == Token::Gap::wide)
    return doubt("a sign may be missing in this gap", "write * for a product, or leave one space.");
  if (last.text == "1" && shape[0] == 'w' && (before.size() < 2 || before[before.size() - 2].text != "^"))
    return doubt("a sign may be missing after this 1");
  return std::nullopt;
}

std::optional<FormulaError> doubt_of_formula(std::string_view typed, std::span<const Token> tokens) {
  const std::string shape = shape_of(tokens);
  const auto doubt = [&](std::size_t token, const char* problem, const char* advice) {
    return FormulaError(tokens[token].position, problem, advice);
  };
  if (const std::size_t hyphen = typed.find("\u00AD"); hyphen != std::string_view::npos)
    return FormulaError(hyphen, "an invisible soft hyphen stands here, where a PDF may have shown a minus",
                        "type - in its place, or remove it.");
  if (looks_like_a_range(tokens, shape) || shape == "n--n")
    return doubt(0, "this looks like a range, or a power that has lost its raised exponent",
                 "give one value, or sweep it.");
  if (shape == "n/n*n" && typed[tokens[3].position] != '*' && tokens[4].text != "10")
    return doubt(3, "this factor could belong to the denominator", "write 1/(a*b) or 1/a*b.");
  if ((shape == "n/n/n" && find_pattern(tokens[4].text, R"(^20\d\d$)")) ||
      (shape == "n-n-n" && find_pattern(tokens[0].text, R"(^20\d\d$)")))
    return doubt(0, "this looks like a date, which a spreadsheet may have made of a fraction",
                 "give the number itself.");
  if (const auto delay = find_pattern(typed, R"((?:_t|ₜ)(?:-|−)(?:τ|\\?tau))"))
    return FormulaError(delay->data() - typed.data(), "this may be a delay that has lost its braces",
                        "write x(t - τ) for a past value, or put spaces around the minus.");
  if (shape == "n+-n") return doubt(1, "this looks like a value and its error", "give the value alone.");
  if (find_pattern(shape, "^nw[-+]n$") && lower_case(tokens[1].text) == "e")
    return doubt(1, "this looks like an exponent", "write a number such as 1.2e-3 without spaces.");
  const bool is_printed =
      typed.find('^') == std::string_view::npos || typed.find("^{") != std::string_view::npos;
  if (is_printed && find_pattern(shape, R"(^n\^[({](?:w|n|\[n\])[)}]$)") &&
      tokens[0].text.find('.') != std::string::npos && tokens[3].value != 2 && tokens[3].value != 3)
    return doubt(1, "this could be a footnote or a citation",
                 "write ^ with round brackets for a power, or remove it.");
  for (std::size_t k = 1; k + 2 < tokens.size(); ++k) {
    if (tokens[k].gap != Token::Gap::line || (tokens[k].text != "-" && tokens[k].text != "+")) continue;
    if (tokens[k].text == "-" && tokens[k - 1].text == "-")
      return doubt(k, "this minus is repeated from the end of the line before", "keep one of the two.");
    const bool is_between_dashes = tokens[k + 2].text == "-" && tokens[k + 3].gap == Token::Gap::line;
    if (tokens[k + 1].kind == Token::Kind::number &&
        (is_between_dashes ||
         (tokens[k + 2].gap == Token::Gap::line && (tokens[k + 1].is_joined() || shape[0] == 'n'))))
      return doubt(k, "this line may be an exponent or a page number", "join it to the line before.");
  }
  return std::nullopt;
}

}  // namespace brink
