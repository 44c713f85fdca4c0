#pragma once

#include "brink/run.hpp"

// What --events writes for other programs to read: a JSON object on each line. See docs/reference.md.

namespace brink::cli {

// Appends to the file. Until this is called, the others do nothing. All throw RunError if they cannot write.
void open_events(const std::filesystem::path& file);

void log_message(const char* kind, const std::string& text);
void log_progress(const Progress& progress);
void log_result(const Result& result);

}  // namespace brink::cli
