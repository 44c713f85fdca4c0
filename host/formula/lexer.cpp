#include "host/formula/lexer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <utility>

#include "host/formula/syntax.hpp"
#include "host/formula/typography.hpp"
#include "host/support/limits.hpp"
#include "host/support/utf8.hpp"

namespace brink {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_'; }
bool continues_name(char c) { return is_letter(c) || is_digit(c); }

// Other languages' spellings of our operators.
constexpr std::array<std::pair<std::string_view, std::string_view>, 5> long_symbols = {
    {{"**", "^"}, {".*", "*"}, {"./", "/"}, {".^", "^"}, {root_sign, root_sign}}};

// Removes one token from the front of `rest`.
Token take_token(std::string_view& rest, std::size_t position) {
  const auto taken = [&](const char* end) {
    std::string text(rest.data(), end);
    rest.remove_prefix(text.size());
    return text;
  };
  const char* const last = rest.data() + rest.size();
  if (is_letter(rest[0])) {
    Token name{Token::Kind::name, position, taken(std::find_if_not(rest.data(), last, continues_name))};
    if (name.text.size() <= limits::name_length) return name;
    throw FormulaError(position, fmt::format("this name is longer than the limit of {}", limits::name_length));
  }
  if (is_digit(rest[0]) || (rest[0] == '.' && rest.size() > 1 && is_digit(rest[1]))) {
    double value = 0;
    const auto [end, error] = std::from_chars(rest.data(), last, value);
    if (error != std::errc()) throw FormulaError(position, "this number is too large or too small");
    return {Token::Kind::number, position, taken(end), value};
  }
  for (const auto& [spelling, symbol] : long_symbols) {
    if (!rest.starts_with(spelling)) continue;
    rest.remove_prefix(spelling.size());
    return {Token::Kind::symbol, position, std::string(symbol)};
  }
  if (std::string_view("+-*/^()[]{},=<>").find(rest[0]) == std::string_view::npos) {
    const char32_t code = first_character(rest).code;
    throw FormulaError(position,
                       code > ' ' && code <= '~'
                           ? "unexpected character"
                           : fmt::format("unexpected character U+{:04X}", std::uint32_t{code}),
                       "formulas have numbers, names, + - * / ^ and brackets.");
  }
  return {Token::Kind::symbol, position, taken(rest.data() + 1)};
}

// Some journals print 0·5 for 0.5. Only before a power of ten is such a dot plainly a product.
void refuse_raised_decimal_point(const Token& number, std::string_view rest, std::string_view typed_rest) {
  const bool is_whole = std::all_of(number.text.begin(), number.text.end(), is_digit);
  if (!is_whole || !typed_rest.starts_with("·") || rest.size() < 2 || !is_digit(rest[1])) return;
  if (rest.starts_with("*10^") || rest.starts_with("*10**")) return;
  const std::string digits(rest.begin() + 1, std::find_if_not(rest.begin() + 1, rest.end(), is_digit));
  throw FormulaError(number.position, "this dot could be a decimal point or a product",
                     fmt::format("write {0}.{1} or {0}*{1}.", number.text, digits))
      .in_any_notation();
}

}  // namespace

std::vector<Token> tokenize(std::string_view text) {
  if (text.size() > limits::formula_length) {
    throw FormulaError(0,
                       fmt::format("the formula is longer than the limit of {} bytes", limits::formula_length),
                       "split it into helpers.")
        .in_any_notation();
  }
  const Rewritten plain = plain_spelling(text);
  std::string_view rest = plain.text();
  const auto position = [&] { return plain.origin(plain.text().size() - rest.size()); };
  std::vector<Token> tokens;
  for (std::size_t blanks = 0; (blanks = rest.find_first_not_of(" \t\r\n")) != std::string_view::npos;) {
    rest.remove_prefix(blanks);
    tokens.push_back(take_token(rest, position()));
    if (tokens.back().kind == Token::Kind::number) {
      refuse_raised_decimal_point(tokens.back(), rest, text.substr(position()));
    }
  }
  tokens.push_back({Token::Kind::end, text.size()});
  return tokens;
}

std::string comma_advice(std::string_view before, std::string_view after) {
  const bool could_be_thousands = after.size() == 3 && before != "0";
  if (could_be_thousands)
    return fmt::format("write {0}.{1} for a fraction, or {0}{1} with no thousands separator.", before, after);
  return fmt::format("write {}.{}, with a point.", before, after);
}

bool is_name(std::string_view text) {
  return !text.empty() && is_letter(text[0]) && std::all_of(text.begin(), text.end(), continues_name);
}

}  // namespace brink
