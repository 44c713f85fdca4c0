#include "host/notation/symbols.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <charconv>

#include "host/formula/lexer.hpp"
#include "host/formula/resolve.hpp"
#include "host/formula/typography.hpp"
#include "host/notation/flatten.hpp"
#include "host/notation/lines.hpp"
#include "host/support/limits.hpp"
#include "host/support/text.hpp"
#include "host/support/utf8.hpp"

namespace brink {
namespace {

bool is_numeral(char c) { return c >= '0' && c <= '9'; }
bool starts_word(char c) { return std::isalpha(static_cast<unsigned char>(c)) != 0 || c == '_'; }

// The index of a noise, from what follows its letter: 1 for _1_t.
std::string index_in(std::string suffix, bool has_patches) {
  if (suffix.ends_with("_t")) suffix.resize(suffix.size() - 2);
  if (has_patches && suffix.starts_with('_') && suffix.ends_with('i')) suffix.pop_back();
  std::erase(suffix, '_');
  return suffix;
}

class SymbolReader {
 public:
  SymbolReader(std::string_view typed, const Vocabulary& vocabulary)
      : flat_(flatten(typed)), text_(flat_.text()), vocabulary_(vocabulary) {}

  std::vector<Symbol> read() && {
    while (at_ < text_.size()) {
      const bool is_joined = at_ == 0 || text_[at_ - 1] != ' ';
      const std::size_t first = symbols_.size();
      if (text_[at_] == ' ') {
        ++at_;
      } else if (starts_word(text_[at_])) {
        word();
      } else if (is_numeral(text_[at_]) || (text_[at_] == '.' && is_numeral(next(1)))) {
        number();
      } else {
        sign();
      }
      if (first < symbols_.size()) symbols_[first].is_joined = is_joined;
    }
    symbols_.push_back({Kind::end, flat_.origin(at_)});
    return std::move(symbols_);
  }

 private:
  using Kind = Symbol::Kind;
  using Reading = std::vector<Symbol>;

  std::string_view rest() const { return std::string_view(text_).substr(at_); }
  char next(std::size_t ahead) const { return at_ + ahead < text_.size() ? text_[at_ + ahead] : '\0'; }
  bool is_declared(const std::string& spelling) const { return !vocabulary_.meanings_of(spelling).empty(); }
  bool accept(std::string_view piece) {
    if (!rest().starts_with(piece)) return false;
    at_ += piece.size();
    return true;
  }
  // Whether this comes next, spaces aside.
  bool comes(std::string_view piece) const {
    std::string ahead(rest().substr(0, 4 * piece.size() + 4));
    std::erase(ahead, ' ');
    return ahead.starts_with(piece);
  }

  void number() {
    double value = 0;
    const auto [end, error] = std::from_chars(rest().data(), rest().data() + rest().size(), value);
    if (error != std::errc()) throw FormulaError(flat_.origin(at_), "this number is too large or too small");
    symbols_.push_back({Kind::number, flat_.origin(at_), std::string(rest().data(), end), value});
    at_ += symbols_.back().text.size();
  }

  void sign() {
    const std::size_t position = flat_.origin(at_);
    for (const auto& [spelling, plain] :
         {std::pair("**", "^"), {".*", "*"}, {"./", "/"}, {".^", "^"}, {"<=", "<="}, {">=", ">="}}) {
      if (accept(spelling)) return symbols_.push_back({Kind::sign, position, plain});
    }
    if (text_[at_] == '%')
      throw FormulaError(position, "this % could be per cent or a comment", per_cent_advice);
    if (std::string_view("+-*/^()[],<>|=@").find(text_[at_]) == std::string_view::npos) {
      const char32_t code = first_character(rest()).code;
      throw FormulaError(position,
                         code > ' ' && code <= '~'
                             ? "unexpected character"
                             : fmt::format("unexpected character U+{:04X}", std::uint32_t{code}),
                         "formulas have numbers, names, + - * / ^ and brackets.");
    }
    symbols_.push_back({Kind::sign, position, {text_[at_++]}});
  }

  void word() {
    for (const std::string_view module : {"np.", "numpy.", "math."}) {
      if (starts_word(next(module.size()))) accept(module);
    }
    word_.clear();
    origins_.clear();
    take_letters();
    // A differential with a space in it, as in "d t".
    const char after = next(std::min(rest().find_first_not_of(' '), rest().size()));
    if ((word_ == "d" || word_ == "Delta") && next(0) == ' ' &&
        (after == 't' || ((after == 'B' || after == 'W') && !is_declared({after})))) {
      const std::size_t before = at_;
      const std::size_t size = word_.size();
      at_ += rest().find_first_not_of(' ');
      take_letters();
      if (after == 't' && word_.size() > size + 1) {
        at_ = before;
        word_.resize(size);
      }
    }
    if (word_.size() > limits::name_length)
      throw FormulaError(origins_[0],
                         fmt::format("this name is longer than the limit of {}", limits::name_length));
    if (word_ == "o" && !is_declared("o") && comes("d"))
      return symbols_.push_back({Kind::sign, origins_[0], {ring_sign}});
    take_raised_part();
    const Reading reading = split();
    symbols_.insert(symbols_.end(), reading.begin(), reading.end());
    if (reading.back().kind == Kind::differential && is_brownian(reading.back().text))
      take_index(symbols_.back());
  }

  void take_letters() {
    for (; starts_word(next(0)) || is_numeral(next(0)) ||
           (next(0) == '.' && starts_word(next(1)) && !word_.empty());
         ++at_) {
      word_ += next(0) == '.' ? '_' : next(0);
      origins_.resize(word_.size(), flat_.origin(at_));
    }
  }

  bool ends_in_a_name_with(const std::string& suffix) const {
    for (std::size_t k = 0; k < word_.size(); ++k) {
      if (is_declared(word_.substr(k) + suffix)) return true;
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
          fmt::format("write {0}^* for the star, or {0}*... with no space for the product.", word_));
    std::string suffix;
    if (accept("^(*)") || accept("^*") || (is_bare_star && accept("*"))) suffix = "_star";
    if ((rest().starts_with("^(0)") || (rest().starts_with("^0") && !is_numeral(next(2)) && next(2) != '.')) &&
        ends_in_a_name_with("0") && (accept("^(0)") || accept("^0")))
      suffix = "0";
    word_ += suffix;
    origins_.resize(word_.size(), origins_.back());
  }

  // dW^1, dW^(1)_t, dW(1) and dW[1] are dW1.
  void take_index(Symbol& noise) {
    const std::size_t length = std::min(rest().find_first_not_of("^([0123456789"), rest().size());
    const std::string_view opening = rest().substr(0, std::min(rest().find_first_of("0123456789"), length));
    const auto brackets =
        static_cast<std::size_t>(std::ranges::count(opening, '(') + std::ranges::count(opening, '['));
    const std::string index(rest().substr(opening.size(), length - opening.size()));
    const bool is_closed = rest().substr(length, brackets).find_first_not_of(")]") == std::string_view::npos &&
                           length + brackets <= rest().size();
    if (opening.empty() || index.empty() || !std::ranges::all_of(index, is_numeral) || !is_closed) return;
    if (index == "2" && opening[0] == '^' && brackets < 2 && !vocabulary_.numbers_its_noises_above)
      throw FormulaError(noise.position, "this term is not linear in dt and dB, if the 2 is a power",
                         fmt::format("each term takes one dt or dB, and brink adds Milstein's term itself. For "
                                     "a second noise write {}2.",
                                     noise.text));
    noise.text += index;
    at_ += length + brackets;
    accept("_t");
  }

  // What the letters from `from` to `to` can mean.
  Reading meanings(std::size_t from, std::size_t to) const {
    const std::string piece = word_.substr(from, to - from);
    Reading all;
    for (const std::string& name : vocabulary_.meanings_of(piece)) {
      const Vocabulary::Role role = vocabulary_.role_of(name).value();
      all.push_back({role == Vocabulary::Role::jump
                         ? Kind::differential
                         : (role == Vocabulary::Role::function ? Kind::function : Kind::name),
                     origins_[from], name, 0, true});
    }
    if (const auto [kind, name] = built_in(piece, to == word_.size()); all.empty() && kind != Kind::unknown)
      all.push_back({kind, origins_[from], name, 0, true});
    return all;
  }

  std::pair<Kind, std::string> built_in(std::string piece, bool is_last) const {
    if (piece == "t" || piece == "pi") return {Kind::name, piece};
    if (piece.starts_with("Delta")) piece.replace(0, 5, "d");
    if (piece == "dt") return {Kind::differential, piece};
    if (!is_last) return {Kind::unknown, ""};
    if (piece == "e" && next(0) == '^') return {Kind::function, piece};
    if (piece == "randn" || piece == "rnorm") return {Kind::function, "randn"};
    const std::string lower = comes("(") || comes("[") ? lower_case(piece) : piece;
    if (is_built_in(lower) || index_of({"ifelse", "heav", "gamma_delay", "window_mean"}, lower) >= 0)
      return {Kind::function, lower};
    return noise(piece);
  }

  std::pair<Kind, std::string> noise(const std::string& piece) const {
    const auto index = [&](std::size_t from) { return index_in(piece.substr(from), vocabulary_.has_patches); };
    const auto is_numbered = [&](std::size_t from) {
      return piece.size() == from || piece[from] == '_' || std::ranges::all_of(index(from), is_numeral);
    };
    for (const std::string stem : {"xi", "eta", "zeta"}) {
      if (piece.starts_with(stem) && is_numbered(stem.size()) && (comes("(t)") || piece.ends_with("_t")))
        return {Kind::white_noise, (stem == "xi" ? "dB" : "dB" + stem) + index(stem.size())};
    }
    if (piece.starts_with("B_dot") || piece.starts_with("W_dot"))
      return {Kind::white_noise, "d" + piece.substr(0, 1) + index(5)};
    if (piece.size() < 2 || piece[0] != 'd') return {Kind::unknown, ""};
    // With a parameter d, dB for a species B is a product. Otherwise the equations say what is wrong with it.
    if (is_declared(piece.substr(1)) && is_declared("d")) return {Kind::unknown, ""};
    if (is_brownian(piece)) return {Kind::differential, piece.substr(0, 2) + index(2)};
    if (piece[1] == 'N' && is_numbered(2) && !is_declared(piece.substr(1))) return {Kind::differential, piece};
    if (vocabulary_.role_of(piece.substr(1)) == Vocabulary::Role::species) return {Kind::differential, piece};
    if (std::string_view("wZz").find(piece[1]) == std::string_view::npos || !is_numbered(2) ||
        is_declared(piece.substr(1, 1)))
      return {Kind::unknown, ""};
    return {Kind::differential, (piece[1] == 'w' ? "dW" : "dW" + piece.substr(1, 1)) + index(2)};
  }

  // Never within a symbol, a subscript, a closing dt, or a Greek letter's spelling.
  std::vector<bool> places_to_cut() const {
    constexpr std::size_t shortest_spelling = 4;
    constexpr std::size_t longest_spelling = 7;
    std::vector<bool> may_cut(word_.size() + 1, true);
    for (std::size_t k = 1; k < word_.size(); ++k)
      may_cut[k] =
          origins_[k] != origins_[k - 1] && word_[k] != '_' && word_[k - 1] != '_' && !is_numeral(word_[k]);
    if (word_.ends_with("dt")) may_cut[word_.size() - 1] = false;
    for (std::size_t k = 0; k < word_.size(); ++k) {
      for (std::size_t size = shortest_spelling; size <= longest_spelling && k + size <= word_.size(); ++size) {
        if (!greek_letter(word_.substr(k, size)).empty())
          std::fill_n(may_cut.begin() + static_cast<std::ptrdiff_t>(k + 1), size - 1, false);
      }
    }
    return may_cut;
  }

  static std::string spelled(const Reading& reading) {
    std::vector<std::string> names;
    for (const Symbol& symbol : reading) names.push_back(symbol.text);
    return join(names, "*");
  }

  Reading split() const {
    constexpr std::size_t longest_product = 64;
    const std::vector<bool> may_cut = places_to_cut();
    std::vector<std::vector<Reading>> up_to(word_.size() + 1);
    up_to[0] = {{}};
    for (const Symbol& whole : meanings(0, word_.size())) up_to.back().push_back({whole});
    const bool is_one_name = !up_to.back().empty() || word_.size() > longest_product;
    for (std::size_t from = 0; from < word_.size() && !is_one_name; ++from) {
      for (std::size_t to = from + 1; to <= word_.size() && !up_to[from].empty(); ++to) {
        for (const Symbol& symbol : may_cut[to] ? meanings(from, to) : Reading()) {
          for (const Reading& before : up_to[from]) {
            // Nobody writes KK for a square, so that is a slip.
            if (up_to[to].size() < 2 && (before.empty() || before.back().text != symbol.text))
              up_to[to].emplace_back(before).push_back(symbol);
          }
        }
      }
    }
    const std::vector<Reading>& readings = up_to.back();
    if (readings.size() > 1)
      throw FormulaError(origins_[0], fmt::format("'{}' can be read in two ways", word_),
                         fmt::format("write {} or {}.", spelled(readings[0]), spelled(readings[1])));
    return readings.empty() ? with_unknowns(may_cut) : readings[0];
  }

  // For a list of the values that are missing: single letters, unless the word looks like a longer name.
  Reading with_unknowns(const std::vector<bool>& may_cut) const {
    const std::size_t digits = word_.find_last_not_of("0123456789") + 1;
    if (digits < word_.size() && vocabulary_.role_of(word_.substr(0, digits)) == Vocabulary::Role::species)
      throw FormulaError(origins_[0], fmt::format("unknown name '{}'", word_),
                         fmt::format("write {0}^{1} or {1}*{0}, or give '{0}{1}' a value.",
                                     word_.substr(0, digits), word_.substr(digits)));
    if (!vocabulary_.lists_what_is_missing) return {{Kind::unknown, origins_[0], word_}};
    Reading reading;
    int letters_in_a_row = 0;
    int unknown = 0;
    for (std::size_t from = 0, to = 0; from < word_.size(); from = to) {
      for (to = word_.size(); to > from && (!may_cut[to] || meanings(from, to).empty());) --to;
      if (to > from) {
        reading.push_back(meanings(from, to)[0]);
      } else {
        for (to = from + 1; !may_cut[to];) ++to;
        reading.push_back({Kind::unknown, origins_[from], word_.substr(from, to - from), 0, true});
        ++unknown;
      }
      const bool is_a_letter = to == from + 1 && word_[from] >= 'a' &&
                               vocabulary_.role_of(reading.back().text) != Vocabulary::Role::species;
      letters_in_a_row = is_a_letter ? letters_in_a_row + 1 : 0;
      if (letters_in_a_row > 2 || (word_.size() == 2 && !greek_letter(word_).empty()))
        return {{Kind::unknown, origins_[0], word_}};
    }
    return unknown > 0 ? reading : Reading{{Kind::unknown, origins_[0], word_}};
  }

  Rewritten flat_;
  const std::string& text_;
  const Vocabulary& vocabulary_;
  std::size_t at_ = 0;
  std::string word_;
  std::vector<std::size_t> origins_;  // of its characters
  std::vector<Symbol> symbols_;
};

}  // namespace

std::vector<Symbol> symbols_in(std::string_view text, const Vocabulary& vocabulary) {
  return SymbolReader(text, vocabulary).read();
}

}  // namespace brink
