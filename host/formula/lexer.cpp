#include "host/formula/lexer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "host/formula/syntax.hpp"
#include "host/support/limits.hpp"

namespace brink {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_'; }
bool continues_name(char c) { return is_letter(c) || is_digit(c); }

Token token_at(std::string_view text, std::size_t at) {
  const std::string_view rest = text.substr(at);
  if (is_letter(rest[0])) {
    return {Token::Kind::name, at, {rest.begin(), std::find_if_not(rest.begin(), rest.end(), continues_name)}};
  }
  if (is_digit(rest[0]) || (rest[0] == '.' && rest.size() > 1 && is_digit(rest[1]))) {
    double value = 0;
    const auto [end, error] = std::from_chars(rest.data(), rest.data() + rest.size(), value);
    if (error != std::errc()) throw FormulaError(at, "this number is too large or too small");
    return {Token::Kind::number, at, {rest.data(), end}, value};
  }
  if (std::string_view("+-*/^()[]{},=<>").find(rest[0]) == std::string_view::npos) {
    throw FormulaError(at, "unexpected character", "formulas have numbers, names, + - * / ^ and brackets.");
  }
  return {Token::Kind::symbol, at, {rest[0]}};
}

}  // namespace

std::vector<Token> tokenize(std::string_view text) {
  if (text.size() > limits::formula_length) {
    throw FormulaError(0,
                       fmt::format("the formula is longer than the limit of {} bytes", limits::formula_length),
                       "split it into helpers.");
  }
  std::vector<Token> tokens;
  for (std::size_t at = 0; (at = text.find_first_not_of(" \t\r\n", at)) != std::string_view::npos;) {
    tokens.push_back(token_at(text, at));
    at += tokens.back().text.size();
  }
  tokens.push_back({Token::Kind::end, text.size()});
  return tokens;
}

bool is_name(std::string_view text) {
  return !text.empty() && is_letter(text[0]) && std::all_of(text.begin(), text.end(), continues_name);
}

}  // namespace brink
