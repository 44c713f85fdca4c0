#pragma once

#include "brink/table.hpp"
#include "host/input/study.hpp"
#include "host/output/run_record.hpp"

namespace brink {

// What a paper should say of a run, in Markdown. It holds no text of the user's but names, in code spans.
std::string methods_paragraph(const StudyData& study, const RunFacts& facts, const Table& main_table);

}  // namespace brink
