#pragma once

#include "host/input/text_document.hpp"

namespace brink {

// A line `key: value` of a plain-text study.
struct TextSetting {
  std::string key;
  std::string_view value;
  Place place;
};

void read_setting(const TextSetting& setting, TextDocument& document);

}  // namespace brink
