#include "host/notation/parser.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

#include "host/formula/resolve.hpp"
#include "host/notation/doubts.hpp"
#include "host/notation/flatten.hpp"
#include "host/notation/trees.hpp"
#include "host/support/limits.hpp"
#include "host/support/text.hpp"

namespace brink {
namespace {

bool is_time(const Syntax& syntax) { return syntax.kind == Syntax::Kind::name && syntax.name == "t"; }

// Recursive descent. Powers bind tightest and group to the right: -a^b^c is -(a^(b^c)).
class Parser {
 public:
  // Without a vocabulary it reads the plain notation alone.
  Parser(std::string_view text, const Vocabulary* vocabulary, Observations& seen)
      : typed_(text), tokens_(tokens_in(text, vocabulary, seen)), vocabulary_(vocabulary), seen_(seen) {}

  // A plain comparison needs its brackets, unless one is due.
  Syntax whole(bool is_an_inequality = false) {
    if (const auto doubt = doubt_of_formula(typed_, std::span(tokens_).subspan(next_)))
      seen_.doubts.push_back(*doubt);
    Syntax formula = is_plain() && !is_an_inequality ? sum() : comparison();
    if (is_an_inequality && formula.kind != Kind::comparison) refuse("one of < <= > >=");
    if (peek().kind != Token::Kind::end) refuse("the end of the formula");
    return formula;
  }

  // Papers write dx(t) as often as dx.
  std::string assigned_name() {
    const Token name = take();
    accept_all("(t)");
    if (name.kind != Token::Kind::name || !accept("=")) refuse("a name and '='");
    return name.text;
  }

 private:
  using Kind = Syntax::Kind;
  using Role = Vocabulary::Role;

  bool is_plain() const { return vocabulary_ == nullptr; }
  const Token& peek(std::size_t ahead = 0) const {
    return tokens_[std::min(next_ + ahead, tokens_.size() - 1)];
  }
  const Token& take() { return peek().kind == Token::Kind::end ? peek() : tokens_[next_++]; }
  bool at(std::string_view sign) const { return peek().kind == Token::Kind::sign && peek().text == sign; }
  bool at_bracket() const { return at("(") || at("[") || at("{"); }
  bool accept(std::string_view sign) { return at(sign) && !take().text.empty(); }
  // Skips these symbols, of one character each, if they come next. A ? is any undeclared name.
  bool accept_all(std::string_view symbols) {
    for (std::size_t k = 0; k < symbols.size(); ++k) {
      const bool is_undeclared =
          peek(k).kind == Token::Kind::unknown || peek(k).kind == Token::Kind::white_noise;
      if (symbols[k] == '?' ? !is_undeclared : peek(k).text != symbols.substr(k, 1)) return false;
    }
    next_ += symbols.size();
    return true;
  }
  bool accept_time() {
    return std::ranges::any_of(std::array{"(t)", "[t]", "(t-)", "(t^-)", "(t^(-))", "(t^{-})"},
                               [&](const char* spelling) { return accept_all(spelling); });
  }

  [[noreturn]] void refuse(const std::string& expected) const {
    const auto is_whole = [](const Token& token) {
      return token.kind == Token::Kind::number && token.text.find('.') == std::string::npos;
    };
    if (at(",") && next_ > 0 && is_whole(tokens_[next_ - 1]) && is_whole(peek(1)) &&
        peek(1).gap <= Token::Gap::markup && peek(2).text != ",")
      throw FormulaError(peek().position, "this looks like a decimal comma",
                         comma_advice(tokens_[next_ - 1].text, peek(1).text));
    throw FormulaError(peek().position,
                       fmt::format("expected {}, found {}", expected,
                                   peek().kind == Token::Kind::end ? "the end" : "'" + peek().text + "'"));
  }
  [[noreturn]] static void refuse_to_choose(std::size_t position, const Syntax& one, const Syntax& other) {
    throw FormulaError(position, "this can be read in two ways",
                       fmt::format("write {} or {}.", plain_text(one), plain_text(other)));
  }

  bool holds_noise(const Syntax& syntax) const {
    return find_part(syntax, [&](const Syntax& part) {
             return is_differential(part, *vocabulary_) || part.name[0] == white_sign;
           }) != nullptr;
  }

  // a < t < b is both comparisons.
  Syntax comparison() {
    Syntax left = sum();
    std::vector<Syntax> all;
    while (at("<") || at(">") || at("<=") || at(">=")) {
      std::string relation = take().text;
      if (relation.size() == 1 && accept("=")) relation += "=";
      Syntax right = sum();
      if (!all.empty() && (is_plain() || find_part(left, [](const Syntax& part) {
                                           return part.kind == Kind::comparison;
                                         }) != nullptr))
        refuse("the end of the comparison");
      all.push_back(tree_of(Kind::comparison, {std::move(left), right}, relation));
      left = std::move(right);
    }
    return all.empty() ? left : tree_of(Kind::product, std::move(all));
  }

  static Syntax around(Kind kind, Syntax operand, std::string name = "") {
    std::vector<Syntax> operands;
    operands.push_back(std::move(operand));
    return tree_of(kind, std::move(operands), std::move(name));
  }

  Syntax sum() {
    std::vector<Syntax> terms;
    terms.push_back(product());
    while (at("+") || at("-"))
      terms.push_back(take().text == "-" ? around(Kind::negation, product()) : product());
    return tree_of(Kind::sum, std::move(terms));
  }

  bool at_factor() const {
    if (is_plain() || peek().kind == Token::Kind::end) return false;
    return peek().kind != Token::Kind::sign || at_bracket() || at({&integral_sign, 1}) ||
           (at("|") && open_bars_ == 0);
  }

  // An integral over the marks only says what its measure does already: that the term acts at each jump.
  Syntax product() {
    std::vector<Syntax> factors;
    std::optional<std::size_t> integral;
    for (bool is_written = true; is_written || at_factor();) {
      if (accept({&integral_sign, 1})) {
        integral = next_ - 1;
        if (peek().kind == Token::Kind::unknown && find_pattern(peek().text, "^[A-Z]$"))
          take();  // the set of marks
        is_written = true;
      }
      factors.push_back(is_written ? signed_power() : juxtaposed(factors));
      while (accept("/")) factors.push_back(around(Kind::reciprocal, signed_power()));
      is_written = accept("*");
      if (accept({&ring_sign, 1})) {
        is_written = true;
        ++seen_.rings;
      }
    }
    if (integral &&
        std::ranges::none_of(std::span(tokens_).subspan(*integral, next_ - *integral), &Token::is_measure))
      throw FormulaError(tokens_[*integral].position, "this integral cannot be read", integral_advice);
    return tree_of(Kind::product, std::move(factors));
  }

  // A factor with no sign before it.
  Syntax juxtaposed(std::vector<Syntax>& factors) {
    const std::size_t start = next_;
    const Token& first = peek();
    const std::span<const Token> all = tokens_;
    const std::optional<FormulaError> doubt = doubt_of_product(typed_, all.first(start), all.subspan(start));
    Syntax factor = signed_power();
    if (factor.kind == Kind::number) {
      if (first.kind == Token::Kind::number &&
          (tokens_[start - 1].kind == Token::Kind::number || first.is_joined()))
        throw FormulaError(first.position, fmt::format("an operator is missing before '{}'", first.text),
                           first.text.size() == 3 && !first.is_joined()
                               ? "write one number without spaces, or * for a product."
                               : "write * for a product, or ^ for a power.");
      if ((first.text == "(" && !first.is_joined() && peek().kind == Token::Kind::end) ||
          is_differential(factors.back(), *vocabulary_))
        throw FormulaError(first.position,
                           "this could be a factor, an index, an error or the equation's number",
                           "write * for a product, join an index to its name, or leave it out.");
    }
    if (factors.back().kind == Kind::reciprocal && !holds_noise(factor)) {
      std::vector<Syntax> below = factors;
      below.back().operands[0] = tree_of(Kind::product, {below.back().operands[0], factor});
      factors.push_back(factor);
      refuse_to_choose(first.position, tree_of(Kind::product, below), tree_of(Kind::product, factors));
    }
    if (doubt) seen_.doubts.push_back(*doubt);
    return factor;
  }

  Syntax signed_power() {
    if (++depth_ > limits::nesting)
      throw FormulaError(peek().position,
                         fmt::format("the formula nests deeper than the limit of {}", limits::nesting),
                         "split it into helpers.");
    Syntax node;
    if (accept("-")) {
      node = around(Kind::negation, signed_power());
    } else if (accept("√")) {
      node = around(Kind::call, signed_power(), "sqrt");
    } else {
      node = accept("+") ? signed_power() : raised(primary());
    }
    --depth_;
    return node;
  }

  // x^2y is x^2 y, but e^-rt is not so plain.
  Syntax exponent_of(const Syntax& base) {
    const bool is_clear = at_bracket() || peek().kind == Token::Kind::number;
    const bool was_in_exponent = std::exchange(is_in_exponent_, !at_bracket());
    Syntax exponent = signed_power();
    is_in_exponent_ = was_in_exponent;
    if (is_clear || !at_factor() || at_bracket() || !peek().is_joined() ||
        peek().kind == Token::Kind::differential)
      return exponent;
    const std::size_t position = peek().position;
    const Syntax next = signed_power();
    refuse_to_choose(position, tree_of(Kind::power, {base, tree_of(Kind::product, {exponent, next})}),
                     tree_of(Kind::product, {tree_of(Kind::power, {base, exponent}), next}));
  }

  Syntax raised(Syntax base) {
    if (!accept("^")) return base;
    Syntax exponent = exponent_of(base);
    if (!is_plain() && base.kind == Kind::name && base.name == "e" && exponent.kind != Kind::number)
      refuse_to_choose(base.position, tree_of(Kind::call, {exponent}, "exp"),
                       tree_of(Kind::call, {base, exponent}, "pow"));
    if (base.kind == Kind::name && is_variable(base.name)) base = at_its_time(std::move(base));  // x^2(t)
    std::vector<Syntax> both;
    both.push_back(std::move(base));
    both.push_back(std::move(exponent));
    return tree_of(Kind::power, std::move(both));
  }

  std::vector<Syntax> bracketed() {
    const std::string closing(1, ")]}"[std::string_view("([{").find(take().text)]);
    const int outer_bars = std::exchange(open_bars_, 0);
    const bool was_in_exponent = std::exchange(is_in_exponent_, false);
    std::vector<Syntax> parts;
    do {
      parts.push_back(comparison());
      // Nobody starts an argument with 000 or 05, so max(1,000, x) does not have three.
      if (at(",") && (is_plain() || peek(1).is_joined()) && find_pattern(peek(1).text, R"(^0\d)"))
        throw FormulaError(peek().position, "this looks like a decimal comma",
                           comma_advice(tokens_[next_ - 1].text, peek(1).text));
    } while (accept(","));
    if (!accept(closing)) refuse("'" + closing + "'");
    open_bars_ = outer_bars;
    is_in_exponent_ = was_in_exponent;
    return parts;
  }

  Syntax group() {
    const std::size_t start = next_;
    std::vector<Syntax> parts = bracketed();
    if (parts.size() == 1) return std::move(parts[0]);
    for (next_ = start; !at(",");) ++next_;
    refuse("')'");
  }

  Syntax primary() {
    if (at_bracket()) return group();
    if (accept("|")) {
      ++open_bars_;
      Syntax inside = sum();
      --open_bars_;
      if (!accept("|")) refuse("'|'");
      return around(Kind::call, std::move(inside), "abs");
    }
    if (peek().kind == Token::Kind::sign || peek().kind == Token::Kind::end)
      refuse("a number, a name or a bracket");
    const Token token = take();
    if (token.kind == Token::Kind::number) return {Kind::number, token.position, token.value};
    if (token.kind == Token::Kind::function) return call(token);
    // Every formula reads the state just before a jump, so x(t-) is x(t).
    if (is_plain() && at("("))
      return {Kind::call, token.position, 0, token.text,
              accept_time() ? std::vector{named("t", token.position)} : bracketed()};
    if (is_plain()) return named(token.text, token.position);
    if (at("(") && peek().gap <= Token::Gap::markup && peek(2).text == ")" &&
        vocabulary_->role_of(token.text) == Role::parameter && vocabulary_->marks.contains(peek(1).text) &&
        std::ranges::any_of(tokens_, &Token::is_measure))
      throw FormulaError(token.position,
                         fmt::format("'{}' is a constant, so this can be read in two ways", token.text),
                         fmt::format("write {0} or {0}*{1}, or define a function such as {0}({1}) = {1}.",
                                     token.text, peek(1).text));
    Syntax node =
        named(token.kind == Token::Kind::white_noise ? white_sign + token.text : token.text, token.position);
    if (token.kind == Token::Kind::unknown)
      seen_.unknown.push_back(
          {at("(") && token.text.size() > 1 ? Kind::call : Kind::name, token.position, 0, token.text});
    if (token.kind != Token::Kind::name && token.kind != Token::Kind::unknown) accept_time();
    if (is_variable(token.text)) return at_its_time(std::move(node));
    // a(xi(t)) is a in the present regime.
    if (vocabulary_->has_regimes && (accept_all("(?(t))") || accept_all("(?)"))) return node;
    if (vocabulary_->role_of(token.text) == Role::parameter && !is_in_exponent_ && accept_time())
      throw FormulaError(
          token.position, fmt::format("'{}' is a constant, so this can be read in two ways", token.text),
          fmt::format("write {0} or {0}*t; to make it vary, define it as a helper, such as {0} = 1 + sin(t).",
                      token.text));
    return node;
  }

  bool is_variable(const std::string& name) const {
    return !is_plain() &&
           (vocabulary_->role_of(name) == Role::species || vocabulary_->role_of(name) == Role::variable);
  }

  // x(t) and x(t - tau). Any other bracket is a factor, unless it too could be a time.
  Syntax at_its_time(Syntax variable) {
    if (accept_time()) return variable;
    const bool starts_as_delay = peek(1).text == "t" && (peek(2).text == "-" || peek(2).text == "+");
    if (at("[") && starts_as_delay && peek().gap <= Token::Gap::markup)
      seen_.doubts.emplace_back(
          peek().position, "this bracket could be a time or a factor, and is taken as a time",
          fmt::format("write {0}(t - delay) for a past value, or {0}*(...) for a product.", variable.name));
    if (at_bracket() && starts_as_delay && peek().gap <= Token::Gap::markup)
      return {Kind::call, variable.position, 0, variable.name, {group()}};
    if (!at("(")) return variable;
    const bool is_joined = peek().is_joined();
    const bool is_helper = vocabulary_->role_of(variable.name) == Role::variable;
    if (is_joined && is_helper && vocabulary_->role_of(peek(1).text) == Role::species && peek(2).text == ")")
      refuse_to_choose(variable.position, variable, tree_of(Kind::product, {variable, named(peek(1).text)}));
    const bool is_one_number = peek(1).kind == Token::Kind::number && peek(2).text == ")";
    if (starts_as_delay || (is_joined && (is_one_number || bracket_holds_bare_time())))
      throw FormulaError(
          peek().position, "this bracket could be a time or a factor",
          fmt::format("write {0}(t - delay) for a past value, or {0}*(...) for a product.", variable.name));
    return variable;
  }

  // Whether the bracket that comes next holds t outside any function or inner bracket, and no variable.
  bool bracket_holds_bare_time() const {
    bool holds_time = false;
    for (std::size_t k = 1; peek(k).kind != Token::Kind::end && peek(k).text != ")"; ++k) {
      const Token& token = peek(k);
      if (token.text == "(" || token.kind == Token::Kind::function || is_variable(token.text)) return false;
      holds_time = holds_time || token.text == "t";
    }
    return holds_time;
  }

  // sin wt takes the product, up to another function or a differential.
  Syntax bare_argument(const Token& function) {
    std::vector<Syntax> factors = {signed_power()};
    const auto refuse_more = [&](const Syntax& more) {
      const auto applied = [&](const std::vector<Syntax>& parts) {
        return around(Kind::call, tree_of(Kind::product, parts), function.text);
      };
      const Syntax outside = tree_of(Kind::product, {applied(factors), more});
      factors.push_back(more);
      refuse_to_choose(more.position, applied(factors), outside);
    };
    while (peek().kind == Token::Kind::name || peek().kind == Token::Kind::unknown) {
      if (is_variable(peek().text) || is_time(factors.back()) || function.text == "sqrt")
        refuse_more(signed_power());
      factors.push_back(signed_power());
    }
    if (function.text != "sqrt" && accept("/")) refuse_more(around(Kind::reciprocal, signed_power()));
    return tree_of(Kind::product, std::move(factors));
  }

  Syntax call(const Token& function) {
    if (function.text == "e" && accept("^")) return around(Kind::call, exponent_of(named("e")), "exp");
    if (function.text == "randn") {
      if (!accept_all("()")) accept_all("(1)");
      return named(fmt::format("randn{}", ++seen_.draws), function.position);
    }
    std::optional<Syntax> power;
    if (accept("^")) {
      if (at("-") || peek(1).text == "-")
        throw FormulaError(function.position, "this could be an inverse function or a reciprocal",
                           fmt::format("write a{0}(...) or 1/{0}(...).", function.text));
      power = primary();
    }
    Syntax node{Kind::call, function.position, 0, function.text,
                at_bracket() ? bracketed() : std::vector{bare_argument(function)}};
    if (const auto own = vocabulary_->definitions.find(function.text); own != vocabulary_->definitions.end()) {
      node = written_out(own->second, node);
    } else if (function.text == "heav" && node.operands.size() == 1) {
      node = tree_of(Kind::comparison, {node.operands[0], numeral(0)}, ">=");
    } else if (vocabulary_->role_of(function.text) && !is_published_function(function.text)) {
      throw FormulaError(function.position, fmt::format("'{}' is used before it is defined", function.text),
                         "a function can call only those above it.");
    }
    return power ? tree_of(Kind::power, {std::move(node), *power}) : node;
  }

  static bool is_published_function(const std::string& name) {
    return name.starts_with("regime_") || name.starts_with("patch_") || name.starts_with("in_");
  }

  Syntax written_out(const Vocabulary::Definition& definition, const Syntax& call) {
    if (call.operands.size() != definition.arguments.size())
      throw FormulaError(call.position, fmt::format("'{}' takes {} argument(s), and got {}", call.name,
                                                    definition.arguments.size(), call.operands.size()));
    const std::function<Syntax(const Syntax&, bool, int)> copy = [&](const Syntax& part, bool is_body,
                                                                     int depth) -> Syntax {
      if (++parts_ > limits::formula_length || depth > 2 * limits::nesting)
        throw FormulaError(call.position,
                           "with its functions written out, the formula is past the limit of its length",
                           "use helpers.");
      const auto argument = std::ranges::find(definition.arguments, part.name);
      if (is_body && part.kind == Kind::name && argument != definition.arguments.end())
        return copy(call.operands[argument - definition.arguments.begin()], false, depth);
      Syntax node{part.kind, call.position, part.value, part.name};
      for (const Syntax& operand : part.operands) node.operands.push_back(copy(operand, is_body, depth + 1));
      return node;
    };
    return copy(definition.body, true, 0);
  }

  std::string_view typed_;
  std::vector<Token> tokens_;
  const Vocabulary* vocabulary_;
  Observations& seen_;
  std::size_t next_ = 0;
  std::size_t parts_ = 0;
  int depth_ = 0;
  int open_bars_ = 0;
  bool is_in_exponent_ = false;
};

}  // namespace

Syntax parse_formula(std::string_view text, Observations& seen) { return Parser(text, nullptr, seen).whole(); }

Syntax parse_inequality(std::string_view text, Observations& seen) {
  return Parser(text, nullptr, seen).whole(true);
}

Assignment parse_assignment(std::string_view text, Observations& seen) {
  Parser parser(text, nullptr, seen);
  std::string name = parser.assigned_name();
  return {std::move(name), parser.whole()};
}

Syntax parse_as_written(std::string_view text, const Vocabulary& vocabulary, Observations& seen) {
  return Parser(text, &vocabulary, seen).whole();
}

bool is_differential(const Syntax& syntax, const Vocabulary& vocabulary) {
  if (syntax.kind != Syntax::Kind::name) return false;
  const auto role = vocabulary.role_of(syntax.name);
  return role ? role == Vocabulary::Role::jump : syntax.name[0] == 'd' && syntax.name.size() > 1;
}

}  // namespace brink
