#include "host/notation/prose.hpp"

#include <algorithm>

#include "host/formula/resolve.hpp"
#include "host/formula/typography.hpp"
#include "host/notation/left_side.hpp"
#include "host/support/text.hpp"

namespace brink {
namespace {

// The letters of a word such as "rate," or "\text{where}", in lower case. Empty if it is no word.
std::string letters_of(std::string_view word, const std::set<std::string>& defined) {
  const std::string letters(
      find_pattern(word, R"(^(?:\\(?:text|mbox|textrm)\{)?([A-Za-z]+(?:[-'][a-z]+)*)[.,:]?\}?$)").value_or(""));
  return defined.contains(letters) ? "" : lower_case(letters);
}

// Words such as "if", "per", "to" and "or" would change a value, and so are in none of these lists.
bool introduces_a_value(const std::string& word) {
  return find_pattern(
             word,
             "^(?:where|with|and|here|let|set|take|taking|choose|chose|use|using|fix|assume|is|are|as|be|that|"
             "parameters?|values?|conditions?|const|double|float|var|par|param|init)$")
      .has_value();
}

bool is_a_condition(const std::string& word) {
  return find_pattern(word, "^(?:if|when|otherwise|else|until|after|before|or|not)$").has_value();
}

}  // namespace

bool is_prose(std::string_view text, const std::set<std::string>& defined) {
  bool has_a_common_word = false;
  for (const std::string_view word : split_outside_brackets(text, " \t")) {
    const std::string letters = letters_of(word, defined);
    if (find_pattern(word, R"([\d=+*^<>]|^[-/]$)") || is_a_condition(letters)) return false;
    has_a_common_word =
        has_a_common_word || introduces_a_value(letters) || letters == "the" || letters == "respectively";
  }
  return has_a_common_word;
}

Lead lead_of(std::string_view left_side, const std::set<std::string>& defined) {
  Lead lead{
      find_pattern(left_side, R"(^\s*(?:[-*]|•|\(\d[\d.]*[a-z]?\)|\d+\.)\s+(?=[^\s=]))").value_or("").size()};
  if (left_side.substr(0, lead.length).find('-') != std::string_view::npos &&
      find_pattern(left_side, R"(^\s*-\s*(?:\\frac|d\w+\s*/|\S+'))"))
    return {};
  std::vector<std::string_view> words = split_outside_brackets(left_side.substr(lead.length), " \t&");
  std::erase(words, "");
  for (std::size_t k = 0; k + 1 < words.size(); ++k) {
    const std::string letters = letters_of(words[k], defined);
    if ((letters.empty() && words[k] != "\\text{") || is_a_condition(letters)) break;
    const bool is_sure = introduces_a_value(letters) || words[k].ends_with(':');
    const bool is_a_word = letters.size() > 2 && greek_letter(letters).empty() && !is_built_in(letters) &&
                           !is_built_in(letters.substr(1)) && !find_pattern(words[k + 1], "^[-+*/(']");
    if (is_sure || is_a_word)
      lead = {static_cast<std::size_t>(words[k + 1].data() - left_side.data()), is_sure};
  }
  return lead;
}

std::string_view gloss_of(std::string_view right_side, const std::set<std::string>& defined) {
  const auto gloss = find_pattern(
      right_side,
      R"(\S(?:\s|\\,)+((?:\\text\{ ?)?(?:is|are|denotes|represents|being|respectively|and|with|where)\b.*|\.? ?(?:The|We|Here)\b.*)$)");
  const std::string first(find_pattern(gloss.value_or(""), R"((?:^|[{ ])([A-Za-z]+))").value_or(""));
  return gloss && !defined.contains(first) && is_prose("the " + std::string(*gloss), defined)
             ? *gloss
             : right_side.substr(right_side.size());
}

}  // namespace brink
