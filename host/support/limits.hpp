#pragma once

#include <cstddef>
#include <cstdint>

// Input past these limits is refused before any work starts. docs/limits.md lists them.
namespace brink::limits {

inline constexpr std::size_t file_bytes = 8U << 20U;
inline constexpr std::size_t file_values = 500'000;
inline constexpr std::size_t name_length = 200;  // in bytes; also of any key
inline constexpr int nesting = 64;               // of JSON values, and of brackets in a formula
inline constexpr std::size_t formula_length = 20'000;
inline constexpr std::size_t definitions = 2'000;  // parameters; also equations and helpers
inline constexpr int expression_depth = 400;       // after helpers are put in
inline constexpr std::size_t expression_size = 4'000'000;
inline constexpr std::size_t simplification_work = 50'000'000;  // terms and factors collected
// Numbers, names and operations in formulas, counting each regime and patch that reads them.
inline constexpr std::size_t formula_parts = 2'000'000;
inline constexpr std::size_t kernel_operations = 1'000'000;
inline constexpr int species = 4096;  // counting each patch
inline constexpr int noises = 4096;
inline constexpr int patches = 2048;
inline constexpr int links = 100'000;  // between patches, for each species
inline constexpr int regimes = 64;
inline constexpr double jumps_per_step = 100;       // also impulses
inline constexpr std::size_t events = 4096;         // jump processes and impulses, counting each patch
inline constexpr std::size_t listed_values = 1000;  // times of an impulse, or values of a mark
inline constexpr int steps_of_delay = 1'000'000;
inline constexpr int shape_of_a_delay = 200;
inline constexpr std::int64_t points = 10'000'000;
inline constexpr double grid_operations = 2e9;  // to work out the parameters at every point
inline constexpr std::int64_t table_cells = 250'000'000;
inline constexpr std::int64_t steps = 1'000'000'000;
inline constexpr std::int64_t paths = 2'000'000'000;

inline constexpr std::size_t pasted_bytes = 200'000;  // of formulas that are not in the plain notation
inline constexpr std::size_t species_in_outcomes = 32;
inline constexpr std::size_t communities = 256;     // at one point
inline constexpr std::int64_t lifetimes = 200'000;  // points times species; each takes a kilobyte of tallies
inline constexpr std::int64_t points_of_outcomes = 250'000;

}  // namespace brink::limits
