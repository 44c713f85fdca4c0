#include "host/support/text.hpp"

#include <algorithm>
#include <cctype>
#include <map>
#include <mutex>
#include <numeric>
#include <regex>

namespace brink {
namespace {

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::string join(const std::vector<std::string>& parts, std::string_view separator) {
  std::string text;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    if (i > 0) text += separator;
    text += parts[i];
  }
  return text;
}

std::string counted(std::int64_t count, const std::string& noun) {
  return std::to_string(count) + " " + noun + (count == 1 ? "" : "s");
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return lower;
}

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view blanks = " \t\r\n";
  const std::size_t first = text.find_first_not_of(blanks);
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(blanks) - first + 1);
}

std::string did_you_mean(std::string_view word, const std::vector<std::string>& candidates) {
  constexpr std::size_t longest = 64;
  if (word.size() > longest) return "";
  const std::string lower = lower_case(word);
  std::size_t nearest = std::min<std::size_t>(word.size(), word.size() < 4 ? 2 : 3);
  std::string advice;
  for (const std::string& candidate : candidates) {
    if (candidate.size() > longest) continue;
    const std::size_t distance = edit_distance(lower, lower_case(candidate));
    if (distance < nearest) {
      nearest = distance;
      advice = "did you mean '" + candidate + "'? ";
    }
  }
  return advice;
}

bool is_name(std::string_view text) {
  const auto is_in_a_name = [](unsigned char c) { return c < 0x80 && (std::isalnum(c) != 0 || c == '_'); };
  return !text.empty() && (text[0] < '0' || text[0] > '9') &&
         std::all_of(text.begin(), text.end(), is_in_a_name);
}

std::optional<std::string_view> find_pattern(std::string_view text, const char* pattern) {
  constexpr std::size_t longest = 1000;  // std::regex recurses for each byte
  if (text.size() > longest) return std::nullopt;
  static std::mutex mutex;
  static std::map<const char*, std::regex> compiled;
  const std::lock_guard lock(mutex);
  std::cmatch match;
  if (!std::regex_search(text.data(), text.data() + text.size(), match,
                         compiled.try_emplace(pattern, pattern).first->second))
    return std::nullopt;
  const int group = match.size() > 1 ? 1 : 0;
  return text.substr(match[group].first - text.data(), match[group].length());
}

int index_of(const std::vector<std::string>& names, std::string_view name) {
  const auto found = std::find(names.begin(), names.end(), name);
  return found == names.end() ? -1 : static_cast<int>(found - names.begin());
}

}  // namespace brink
