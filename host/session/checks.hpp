#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "host/output/run_record.hpp"

namespace brink {

// One test of whether a number can be trusted.
struct Check {
  enum class Kind { step, settling, free_run, sample, invariant, paths, search };
  enum class Outcome { not_run, failed, passed };

  Kind kind;
  Outcome outcome = Outcome::not_run;
  std::string reason = {};  // for a user, unless it passed

  static Check passed(Kind kind) { return {kind, Outcome::passed}; }
  static Check failed(Kind kind, std::string reason) { return {kind, Outcome::failed, std::move(reason)}; }
  static Check not_run(Kind kind, std::string reason) { return {kind, Outcome::not_run, std::move(reason)}; }
  bool has_passed() const { return outcome == Outcome::passed; }
};

// A run's checks. Those that differ in nothing but their numbers are counted under the first.
class CheckLog {
 public:
  void add(const Check& check);

  // In the order of their first appearance.
  const std::vector<CheckCount>& counts() const { return counts_; }
  // The reasons of those with this outcome, each with how often it came.
  std::vector<std::string> reasons(Check::Outcome outcome) const;

 private:
  std::vector<CheckCount> counts_;
  std::map<std::tuple<Check::Kind, Check::Outcome, std::string>, std::size_t> places_;
};

}  // namespace brink
