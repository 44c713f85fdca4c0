#pragma once

#include <string>

#include "host/problem/problem.hpp"

// Phrases that several commands share.

namespace brink {

// The study's title, or else its model's, or else its file.
std::string title_of(const StudyData& study);

// Notes on how the study was read: the lines that were joined, the equations that were not in the plain
// notation, and the values that were not plain numbers.
std::vector<std::string> as_understood(const Problem& problem);

// A line for each parameter and start, with its value and where that came from; or only for those that were
// worked out.
std::vector<std::string> values_beside_sources(const Problem& problem, bool only_worked_out);

// What to tell a user whose paths fail.
std::string failure_advice(const StudyData& study, double step);
inline std::string failure_advice(const StudyData& study) { return failure_advice(study, study.time.step); }

}  // namespace brink
