#pragma once

#include "brink/table.hpp"
#include "host/input/study.hpp"

namespace brink {

// Refuses a name in the study's `measure` that is no result among these columns.
void check_measure(const StudyData& study, const Table& table);

// Empties the results that it does not name.
void empty_what_is_not_measured(const StudyData& study, Table& table);

}  // namespace brink
