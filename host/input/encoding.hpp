#pragma once

#include <string>
#include <string_view>

namespace brink {

// A saved file as UTF-8, with \n for line ends and no byte-order mark. UTF-16 and UTF-32 are known by their
// mark, or else by the zero bytes of the first character. A file whose other bytes are never UTF-8 is
// Windows-1252, unless it reads like another alphabet. Throws InputError.
std::string decoded_text(std::string_view bytes, const std::string& file);

}  // namespace brink
