#pragma once

#include <string>

#include "host/search/crossings.hpp"

namespace brink {

// One row of a search's result.
struct Verdict {
  enum class Status { found, unresolved, persists, dies, edge };

  Status status = Status::unresolved;
  Crossing crossing = {};      // its limit is the cause, if unresolved
  TimeSpan time = {NAN, NAN};  // of the runs that gave the interval
  double trouble_at = NAN;     // the value at which an unresolved search was held up
  bool lacks_check = false;    // unresolved since a check could not be paid for

  const std::string& status_name() const;
};

// The only place where findings become a status. Unless both checks ran and passed, the one row is unresolved
// over the line's whole range. An interval is found if it is within twice the tolerance.
std::vector<Verdict> judge(const Findings& findings, double tolerance);

}  // namespace brink
