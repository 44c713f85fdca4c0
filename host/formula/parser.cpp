#include <fmt/core.h>

#include <utility>

#include "host/formula/lexer.hpp"
#include "host/formula/syntax.hpp"
#include "host/support/limits.hpp"

namespace brink {
namespace {

// Recursive descent. Powers bind tightest and group to the right: -a^b^c is -(a^(b^c)).
class Parser {
 public:
  explicit Parser(std::string_view text) : tokens_(tokenize(text)) {}

  Syntax whole_formula() {
    Syntax formula = sum();
    if (peek().kind != Token::Kind::end) refuse_continuation("the end of the formula");
    return formula;
  }

  Syntax inequality() {
    Syntax node = wrapped(Kind::comparison, 0, sum());
    if (!at("<") && !at(">")) refuse_continuation("one of < <= > >=");
    node.name = take().text;
    if (accept("=")) node.name += "=";
    node.operands.push_back(whole_formula());
    return node;
  }

  // Papers write dx(t) as often as dx.
  std::string assigned_name() {
    const Token first = take();
    if (accept("(") && (take().text != "t" || !accept(")"))) next_ = 0;
    if (first.kind != Token::Kind::name || !accept("=")) {
      throw FormulaError(peek().position, "expected a name and '='",
                         "write an equation as 'dx = (...)*dt + (...)*dB', and a helper as 'name = ...'.");
    }
    return first.text;
  }

 private:
  using Kind = Syntax::Kind;

  const Token& peek() const { return tokens_[next_]; }
  const Token& take() { return peek().kind == Token::Kind::end ? peek() : tokens_[next_++]; }
  bool at(std::string_view symbol) const { return peek().kind == Token::Kind::symbol && peek().text == symbol; }
  bool accept(std::string_view symbol) {
    if (!at(symbol)) return false;
    ++next_;
    return true;
  }

  static Syntax wrapped(Kind kind, std::size_t position, Syntax operand) {
    Syntax node{kind, position};
    node.operands.push_back(std::move(operand));
    return node;
  }

  Syntax chain(Kind kind, std::string_view direct, std::string_view inverse, Syntax (Parser::*operand)()) {
    const std::size_t start = peek().position;
    Syntax node = wrapped(kind, start, (this->*operand)());
    while (at(direct) || at(inverse)) {
      const bool inverted = take().text == inverse;
      const std::size_t position = peek().position;
      Syntax next = (this->*operand)();
      const Kind inversion = kind == Kind::sum ? Kind::negation : Kind::reciprocal;
      node.operands.push_back(inverted ? wrapped(inversion, position, std::move(next)) : std::move(next));
    }
    if (node.operands.size() == 1) return std::move(node.operands[0]);
    return node;
  }

  Syntax sum() { return chain(Kind::sum, "+", "-", &Parser::product); }
  Syntax comparison() {
    Syntax left = sum();
    if (!at("<") && !at(">")) return left;
    const std::size_t position = left.position;
    Syntax node = wrapped(Kind::comparison, position, std::move(left));
    node.name = take().text;
    if (accept("=")) node.name += "=";
    node.operands.push_back(sum());
    return node;
  }
  Syntax product() { return chain(Kind::product, "*", "/", &Parser::signed_power); }

  Syntax signed_power() {
    const std::size_t position = peek().position;
    if (++depth_ > limits::nesting) {
      throw FormulaError(position,
                         fmt::format("the formula nests deeper than the limit of {}", limits::nesting),
                         "split it into helpers.");
    }
    Syntax node;
    if (accept("-")) {
      node = wrapped(Kind::negation, position, signed_power());
    } else if (accept(root_sign)) {
      node = wrapped(Kind::call, position, signed_power());
      node.name = "sqrt";
    } else if (accept("+")) {
      node = signed_power();
    } else {
      node = primary();
      if (accept("^")) {
        node = wrapped(Kind::power, position, std::move(node));
        node.operands.push_back(signed_power());
      }
    }
    --depth_;
    return node;
  }

  Syntax primary() {
    for (const auto& [opening, closing] : {std::pair{"(", ")"}, {"[", "]"}, {"{", "}"}}) {
      if (!accept(opening)) continue;
      Syntax inside = comparison();
      close(closing);
      return inside;
    }
    const Token token = take();
    if (token.kind == Token::Kind::number) return {Kind::number, token.position, token.value};
    if (token.kind != Token::Kind::name) {
      throw FormulaError(token.position, "expected a number, a name or a bracket, found " + described(token));
    }
    Syntax node{Kind::name, token.position, 0, token.text};
    if (accept("(")) {
      node.kind = Kind::call;
      if (accept_time_just_before()) {
        node.operands.push_back({Kind::name, token.position, 0, "t"});
        return node;
      }
      do {
        node.operands.push_back(comparison());
        if (at(",") && is_group_of_digits(tokens_[next_ + 1])) refuse_continuation("an argument");
      } while (accept(","));
      close(")");
    }
    return node;
  }

  // The rest of x(t-), in any spelling. Every formula reads the state just before a jump anyway.
  bool accept_time_just_before() {
    for (const std::string_view spelling : {"t-)", "t^-)", "t^(-))", "t^{-})"}) {
      std::size_t k = 0;
      while (k < spelling.size() && tokens_[next_ + k].text == spelling.substr(k, 1)) ++k;
      if (k < spelling.size()) continue;
      next_ += k;
      return true;
    }
    return false;
  }

  void close(const std::string& bracket) {
    if (!accept(bracket)) refuse_continuation("'" + bracket + "'");
  }

  // Nobody starts an argument with 000 or 05, so max(1,000, x) does not have three.
  static bool is_group_of_digits(const Token& token) {
    return token.kind == Token::Kind::number && token.text.size() > 1 && token.text[0] == '0' &&
           token.text[1] >= '0' && token.text[1] <= '9';
  }

  static std::string described(const Token& token) {
    return token.kind == Token::Kind::end ? "the end" : "'" + token.text + "'";
  }

  [[noreturn]] void refuse_continuation(const std::string& expected) const {
    const Token& token = peek();
    if (token.kind == Token::Kind::name || token.kind == Token::Kind::number || at("(") || at("[") ||
        at(root_sign)) {
      throw FormulaError(token.position, "an operator is missing before " + described(token),
                         "write every product with '*', as in 2*x*dt.");
    }
    if (at(",") && tokens_[next_ - 1].kind == Token::Kind::number &&
        tokens_[next_ + 1].kind == Token::Kind::number) {
      throw FormulaError(token.position, "this looks like a decimal comma",
                         comma_advice(tokens_[next_ - 1].text, tokens_[next_ + 1].text))
          .in_any_notation();
    }
    throw FormulaError(token.position, fmt::format("expected {}, found {}", expected, described(token)));
  }

  std::vector<Token> tokens_;
  std::size_t next_ = 0;
  int depth_ = 0;
};

}  // namespace

Syntax parse_formula(std::string_view text) { return Parser(text).whole_formula(); }

Syntax parse_inequality(std::string_view text) { return Parser(text).inequality(); }

Assignment parse_assignment(std::string_view text) {
  Parser parser(text);
  std::string name = parser.assigned_name();
  return {std::move(name), parser.whole_formula()};
}

}  // namespace brink
