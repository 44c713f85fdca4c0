#include "host/formula/typography.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <map>
#include <optional>

#include "brink/figure.hpp"
#include "host/support/text.hpp"
#include "host/support/utf8.hpp"

namespace brink {
namespace {

constexpr std::u32string_view subscripts = U"₀₁₂₃₄₅₆₇₈₉ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ";
constexpr std::string_view plain_subscripts = "0123456789aehijklmnoprstuvx";
constexpr std::u32string_view superscripts = U"⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ᵃᵇᶜᵈᵉʰⁱʲᵏᵐⁿᵖʳˢᵗˣʸᶻ";
constexpr std::string_view plain_superscripts = "0123456789+-()abcdehijkmnprstxyz";
static_assert(subscripts.size() == plain_subscripts.size() && superscripts.size() == plain_superscripts.size());

// From U+03B1 on, where the final sigma comes before the ordinary one.
constexpr std::array<std::string_view, 25> greek_letters = {
    "alpha", "beta",   "gamma",   "delta", "epsilon", "zeta",    "eta",  "theta", "iota",
    "kappa", "lambda", "mu",      "nu",    "xi",      "omicron", "pi",   "rho",   "sigma",
    "sigma", "tau",    "upsilon", "phi",   "chi",     "psi",     "omega"};

// The bold, italic and other mathematical alphabets repeat these letters, style after style.
char32_t unstyled(char32_t code) {
  constexpr std::u32string_view latin = U"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
  constexpr std::u32string_view greek = U"ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡϴΣΤΥΦΧΨΩ∇αβγδεζηθικλμνξοπρςστυφχψω∂ϵϑϰϕϱϖ";
  static_assert(greek.size() == 58);
  if (code >= 0x1D400 && code <= 0x1D6A3) return latin[(code - 0x1D400) % latin.size()];
  if (code >= 0x1D6A8 && code <= 0x1D7C9) return greek[(code - 0x1D6A8) % greek.size()];
  if (code >= 0x1D7CE && code <= 0x1D7FF) return U'0' + (code - 0x1D7CE) % 10;
  const bool is_full_width = code >= 0xFF01 && code <= 0xFF5E;
  return is_full_width ? code - 0xFF01 + U'!' : code;
}

std::optional<std::string> spelling_of(char32_t typed) {
  static const std::map<char32_t, std::string> others = {
      {U'ϵ', "epsilon"},    {U'ϑ', "theta"},      {U'ϰ', "kappa"}, {U'ϕ', "phi"},     {U'ϱ', "rho"},
      {U'ϖ', "varpi"},      {U'ϐ', "beta"},       {U'ϴ', "Theta"}, {U'ɛ', "epsilon"}, {U'\u00B5', "mu"},
      {U'\u2206', "Delta"}, {U'\u2126', "Omega"}, {U'ℎ', "h"},     {U'ℓ', "l"},       {U'ⅆ', "d"},
      {U'ﬀ', "ff"},         {U'ﬁ', "fi"},         {U'ﬂ', "fl"},    {U'ﬃ', "ffi"},     {U'ﬄ', "ffl"},
      {U'ﬅ', "st"},         {U'ﬆ', "st"},         {U'·', "*"},     {U'⋅', "*"},       {U'∙', "*"},
      {U'•', "*"},          {U'×', "*"},          {U'∗', "*"},     {U'\u2062', "*"},  {U'÷', "/"},
      {U'∕', "/"},          {U'⁄', "/"},          {U'ˆ', "^"},     {U'≤', "<="},      {U'⩽', "<="},
      {U'≦', "<="},         {U'≥', ">="},         {U'⩾', ">="},    {U'≧', ">="},      {U'½', "(1/2)"},
      {U'¼', "(1/4)"},      {U'¾', "(3/4)"}};
  const char32_t code = unstyled(typed);
  if (code < 0x80) return std::string(1, static_cast<char>(code));
  if (const auto found = others.find(code); found != others.end()) return found->second;
  if (code >= U'α' && code <= U'ω') return std::string(greek_letters[code - U'α']);
  if (code >= U'Α' && code <= U'Ω') {
    std::string name(greek_letters[code - U'Α']);
    name[0] = static_cast<char>(name[0] - 'a' + 'A');
    return name;
  }
  if (is_typographic_minus(code)) return "-";
  if (is_typographic_space(code)) return " ";
  if (is_invisible(code)) return "";
  return std::nullopt;
}

// Whether a name is open after this piece of plain text. Only a name takes a subscript: 2₁ is not 21.
bool leaves_name_open(std::string_view piece, bool was_open) {
  if (piece.empty()) return was_open;
  const char last = piece.back();
  if (last >= '0' && last <= '9') return was_open;
  return (last >= 'a' && last <= 'z') || (last >= 'A' && last <= 'Z') || last == '_';
}

}  // namespace

bool is_invisible(char32_t code) {
  return code == 0xAD || code == 0xFEFF || (code >= 0x200B && code <= 0x200F) ||
         (code >= 0x202A && code <= 0x202E) || (code >= 0x2060 && code <= 0x2062);
}

bool is_typographic_space(char32_t code) {
  return code == 0xA0 || (code >= 0x2000 && code <= 0x200A) || code == 0x2028 || code == 0x2029 ||
         code == 0x202F || code == 0x205F || code == 0x3000;
}

bool is_typographic_minus(char32_t code) {
  return code == 0x2212 || (code >= 0x2010 && code <= 0x2015) || code == 0xFE63;
}

Rewritten plain_spelling(std::string_view text) {
  constexpr std::size_t none = std::u32string_view::npos;
  Rewritten plain(text.size());
  bool in_name = false;
  bool in_exponent = false;
  for (std::size_t at = 0; at < text.size();) {
    const auto [code, bytes] = first_character(text.substr(at));
    const std::size_t raised = code < 0x80 ? none : superscripts.find(code);
    const std::size_t lowered = code < 0x80 || !in_name ? none : subscripts.find(code);
    if (in_exponent != (raised != none)) plain.append(in_exponent ? ")" : "^(", at);
    in_exponent = raised != none;
    if (in_exponent) {
      plain.append(plain_superscripts.substr(raised, 1), at);
      in_name = false;
    } else if (lowered != none) {
      plain.append(plain_subscripts.substr(lowered, 1), at);
    } else {
      const std::optional<std::string> spelling = spelling_of(code);
      const std::string_view piece = spelling ? std::string_view(*spelling) : text.substr(at, bytes);
      plain.append(piece, at);
      in_name = leaves_name_open(piece, in_name);
    }
    at += bytes;
  }
  if (in_exponent) plain.append(")", text.size());
  return plain;
}

std::string greek_letter(std::string_view name) {
  if (name.size() < 2 || name.substr(1) != lower_case(name.substr(1))) return "";
  // The last is the ordinary sigma.
  const auto found = std::find(greek_letters.rbegin(), greek_letters.rend(), lower_case(name));
  if (found == greek_letters.rend()) return "";
  return utf8_of((name[0] >= 'a' ? U'α' : U'Α') + static_cast<char32_t>(greek_letters.rend() - found - 1));
}

std::string typeset(std::string_view label) {
  constexpr std::size_t longest_word_below = 3;
  const auto is_in_name = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_' || c >= 0x80; };
  std::string text;
  while (!label.empty()) {
    const std::size_t length = std::find_if_not(label.begin(), label.end(), is_in_name) - label.begin();
    const std::string_view name = label.substr(0, std::max<std::size_t>(length, 1));
    label.remove_prefix(name.size());
    const std::string_view stem = name.substr(0, name.find_first_of("_0123456789"));
    std::string_view below = name.substr(stem.size());
    std::string set = stem.size() == 1 ? std::string(stem) : greek_letter(stem);
    if (below.starts_with('_')) below.remove_prefix(1);
    const bool can_lower = below.find_first_not_of(plain_subscripts) == std::string_view::npos &&
                           below.size() <= longest_word_below;
    for (const char c : can_lower && !set.empty() ? below : "")
      set += utf8_of(subscripts[plain_subscripts.find(c)]);
    text += set.empty() ? std::string(name) : set + std::string(can_lower ? "" : name.substr(stem.size()));
  }
  return text;
}

std::string plain_word(std::string_view text) { return std::string(trimmed(plain_spelling(text).text())); }

}  // namespace brink
