#pragma once

#include <functional>

#include "host/estimate/rounds.hpp"
#include "host/session/checks.hpp"

namespace brink {

// A transient that is slow beside the window hardly shows within it, and the pilot can miss one that only noise
// brings about. So every long-run value is tried again by a few paths that run 32 times as long.
class SettlingCheck : public Search {
 public:
  struct Subject {
    Effort effort;   // that gave the value
    double allowed;  // the change that would upset it; NaN if only its sign counts
    double wanted;   // the error that was asked for, beside which noise may be too small to hide anything
    bool is_hurried;
    std::function<Probe(const Effort&, std::uint32_t replicate)> rough_probe;
    std::function<bool(const std::vector<Probe>&)> pay_for;
  };

  explicit SettlingCheck(Subject subject) : subject_(std::move(subject)) {}

  // What it would ask for next, paid for or not.
  std::vector<Probe> planned_probes() const;
  std::vector<Probe> next_probes() override;
  void receive(std::span<const Reading> readings) override;

  bool is_finished() const { return is_finished_; }
  Check::Outcome outcome() const { return outcome_; }
  Cause cause() const { return cause_; }  // unless it passed
  // How far the longer run moved the value, if that alone failed the check; otherwise NaN.
  double shift() const { return shift_; }
  const Remarks& remarks() const { return remarks_; }

 private:
  void conclude(Check::Outcome outcome, Cause cause);

  Subject subject_;
  std::uint32_t paths_ = tuning::fewest_paths;
  int refinement_ = 0;
  bool is_finished_ = false;
  Check::Outcome outcome_ = Check::Outcome::not_run;
  Cause cause_ = Cause::budget;
  double shift_ = NAN;
  Remarks remarks_;
};

}  // namespace brink
