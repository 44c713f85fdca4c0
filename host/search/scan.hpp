#pragma once

#include <vector>

#include "host/search/search.hpp"

namespace brink {

// Finds the sign of a criterion all along a range, with few paths wherever few will do.
class Scan : public Search {
 public:
  struct Station {
    double value;
    Effort effort;
    Reading reading = {};
    bool is_checked = false;  // for the biases of step and burn-in
    int attempts = 0;
  };

  // Two stations of opposite sign, or a stretch whose sign could not be told.
  struct Bracket {
    const Station* low;
    const Station* high;
    bool is_crossing;
  };

  // With `until_descent`, it stops as soon as a positive station is followed by a negative one.
  Scan(Line& line, const Criterion& criterion, const std::vector<double>& values, bool until_descent = false);

  std::vector<Probe> next_probes() override;
  void receive(std::span<const Reading> readings) override;

  Line& line() const { return line_; }
  const Criterion& criterion() const { return criterion_; }
  const std::vector<Station>& stations() const { return stations_; }
  std::vector<Bracket> brackets() const;
  // The estimates at the first values, from the first round.
  const std::vector<Estimate>& first_look() const { return first_look_; }

 private:
  int sign_at(std::size_t i) const { return i < stations_.size() ? stations_[i].reading.sign() : 0; }
  bool is_nearest_to_zero(std::size_t i) const;
  std::vector<bool> doubtful_stations() const;
  void look_into_dips();

  Line& line_;
  const Criterion& criterion_;
  bool until_descent_;
  std::vector<Station> stations_;
  std::vector<Estimate> first_look_;
  std::vector<std::pair<std::size_t, Probe>> asked_;
};

}  // namespace brink
