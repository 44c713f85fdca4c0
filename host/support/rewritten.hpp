#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace brink {

// Text made from other text. It remembers where each byte came from, so that errors can point at what was
// typed.
class Rewritten {
 public:
  explicit Rewritten(std::size_t source_size) : source_size_(source_size) {}

  void append(std::string_view piece, std::size_t source_position) {
    text_ += piece;
    origins_.resize(text_.size(), static_cast<std::uint32_t>(source_position));
  }
  void blank_out(std::size_t position) { text_[position] = ' '; }

  const std::string& text() const { return text_; }
  std::size_t origin(std::size_t position) const {
    return position < origins_.size() ? origins_[position] : source_size_;
  }

 private:
  std::size_t source_size_;
  std::string text_;
  std::vector<std::uint32_t> origins_;
};

}  // namespace brink
