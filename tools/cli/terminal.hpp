#pragma once

#include "brink/run.hpp"

namespace brink::cli {

// Options that print warnings to stderr, draw progress there if it is a terminal, and stop on SIGINT or
// SIGTERM.
RunOptions terminal_options();

// Call before printing anything else.
void erase_progress();

void print_error(const std::string& message);

// For the other ranks of a cluster, which end when their leader has saved its work.
void leave_stopping_to_the_leader();

}  // namespace brink::cli
