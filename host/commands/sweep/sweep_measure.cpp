#include "host/commands/sweep/sweep_measure.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "host/commands/sweep/sweep_accuracy.hpp"
#include "host/support/text.hpp"

namespace brink {
namespace {

bool is_a_result(const StudyData& study, const std::string& column) {
  return index_of(names_of(study.axes), column) < 0 && index_of({"paths", "failed", step_column}, column) < 0;
}

}  // namespace

void check_measure(const StudyData& study, const Table& table) {
  std::vector<std::string> known;
  for (const Column& column : table.columns) {
    if (!study.measure.empty() && is_a_result(study, column.name) && main_column_of(column.name) == column.name)
      known.push_back(column.name);
  }
  for (const auto& [name, place] : study.measure) {
    if (index_of(known, main_column_of(name)) < 0)
      place.fail(fmt::format("this sweep has no column '{}' to measure; {}It has: {}.", name,
                             did_you_mean(name, known), join(known)));
  }
}

void empty_what_is_not_measured(const StudyData& study, Table& table) {
  for (Column& column : table.columns) {
    if (!study.measures(column.name) && is_a_result(study, column.name)) std::ranges::fill(column.numbers, NAN);
  }
}

}  // namespace brink
