#pragma once

#include "tests/support/fixtures.hpp"

namespace brink::test {

inline double half_width_of(const Table& table, const std::string& parameter, int row = 0) {
  return (table.number(parameter + "_hi", row) - table.number(parameter + "_lo", row)) / 2;
}

// A 95% interval misses one time in twenty, so the test is on the standard error that the interval implies.
inline void expect_found_near(const Result& result, const std::string& parameter, double expected, int row = 0,
                              double digits = 0) {
  const Table& table = result.tables.at(0);
  ASSERT_EQ(table.text("status", row), "found") << result.summary;
  EXPECT_NEAR(table.number(parameter, row), expected,
              half_width_of(table, parameter, row) * sigmas / 1.96 + digits)
      << result.summary;
}

}  // namespace brink::test
