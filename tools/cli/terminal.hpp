#pragma once

#include "brink/run.hpp"

namespace brink::cli {

// Options that print warnings to stderr, draw progress there if it is a terminal, and stop on SIGINT or
// SIGTERM.
RunOptions terminal_options();

// Call before printing anything else.
void erase_progress();

void print_error(const std::string& message);

}  // namespace brink::cli
