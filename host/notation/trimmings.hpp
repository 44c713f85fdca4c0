#pragma once

#include <string>
#include <string_view>

// What a page has around its mathematics.
namespace brink {

// The text with blanks in place of its comments, environments and rules, so that all else keeps its position.
std::string without_trimmings(std::string_view block);

// A statement without its closing punctuation, its label and its range of time.
std::string_view without_ending(std::string_view line);

// The label or citation that ends a line, such as (2.1), (S1) or [12]. Empty if there is none.
struct Label {
  std::string_view text = {};
  bool is_set_off = false;  // by a gap or punctuation, or by standing alone
};
Label label_of(std::string_view line);

// Whether the % at this place follows a number as in 30%, and so may start no comment.
bool is_per_cent(std::string_view text, std::size_t at);

}  // namespace brink
