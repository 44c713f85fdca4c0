#include "host/session/checks.hpp"

#include <fmt/core.h>

#include <array>
#include <cctype>
#include <cstdlib>

namespace brink {
namespace {

constexpr std::array kind_names = {"step", "settling", "free run", "sample", "invariant", "paths", "search"};
constexpr std::array outcome_names = {"not run", "failed", "passed"};

// Digits within a name, as in x2, are no number.
std::string without_numbers(const std::string& text) {
  const auto is_digit = [](char c) { return std::isdigit(static_cast<unsigned char>(c)) != 0; };
  const auto is_in_a_name = [](char c) { return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_'; };
  std::string words;
  for (const char* at = text.c_str(); *at != 0;) {
    const bool is_number = is_digit(at[*at == '-' || *at == '+' ? 1 : 0]);
    if (is_number && (words.empty() || !is_in_a_name(words.back()))) {
      char* end = nullptr;
      std::strtod(at, &end);
      at = end;
    } else {
      words += *at++;
    }
  }
  return words;
}

}  // namespace

void CheckLog::add(const Check& check) {
  const auto [entry, is_new] =
      places_.try_emplace({check.kind, check.outcome, without_numbers(check.reason)}, counts_.size());
  if (is_new)
    counts_.push_back({kind_names[static_cast<int>(check.kind)], outcome_names[static_cast<int>(check.outcome)],
                       check.reason});
  ++counts_[entry->second].count;
}

std::vector<std::string> CheckLog::reasons(Check::Outcome outcome) const {
  std::vector<std::string> all;
  for (const CheckCount& one : counts_) {
    if (one.outcome != outcome_names[static_cast<int>(outcome)]) continue;
    all.push_back(one.reason + (one.count > 1 ? fmt::format(" (and likewise at {} more)", one.count - 1) : ""));
  }
  return all;
}

}  // namespace brink
