#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace brink {

// XXH3, 128 bits. It tells apart builds, studies and damaged files; it is no defence against forgery.
using Digest = std::array<std::uint64_t, 2>;

Digest digest_of(std::string_view bytes);
std::string hex(const Digest& digest);

template <class T>
std::string_view bytes_of(const T* values, std::size_t count = 1) {
  return {reinterpret_cast<const char*>(values), count * sizeof(T)};
}

}  // namespace brink
