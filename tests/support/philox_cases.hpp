#pragma once

#include <array>
#include <cstdint>
#include <vector>

namespace brink::test {

using Words = std::array<std::uint32_t, 4>;

struct PhiloxCase {
  std::uint64_t seed;
  std::uint64_t block;
  std::uint32_t path;
  std::uint32_t stream;
  Words words;
};

// The known answers for Philox4x32-10 that Random123 publishes, with key and counter in brink's layout.
inline const std::vector<PhiloxCase> published_philox = {
    {0, 0, 0, 0, {0x6627e8d5, 0xe169c58d, 0xbc57ac4c, 0x9b00dbd8}},
    {~0ULL, ~0ULL, ~0U, ~0U, {0x408f276d, 0x41c83b0e, 0xa20bc7c6, 0x6d5451fd}},
    {0x299f31d0a4093822,
     0x85a308d3243f6a88,
     0x13198a2e,
     0x03707344,
     {0xd16cfe09, 0x94fdcceb, 0x5001e420, 0x24126ea1}}};

}  // namespace brink::test
