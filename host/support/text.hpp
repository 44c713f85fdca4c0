#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace brink {

std::string join(const std::vector<std::string>& parts, std::string_view separator = ", ");
// Such as "1 path" or "2 paths".
std::string counted(std::int64_t count, const std::string& noun);
std::string lower_case(std::string_view text);
std::string_view trimmed(std::string_view text);

// A letter or underscore, then letters, digits and underscores.
bool is_name(std::string_view text);

// The first match of a regular expression, or of its first group if it has one. The pattern must be a literal.
// Text of over 1,000 bytes matches nothing.
std::optional<std::string_view> find_pattern(std::string_view text, const char* pattern);

// "did you mean 'K'? " for the candidate within a typing slip of `word`, or "".
std::string did_you_mean(std::string_view word, const std::vector<std::string>& candidates);

// The position of `name` in `names`, or -1.
int index_of(const std::vector<std::string>& names, std::string_view name);

}  // namespace brink
