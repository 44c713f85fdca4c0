#pragma once

#include <string>

#include "host/input/study.hpp"

// Phrases that several commands share.

namespace brink {

// The study's title, or else its model's, or else its file.
std::string title_of(const StudyData& study);

// The equations in the plain notation, if some were typed in another.
std::string as_understood(const Model& model);

// What to tell a user whose paths fail.
std::string failure_advice(const StudyData& study, double step);
inline std::string failure_advice(const StudyData& study) { return failure_advice(study, study.time.step); }

}  // namespace brink
