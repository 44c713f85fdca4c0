#include "host/notation/trimmings.hpp"

#include <algorithm>
#include <utility>

#include "host/formula/resolve.hpp"
#include "host/support/text.hpp"

namespace brink {
namespace {

// Whether the last line of this has a = that nothing has ended yet.
bool is_within_a_formula(std::string_view before) {
  constexpr std::size_t looked_at = 200;
  before.remove_prefix(before.size() - std::min(before.size(), looked_at));
  const std::size_t last = before.find_last_not_of(" \t\n&");
  if (last == std::string_view::npos || std::string_view(",;.").find(before[last]) != std::string_view::npos)
    return false;
  if (std::string_view("=+-*/([").find(before[last]) != std::string_view::npos) return true;
  before.remove_prefix(before.rfind('\n') + 1);
  const std::size_t sign = before.rfind('=');
  return sign != std::string_view::npos && before.find("\\\\", sign) == std::string_view::npos;
}

std::string_view without_last_blanks(std::string_view text) {
  return text.substr(0, text.find_last_not_of(" \t\n&") + 1);
}

std::string_view tail_of(std::string_view line) {
  constexpr std::size_t longest = 60;
  return line.substr(line.size() - std::min(line.size(), longest));
}

// The command that starts here, with its arguments, if it holds no mathematics.
std::size_t length_of_markup(std::string_view rest) {
  constexpr std::size_t longest = 600;
  return find_pattern(
             rest.substr(0, longest),
             R"(^\\(?:(?:begin\{(?:tabularx\}\{[^}]*|array|alignat|tabular|longtable)\}|caption|multicolumn\{\d+\}\{[^}]*\}|cite[a-z]*(?:\[[^\]]*\])?|footnote)\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\})"
             R"(|begin\{table\*?\}(?:\[[^\]]*\])?|(?:begin|end|label|tag|hspace|vspace|cline|ref|eqref)\{[^}]*\}|nonumber|notag|q?quad|right\.|[\[\]])"
             R"(|(?:hline|toprule|midrule|bottomrule|centering|item)\b|left\\\{(?=\s*\\begin)))")
      .value_or("")
      .size();
}

}  // namespace

std::string without_trimmings(std::string_view block) {
  std::string text(block);
  for (std::size_t at = 0; at < text.size(); ++at) {
    const std::string_view rest = std::string_view(text).substr(at);
    std::size_t length = rest[0] == '$' ? 1 : (rest.starts_with("```") ? 3 : 0);
    if ((rest[0] == '%' && !is_per_cent(text, at)) || rest[0] == '#' || rest.starts_with("//"))
      length = std::min(rest.find('\n'), rest.size());
    if (rest.starts_with("⎧") || rest.starts_with("⎨") || rest.starts_with("⎩") || rest.starts_with("⎪"))
      length = 3;
    if (rest.starts_with("\\\\[")) {
      at += 2;
      length = std::min(rest.find(']'), rest.size() - 1) - 1;
    } else if (rest[0] == '\\' &&
               !(rest.starts_with("\\begin{") && is_within_a_formula(std::string_view(text).substr(0, at)))) {
      // Cases within a formula stay, to be refused: their rows would pass for factors.
      length = length_of_markup(rest);
    }
    std::replace_if(
        text.begin() + static_cast<std::ptrdiff_t>(at), text.begin() + static_cast<std::ptrdiff_t>(at + length),
        [](char c) { return c != '\n'; }, ' ');
    at += length > 0 ? length - 1 : (rest[0] == '\\' ? 1 : 0);
  }
  return text;
}

Label label_of(std::string_view line) {
  line = without_last_blanks(line);
  if (line.empty() || std::string_view(")]0123456789").find(line.back()) == std::string_view::npos) return {};
  const auto citation = find_pattern(tail_of(line), R"((?:^|[\s\d])((?:\[\d+(?:(?:[-,;]|–) *\d+)*\],? ?)+)$)");
  const auto label =
      citation
          ? citation
          : find_pattern(
                tail_of(line),
                R"((?:^|\s)((?:Eq\.? ?)?\((?:Eq\.? ?)?(?:[A-Z]\.?)?[1-9][\d.]*(?:(?:-|–)\d+)?[a-z']?\)|\((?:ii|iii|iv)\)|[Ee]qn?\.? [1-9][\d.]*)$)");
  if (!label) return {};
  const std::string_view spaced = line.substr(0, label->data() - line.data());
  const std::string_view before = without_last_blanks(spaced);
  const std::string_view word = before.substr(before.find_last_of(" *()") + 1);
  if (find_pattern(tail_of(before), "[-+*/^=<>]$") || is_built_in(std::string(word))) return {};
  if (citation && spaced == before && !find_pattern(tail_of(before), R"(^$|[\s=][\d.]+$)")) return {};
  const bool is_set_off = before.empty() || spaced.size() > before.size() + 1 || spaced.ends_with('\t') ||
                          spaced.ends_with('\n') || before.ends_with(',') || before.ends_with('.') ||
                          word == "dt";
  return is_set_off || citation || label->find('.') != std::string_view::npos ? Label{*label, is_set_off}
                                                                              : Label();
}

std::string_view without_ending(std::string_view line) {
  for (std::size_t before = 0; std::exchange(before, line.size()) != line.size();) {
    line = without_last_blanks(line);
    if (const Label label = label_of(line); !label.text.empty()) line.remove_suffix(label.text.size());
    line.remove_suffix(
        find_pattern(tail_of(line), R"((?:\\[\\,;]|[,;.]|,[\s&\\]*t[\s\\]*(?:>|≥|>=|geq?|geqslant)\s*0)$)")
            .value_or("")
            .size());
  }
  return line;
}

bool is_per_cent(std::string_view text, std::size_t at) {
  const std::string_view before = text.substr(0, at);
  const bool ends_a_value = at + 1 == text.size() || text[at + 1] == '\n' || text[at + 1] == ',';
  const std::string_view number = before.substr(0, at - (before.ends_with(' ') && ends_a_value ? 1 : 0));
  const std::size_t start = number.find_last_not_of("0123456789.") + 1;
  return start > 0 && start < number.size() && number.back() != '.' &&
         std::string_view(" =(*").find(number[start - 1]) != std::string_view::npos;
}

}  // namespace brink
