#pragma once

#include <set>
#include <string>
#include <string_view>

// The words around values, as in "where r = 0.5 is the growth rate and K = 10". A name in `defined` is never
// prose.
namespace brink {

// Whether this is words alone, with one such as "the" or "where" among them.
bool is_prose(std::string_view text, const std::set<std::string>& defined);

// What leads up to a left side: a bullet, a label or words.
struct Lead {
  std::size_t length = 0;
  bool is_sure = true;  // that it changes nothing, as "where" does and "half" would not
};
Lead lead_of(std::string_view left_side, const std::set<std::string>& defined);

// The words after a value that only describe it, to the end of the text. Empty if there are none.
std::string_view gloss_of(std::string_view right_side, const std::set<std::string>& defined);

}  // namespace brink
