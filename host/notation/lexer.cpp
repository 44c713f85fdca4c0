#include "host/notation/lexer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <utility>

#include "host/formula/typography.hpp"
#include "host/notation/flatten.hpp"
#include "host/notation/words.hpp"
#include "host/support/limits.hpp"
#include "host/support/text.hpp"
#include "host/support/utf8.hpp"

namespace brink {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool starts_word(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_'; }

class Lexer {
 public:
  Lexer(std::string_view typed, const Vocabulary* vocabulary, Observations& seen)
      : typed_(typed),
        flat_(vocabulary != nullptr ? flatten(typed) : plain_spelling(typed)),
        text_(flat_.text()),
        vocabulary_(vocabulary),
        seen_(seen) {}

  std::vector<Token> read() && {
    while (true) {
      const Token::Gap gap = take_gap();
      const std::size_t first = tokens_.size();
      if (at_ == text_.size()) break;
      if (starts_word(next(0))) {
        word();
      } else if (is_digit(next(0)) || (next(0) == '.' && is_digit(next(1)))) {
        number();
      } else {
        sign();
      }
      tokens_[first].gap = gap;
    }
    tokens_.push_back({.position = typed_.size(), .gap = Token::Gap::line});
    return std::move(tokens_);
  }

 private:
  using Kind = Token::Kind;

  std::string_view rest() const { return std::string_view(text_).substr(at_); }
  char next(std::size_t ahead) const { return at_ + ahead < text_.size() ? text_[at_ + ahead] : '\0'; }
  // What was typed from here on.
  std::string_view typed_rest() const { return typed_.substr(flat_.origin(at_)); }
  const Token& before(std::size_t back) const {
    static const Token none;
    return back <= tokens_.size() ? tokens_[tokens_.size() - back] : none;
  }
  bool is_declared(const std::string& spelling) const { return !vocabulary_->meanings_of(spelling).empty(); }
  bool accept(std::string_view piece) {
    if (!rest().starts_with(piece)) return false;
    at_ += piece.size();
    return true;
  }
  std::string following() const {
    constexpr std::size_t looked_at = 40;
    std::string ahead(rest().substr(0, looked_at));
    std::erase(ahead, ' ');
    return ahead;
  }

  Token::Gap take_gap() {
    using Gap = Token::Gap;
    Gap gap = Gap::none;
    for (; std::string_view(" \t\r\n").find(next(0)) != std::string_view::npos; ++at_) {
      const char32_t code = first_character(typed_rest()).code;
      const bool is_a_space = code == ' ' || code == '\t' || is_typographic_space(code);
      gap = std::max(gap, code == '\n'
                              ? Gap::line
                              : (!is_a_space ? Gap::markup : (gap >= Gap::space ? Gap::wide : Gap::space)));
    }
    return gap;
  }

  // 1_000, a thin space as in 10\,000, and the commas of 1,000,000 where they can part no arguments.
  void take_groups_of_digits(std::string& digits) {
    const bool has_commas = open_brackets_ == 0 &&
                            find_pattern(rest().substr(0, 12), R"(^,\d{3}(?:,\d{3}(?!\d)|\.\d))").has_value();
    while (is_digit(next(1)) && is_digit(next(2)) && is_digit(next(3)) && !is_digit(next(4)) &&
           (next(0) == '_' || (next(0) == ',' && has_commas) ||
            (next(0) == ' ' &&
             (typed_rest().starts_with("\\,") || is_typographic_space(first_character(typed_rest()).code))))) {
      digits += rest().substr(1, 3);
      at_ += 4;
    }
  }

  void number() {
    constexpr std::size_t longest_group = 3;
    Token token{Kind::number, flat_.origin(at_)};
    while (is_digit(next(0))) token.text += text_[at_++];
    if (!token.text.empty() && token.text.size() <= longest_group && before(1).text != "^")
      take_groups_of_digits(token.text);
    const std::string all = token.text + std::string(rest()
                                                         .substr(0, rest().find_first_not_of("0123456789.eE+-"))
                                                         .substr(0, limits::formula_length / 20));
    const auto [end, error] = std::from_chars(all.data(), all.data() + all.size(), token.value);
    if (error != std::errc()) throw FormulaError(token.position, "this number is too large or too small");
    at_ += end - all.data() - token.text.size();
    token.text.assign(all.data(), end);
    // Some journals print 0·5 for 0.5. Only before a power of ten is such a dot plainly a product.
    if (const auto digits = find_pattern(rest().substr(0, 20), R"(^\*(?!10\^|10\*\*|10-\d)(\d+))");
        digits && typed_rest().starts_with("·") && std::ranges::all_of(token.text, is_digit))
      throw FormulaError(token.position, "this dot could be a decimal point or a product",
                         fmt::format("write {0}.{1} or {0}*{1}.", token.text, *digits));
    if (next(0) == '(' &&
        (typed_rest().starts_with("½") || typed_rest().starts_with("¼") || typed_rest().starts_with("¾")))
      throw FormulaError(flat_.origin(at_), "this fraction could be added or a factor",
                         "write a decimal number, such as 1.5.");
    const bool is_a_factor = before(1).text == "*" && before(2).kind == Kind::number;
    const bool is_printed = is_a_factor && typed_[before(1).position] != '*';
    tokens_.push_back(token);
    if (is_a_factor && token.text.starts_with("10")) mend_power_of_ten(token, is_printed);
  }

  // A PDF gives 1.2 × 10−3 for a power of ten. Behind a printed times sign that can be nothing else.
  void mend_power_of_ten(const Token& ten, bool is_printed) {
    const auto exponent = find_pattern(rest().substr(0, 12), R"(^ ?- ?\d\d?(?![\d.]))");
    if (ten.text == "10" && exponent && is_printed && exponent->find("- ") == std::string_view::npos) {
      tokens_.push_back({Kind::sign, ten.position, "^"});
      seen_.doubts.emplace_back(
          ten.position, "this looks like a power of ten that has lost its raised exponent, and is taken as one",
          "write 1.2e-3 or 1.2*10^-3.");
    } else if (ten.text == "10" ? exponent && (is_printed || exponent->find(' ') == std::string_view::npos)
                                : is_printed && find_pattern(ten.text, R"(^10[1-9]\d?$)")) {
      seen_.doubts.emplace_back(ten.position, "this may be a power of ten that has lost its raised exponent",
                                "for a power write 2e3 or 2*10^3.");
    }
  }

  void sign() {
    const std::size_t position = flat_.origin(at_);
    for (const auto& [spelling, plain] : {std::pair("**", "^"),
                                          {".*", "*"},
                                          {"./", "/"},
                                          {".^", "^"},
                                          {"<=", "<="},
                                          {">=", ">="},
                                          {"√", "√"}}) {
      if (accept(spelling)) return tokens_.push_back({Kind::sign, position, plain});
    }
    if (next(0) == '%') throw FormulaError(position, "this % could be per cent or a comment", per_cent_advice);
    const bool is_of_a_paper = next(0) == '|' || next(0) == ring_sign || next(0) == integral_sign;
    if (std::string_view("+-*/^()[]{},<>=").find(next(0)) == std::string_view::npos &&
        !(is_of_a_paper && vocabulary_ != nullptr)) {
      const char32_t code = first_character(rest()).code;
      throw FormulaError(position,
                         code > ' ' && code <= '~'
                             ? "unexpected character"
                             : fmt::format("unexpected character U+{:04X}", std::uint32_t{code}),
                         "formulas have numbers, names, + - * / ^ and brackets.");
    }
    open_brackets_ += static_cast<int>(std::ranges::count("([{", next(0)) - std::ranges::count(")]}", next(0)));
    tokens_.push_back({Kind::sign, position, {text_[at_++]}});
  }

  void word() {
    for (const std::string_view module : {"np.", "numpy.", "math."}) {
      if (vocabulary_ != nullptr && starts_word(next(module.size()))) accept(module);
    }
    word_ = {};
    take_letters();
    if (vocabulary_ != nullptr) take_spaced_differential();
    const std::size_t position = word_.origins[0];
    if (word_.text.size() > limits::name_length)
      throw FormulaError(position,
                         fmt::format("this name is longer than the limit of {}", limits::name_length));
    if (vocabulary_ == nullptr) return tokens_.push_back({Kind::name, position, word_.text});
    if (word_.text == "o" && !is_declared("o") && following().starts_with('d'))
      return tokens_.push_back({Kind::sign, position, {ring_sign}});
    if (lower_case(word_.text) == "x" && !is_declared(word_.text) && before(1).kind == Kind::number &&
        following().starts_with("10"))
      return tokens_.push_back({Kind::sign, position, "*"});
    const std::optional<Token> measure = take_measure();
    if (!measure) take_raised_part();
    word_.following = following();
    if (!word_.text.empty()) std::ranges::copy(tokens_of(word_, *vocabulary_), std::back_inserter(tokens_));
    if (measure) tokens_.push_back(*measure);
    if (before(1).kind == Kind::differential && is_brownian(before(1).text)) take_index(tokens_.back());
  }

  void take_letters() {
    const auto at_a_dot = [&] {
      return vocabulary_ != nullptr && next(0) == '.' && starts_word(next(1)) && !word_.text.empty();
    };
    for (; starts_word(next(0)) || is_digit(next(0)) || at_a_dot(); ++at_) {
      word_.text += next(0) == '.' ? '_' : next(0);
      word_.origins.push_back(flat_.origin(at_));
    }
  }

  // As in "d t".
  void take_spaced_differential() {
    const char after = following()[0];
    if ((word_.text != "d" && word_.text != "Delta") || next(0) != ' ' ||
        (after != 't' && ((after != 'B' && after != 'W') || is_declared({after}))))
      return;
    const auto alone = std::pair(at_, word_);
    at_ += rest().find_first_not_of(' ');
    take_letters();
    if (after == 't' && word_.text.size() > alone.second.text.size() + 1) std::tie(at_, word_) = alone;
  }

  // Ñ(dt, du) or dÑ at the end of the word, as the jump process dN.
  std::optional<Token> take_measure() {
    const std::string ahead = following();
    const auto mark = find_pattern(ahead, R"(^\(dt[,*]d(\w+)\))");
    const auto letters = find_pattern(word_.text, mark || ahead.starts_with("(dt)")
                                                      ? R"([NMJP](?:_?\d+)?(?:_tilde)?(?:_?\d+)?$)"
                                                      : R"(d[NMJP](?:_?\d+)?_tilde(?:_?\d+)?(?:_t)?$)");
    if (!letters) return std::nullopt;
    const bool has_tilde = letters->find("_tilde") != std::string_view::npos;
    std::string name(letters->substr(letters->starts_with('d') ? 1 : 0));
    if (!mark && (!has_tilde || is_declared(std::string(*letters)))) return std::nullopt;
    std::erase_if(name, [](char c) { return c == '_' || c >= 'a'; });
    const std::size_t start = word_.text.size() - letters->size();
    Token token{
        Kind::differential, word_.origins[start], vocabulary_->jump_for(name), 0, Token::Gap::none, true};
    if (token.text.empty() ||
        (mark && !is_declared(std::string(*mark)) && std::ranges::count(tokens_, *mark, &Token::text) > 0)) {
      const std::string key = token.text.empty() ? (is_declared(name) ? "dJ" : "d" + name) : token.text;
      throw FormulaError(
          token.position, token.text.empty() ? "these jumps have no rate" : "the jumps' mark has no law",
          fmt::format("declare them, as in 'jumps.{0}: rate 1' and 'jumps.{0}.marks.{1}: uniform (-0.5, 0)'.",
                      key, mark.value_or("u")));
    }
    if (!letters->starts_with('d')) at_ += rest().find(')') + 1;
    word_.text.resize(start);
    seen_.tildes[token.text].insert(has_tilde);
    return token;
  }

  bool ends_in_a_name_with(const std::string& suffix) const {
    for (std::size_t k = 0; k < word_.text.size(); ++k) {
      if (is_declared(word_.text.substr(k) + suffix)) return true;
    }
    return false;
  }

  // S^0 and S* are names, if there are such.
  void take_raised_part() {
    const char after = next(std::min(rest().find_first_not_of(' ', 1), rest().size()));
    const bool is_bare_star =
        next(0) == '*' && next(1) != '*' &&
        (std::string_view(")]/^*,").find(after) != std::string_view::npos || after == '\0' ||
         ((next(1) == ' ' || next(1) == '|') && ends_in_a_name_with("_star")));
    if (is_bare_star && next(1) == ' ' && (starts_word(after) || after == '('))
      throw FormulaError(
          flat_.origin(at_), "this * could be a star or a product",
          fmt::format("write {0}^* for the star, or {0}*... with no space for the product.", word_.text));
    std::string suffix;
    if (accept("^(*)") || accept("^*") || (is_bare_star && accept("*"))) suffix = "_star";
    if ((rest().starts_with("^(0)") || (rest().starts_with("^0") && !is_digit(next(2)) && next(2) != '.')) &&
        ends_in_a_name_with("0") && (accept("^(0)") || accept("^0")))
      suffix = "0";
    word_.text += suffix;
    word_.origins.resize(word_.text.size(), word_.origins.back());
  }

  // dW^1, dW^(1)_t, dW(1) and dW[1] are dW1.
  void take_index(Token& noise) {
    const std::size_t length = std::min(rest().find_first_not_of("^([0123456789"), rest().size());
    const std::string_view opening = rest().substr(0, std::min(rest().find_first_of("0123456789"), length));
    const auto brackets =
        static_cast<std::size_t>(std::ranges::count(opening, '(') + std::ranges::count(opening, '['));
    const std::string index(rest().substr(opening.size(), length - opening.size()));
    const bool is_closed = rest().substr(length, brackets).find_first_not_of(")]") == std::string_view::npos &&
                           length + brackets <= rest().size();
    if (opening.empty() || index.empty() || !std::ranges::all_of(index, is_digit) || !is_closed) return;
    if (index == "2" && opening[0] == '^' && brackets < 2 && !vocabulary_->numbers_its_noises_above)
      throw FormulaError(noise.position, "this term is not linear in dt and dB, if the 2 is a power",
                         fmt::format("each term takes one dt or dB, and brink adds Milstein's term itself. For "
                                     "a second noise write {}2.",
                                     noise.text));
    noise.text += index;
    at_ += length + brackets;
    accept("_t");
  }

  std::string_view typed_;
  Rewritten flat_;
  const std::string& text_;
  const Vocabulary* vocabulary_;
  Observations& seen_;
  std::size_t at_ = 0;
  int open_brackets_ = 0;
  Word word_;
  std::vector<Token> tokens_;
};

}  // namespace

std::vector<Token> tokens_in(std::string_view text, const Vocabulary* vocabulary, Observations& seen) {
  if (text.size() > limits::formula_length)
    throw FormulaError(0,
                       fmt::format("the formula is longer than the limit of {} bytes", limits::formula_length),
                       "split it into helpers.");
  return Lexer(text, vocabulary, seen).read();
}

std::string comma_advice(std::string_view before, std::string_view after) {
  if (after.size() == 3 && before != "0")
    return fmt::format("write {0}.{1} for a fraction, or {0}{1} with no thousands separator.", before, after);
  return fmt::format("write {}.{}, with a point.", before, after);
}

}  // namespace brink
