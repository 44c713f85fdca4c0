#include "host/notation/flatten.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <map>
#include <optional>
#include <set>
#include <utility>
#include <vector>

#include "host/formula/resolve.hpp"
#include "host/formula/typography.hpp"
#include "host/support/limits.hpp"
#include "host/support/text.hpp"
#include "host/support/utf8.hpp"

namespace brink {
namespace {

bool is_ascii_letter(char c) { return std::isalpha(static_cast<unsigned char>(c)) != 0; }

// Characters that plain_spelling() leaves, or would join to the name before them.
std::string marked_spelling(char32_t code) {
  struct Mark {
    std::u32string_view letters;
    std::string_view plain;
    const char* suffix;
    char32_t combining;
  };
  static const std::vector<Mark> marks = {
      {U"ȧḃċḋėḟġḣṁṅȯṗṙṡṫẇẋẏżȦḂĊḊĖḞĠḢİṀṄȮṖṘṠṪẆẊẎŻ", "abcdefghmnoprstwxyzABCDEFGHIMNOPRSTWXYZ", "_dot", 0x307},
      {U"āēḡīōūȳĀĒḠĪŌŪȲ", "aegiouyAEGIOUY", "_bar", 0x304},
      {U"", "", "_bar", 0x305},
      {U"ãẽĩñõũṽỹÃẼĨÑÕŨṼỸ", "aeinouvyAEINOUVY", "_tilde", 0x303},
      {U"âĉêĝĥîĵôŝûŵŷẑÂĈÊĜĤÎĴÔŜÛŴŶẐ", "aceghijosuwyzACEGHIJOSUWYZ", "_hat", 0x302}};
  for (const Mark& mark : marks) {
    if (code == mark.combining) return mark.suffix;
    if (const std::size_t k = mark.letters.find(code); k != std::u32string_view::npos)
      return mark.plain[k] + std::string(mark.suffix);
  }
  static const std::map<char32_t, std::string> others = {
      {U'∘', {ring_sign}}, {U'○', {ring_sign}}, {U'◦', {ring_sign}}, {U'′', "'"},  {U'’', "'"},
      {U'√', " sqrt "},    {U'≔', "="},         {U'∣', "|"},         {U'ₜ', "_t"}, {U'ᵢ', "_i"}};
  return others.contains(code) ? others.at(code) : "";
}

class Flattener {
 public:
  explicit Flattener(std::string_view text) : text_(text), flat_(text.size()) {}

  Rewritten read() && {
    while (at_ < text_.size()) item();
    return std::move(flat_);
  }

 private:
  std::string_view rest() const { return text_.substr(at_); }
  void put(std::string_view piece, std::size_t origin) { flat_.append(piece, pinned_.value_or(origin)); }
  void skip_spaces() { at_ = std::min(text_.size(), text_.find_first_not_of(" \t\n", at_)); }
  bool accept(std::string_view piece) {
    if (!rest().starts_with(piece)) return false;
    at_ += piece.size();
    return true;
  }

  void item() {
    const std::size_t start = at_;
    if (++depth_ > limits::nesting)
      throw FormulaError(start, fmt::format("the formula nests deeper than the limit of {}", limits::nesting));
    if (accept("{,}")) {
      put(",", start);
    } else if (accept("\\mathrm{e}^") || accept("{\\rm e}^") || accept("\\text{e}^")) {
      put(" exp(", start);
      argument(start);
      put(")", at_ - 1);
    } else if (accept("\\log_{10}") || accept("\\log_{2}") || accept("\\log_2")) {
      put(text_[at_ - 2] == '0' ? " log10 " : " log2 ", start);
    } else if ((!flat_.text().ends_with('^') && accept("{}")) || accept("$") || accept("&") || accept("~") ||
               accept("...") || accept("\n") || accept("\t") || accept(" ")) {
      put(pinned_ ? "" : " ", start);
    } else if (accept("{\\rm ") || accept("{\\it ")) {
      up_to_closing_brace(start);
    } else if (accept("{")) {
      put(pinned_ ? "" : "(", start);
      up_to_closing_brace(start);
      put(pinned_ ? "" : ")", at_ - 1);
    } else if (accept("_")) {
      subscript(start);
    } else if (accept("\\")) {
      command(start);
    } else {
      characters();
    }
    --depth_;
  }

  // A run of other characters goes together, since a superscript or subscript depends on what is before it.
  void characters() {
    const std::size_t start = at_;
    const auto [code, bytes] = first_character(rest());
    at_ += bytes;
    if (code == U'∫') return integral(start);
    if (const std::string marked = marked_spelling(code); !marked.empty()) return put(marked, start);
    if (pinned_ && code == ',') return;
    if (pinned_ && (code == '+' || code == '-' || code == '/' || is_typographic_minus(code)))
      throw FormulaError(start, "a subscript with a sign in it cannot be read",
                         "write a name of letters and digits, x(t - delay) for a past value, or 'migration' "
                         "for movement between patches.");
    while (at_ < text_.size() && first_character(rest()).code >= 0x80 && !rest().starts_with("∫") &&
           marked_spelling(first_character(rest()).code).empty())
      at_ += first_character(rest()).bytes;
    // The x stands for any name that is open.
    const bool is_in_name = !flat_.text().empty() &&
                            std::isalnum(static_cast<unsigned char>(flat_.text().back())) != 0 &&
                            follows_a_name();
    const std::string lead = is_in_name ? "x" : "";
    const Rewritten plain = plain_spelling(lead + std::string(text_.substr(start, at_ - start)));
    for (std::size_t k = lead.size(); k < plain.text().size(); ++k)
      put(plain.text().substr(k, 1), start + plain.origin(k) - lead.size());
  }

  bool follows_a_name() const {
    const std::string_view tail =
        std::string_view(flat_.text())
            .substr(flat_.text().size() - std::min(flat_.text().size(), limits::name_length));
    const std::size_t last = tail.find_last_not_of("0123456789");
    return last != std::string_view::npos && (is_ascii_letter(tail[last]) || tail[last] == '_');
  }

  void up_to_closing_brace(std::size_t opening) {
    while (!accept("}")) {
      if (at_ == text_.size()) throw FormulaError(opening, "this brace is never closed", "add '}'.");
      item();
    }
  }

  void argument(std::size_t start) {
    skip_spaces();
    if (at_ == text_.size()) throw FormulaError(start, "this command lacks an argument");
    accept("{") ? up_to_closing_brace(at_ - 1) : item();
  }

  // The law of the marks says which there are, so the limits must leave none out.
  void integral(std::size_t start) {
    put({&integral_sign, 1}, start);
    accept("\\limits");
    std::string bounds;
    while (const auto bound = find_pattern(
               rest().substr(0, 100),
               R"(^ *[_^] *(?:\{(?:[^{}]|\{[^{}]*\})*\}|\\[a-z]+ *(?:\{\w\})?|[\x00-\x7F]|[^\x00-\x7F]+))")) {
      bounds += *bound;
      at_ += bound->size();
    }
    std::erase_if(bounds, [](char c) { return std::string_view(" {}+").find(c) != std::string_view::npos; });
    if (!bounds.empty() &&
        !find_pattern(
            bounds,
            R"(^_(?:(?:\\math[a-z]+)?(?:[A-Z]|ℝ|𝕐|\\[A-Z][a-z]+)(?:[_^]0?|\\[a-z]*\\0\\)?|(?:0|-\\infty|-∞|−∞)\^(?:\\infty|∞))$)"))
      throw FormulaError(start, "an integral with these limits cannot be read", integral_advice);
  }

  void subscript(std::size_t start) {
    // x_{t - tau} is x(t - tau).
    if (!pinned_ && find_pattern(rest().substr(0, 12), R"(^\{ *t *(?:[-+^]|−))")) {
      put("(", start);
      argument(start);
      return put(")", at_ - 1);
    }
    put("_", start);
    if (!rest().starts_with('{') && !rest().starts_with('\\')) return;
    const std::optional<std::size_t> outer = std::exchange(pinned_, pinned_.value_or(start));
    argument(start);
    pinned_ = outer;
    end_symbol(start);
  }

  // What follows is another factor, unless it belongs to this name.
  void end_symbol(std::size_t start) {
    if (!pinned_ && at_ < text_.size() &&
        (std::isalnum(static_cast<unsigned char>(text_[at_])) != 0 || text_[at_] == '\\'))
      put(" ", start);
  }

  void command(std::size_t start) {
    const std::size_t length = std::find_if_not(rest().begin(), rest().end(), is_ascii_letter) - rest().begin();
    const std::string name(rest().substr(0, std::max<std::size_t>(length, 1)));
    at_ += name.size();
    static const std::map<std::string, std::string> signs = {
        {"cdot", "*"},       {"times", "*"},     {"ast", "*"},
        {"star", "*"},       {"div", "/"},       {"circ", {ring_sign}},
        {"le", "<="},        {"leq", "<="},      {"ge", ">="},
        {"geq", ">="},       {"leqslant", "<="}, {"geqslant", ">="},
        {"lt", "<"},         {"gt", ">"},        {"{", "("},
        {"}", ")"},          {"vert", "|"},      {"lvert", "|"},
        {"rvert", "|"},      {"prime", "'"},     {"ell", "l"},
        {"_", "_"},          {"dd", " d"},       {"arcsin", " asin"},
        {"arccos", " acos"}, {"%", "%"}};
    static const std::map<std::string, std::string> accents = {
        {"bar", "_bar"}, {"overline", "_bar"}, {"tilde", "_tilde"}, {"widetilde", "_tilde"},
        {"hat", "_hat"}, {"widehat", "_hat"},  {"dot", "_dot"}};
    static const std::set<std::string> styles = {
        "mathrm", "mathit", "mathbf",       "mathcal", "mathsf", "boldsymbol", "text", "textrm",
        "mbox",   "mathop", "operatorname", "num",     "textbf", "textit",     "bm",   "ensuremath"};
    static const std::set<std::string> blanks = {
        "left",         "right",     "big",   "Big",   "bigg",  "Bigg",  "bigl", "bigr",
        "Bigl",         "Bigr",      "biggl", "biggr", "Biggl", "Biggr", "quad", "qquad",
        "displaystyle", "textstyle", "rm",    ",",     ";",     ":",     "!",    " ",
        "\\",           "\n",        "(",     ")",     "[",     "]"};
    if (signs.contains(name)) return put(signs.at(name), start);
    if (styles.contains(name)) return argument(start);
    if (blanks.contains(name)) {
      if (name == "left" || name == "right") accept(".");
      return put(pinned_ ? "" : " ", start);
    }
    if (accents.contains(name)) {
      argument(start);
      put(accents.at(name), start);
    } else if (name.ends_with("frac") && name.size() <= 5) {
      for (const char* piece : {"((", ")/("}) {
        put(piece, start);
        argument(start);
      }
      put("))", at_ - 1);
    } else if (name == "sqrt") {
      root(start);
    } else if (is_built_in(name) || !greek_letter(name.starts_with("var") ? name.substr(3) : name).empty()) {
      put(is_built_in(name) && !pinned_ ? " " + name : name, start);
    } else if (name == "begin") {
      throw FormulaError(start, "a formula in cases cannot be read",
                         "write ifelse(condition, value, other value).");
    } else if (name == "int") {
      return integral(start);
    } else if (name == "SI" || name == "qty") {
      throw FormulaError(start, "brink converts no units", "write the number alone, in the model's own units.");
    } else if (name == "sum") {
      throw FormulaError(
          start, "a sum over an index cannot be read",
          "write its terms out, or give movement between patches as 'dispersal' or 'migration'.");
    } else {
      throw FormulaError(start,
                         fmt::format("unknown LaTeX command '\\{}'", name.substr(0, limits::name_length)),
                         "write out what it stands for.");
    }
    end_symbol(start);
  }

  void root(std::size_t start) {
    std::string degree;
    if (accept("[")) {
      degree = rest().substr(0, std::min(rest().find(']'), limits::name_length));
      at_ += degree.size();
      accept("]");
    }
    put(degree.empty() ? " sqrt(" : "((", start);
    argument(start);
    put(degree.empty() ? ")" : ")^(1/(" + degree + ")))", at_ - 1);
  }

  std::string_view text_;
  std::size_t at_ = 0;
  int depth_ = 0;
  std::optional<std::size_t> pinned_;  // the origin of all of a subscript
  Rewritten flat_;
};

}  // namespace

Rewritten flatten(std::string_view text) { return Flattener(text).read(); }

std::string flat_name(std::string_view text) {
  std::string name = plain_word(text);
  if (is_name(name)) return name;
  try {
    name = trimmed(flatten(text).text());
  } catch (const FormulaError&) {
    return name;
  }
  for (const auto& [ending, suffix] : {std::pair<std::string_view, const char*>("^(*)", "_star"),
                                       {"^*", "_star"},
                                       {"*", "_star"},
                                       {"^(0)", "0"},
                                       {"^0", "0"}}) {
    if (name.ends_with(ending)) name.replace(name.size() - ending.size(), ending.size(), suffix);
  }
  for (std::size_t k = 1; k + 1 < name.size(); ++k) {
    if (name[k] == '.' && is_ascii_letter(name[k + 1])) name[k] = '_';
  }
  return name;
}

}  // namespace brink
