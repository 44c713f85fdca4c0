#include "host/notation/words.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/formula/resolve.hpp"
#include "host/formula/typography.hpp"
#include "host/support/text.hpp"

namespace brink {
namespace {

bool is_numeral(char c) { return c >= '0' && c <= '9'; }

// The index of a noise, from what follows its letter: 1 for _1_t.
std::string index_in(std::string suffix, bool has_patches) {
  if (suffix.ends_with("_t")) suffix.resize(suffix.size() - 2);
  if (has_patches && suffix.starts_with('_') && suffix.ends_with('i')) suffix.pop_back();
  std::erase(suffix, '_');
  return suffix;
}

class WordSplitter {
 public:
  using Kind = Token::Kind;
  using Reading = std::vector<Token>;

  WordSplitter(const Word& word, const Vocabulary& vocabulary)
      : word_(word.text), origins_(word.origins), following_(word.following), vocabulary_(vocabulary) {}

  bool comes(std::string_view piece) const { return following_.starts_with(piece); }
  bool is_declared(const std::string& spelling) const { return !vocabulary_.meanings_of(spelling).empty(); }

  // What the letters from `from` to `to` can mean.
  Reading meanings(std::size_t from, std::size_t to) const {
    const std::string piece = word_.substr(from, to - from);
    Reading all;
    for (const std::string& name : vocabulary_.meanings_of(piece)) {
      const Vocabulary::Role role = vocabulary_.role_of(name).value();
      all.push_back({role == Vocabulary::Role::jump
                         ? Kind::differential
                         : (role == Vocabulary::Role::function ? Kind::function : Kind::name),
                     origins_[from], name});
    }
    if (const auto [kind, name] = built_in(piece, to == word_.size()); all.empty() && kind != Kind::unknown)
      all.push_back({kind, origins_[from], name});
    return all;
  }

  std::pair<Kind, std::string> built_in(std::string piece, bool is_last) const {
    if (piece == "t" || piece == "pi") return {Kind::name, piece};
    if (piece.starts_with("Delta")) piece.replace(0, 5, "d");
    if (piece == "dt") return {Kind::differential, piece};
    if (!is_last) return {Kind::unknown, ""};
    if (piece == "e" && comes("^")) return {Kind::function, piece};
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
    for (const Token& symbol : reading) names.push_back(symbol.text);
    return join(names, "*");
  }

  Reading split() const {
    constexpr std::size_t longest_product = 64;
    const std::vector<bool> may_cut = places_to_cut();
    std::vector<std::vector<Reading>> up_to(word_.size() + 1);
    up_to[0] = {{}};
    for (const Token& whole : meanings(0, word_.size())) up_to.back().push_back({whole});
    const bool is_one_name = !up_to.back().empty() || word_.size() > longest_product;
    for (std::size_t from = 0; from < word_.size() && !is_one_name; ++from) {
      for (std::size_t to = from + 1; to <= word_.size() && !up_to[from].empty(); ++to) {
        for (const Token& symbol : may_cut[to] ? meanings(from, to) : Reading()) {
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
        reading.push_back({Kind::unknown, origins_[from], word_.substr(from, to - from)});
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

 private:
  const std::string& word_;
  const std::vector<std::size_t>& origins_;
  const std::string& following_;
  const Vocabulary& vocabulary_;
};

}  // namespace

std::vector<Token> tokens_of(const Word& word, const Vocabulary& vocabulary) {
  return WordSplitter(word, vocabulary).split();
}

}  // namespace brink
