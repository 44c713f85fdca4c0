#pragma once

#include <vector>

#include "host/search/search.hpp"

namespace brink {

// Finds the sign of a quantity all along a range, with few paths wherever few will do.
class Scan : public Search {
 public:
  struct Station {
    double value;
    Effort effort;
    Reading reading = {};
    bool is_checked = false;  // for the biases of step and burn-in
    int attempts = 0;
    int failures = 0;
  };

  // Two stations of opposite sign, or a stretch whose sign could not be told.
  struct Bracket {
    const Station* low;
    const Station* high;
    bool is_crossing;
  };

  Scan(Line& line, const std::vector<double>& values);

  std::vector<Probe> next_probes() override;
  void receive(std::span<const Reading> readings) override;

  Line& line() const { return line_; }

  const std::vector<Station>& stations() const { return stations_; }
  std::vector<Bracket> brackets() const;
  // The station of doubtful sign in a bracket that is worst off, if there is one.
  const Station* doubt_in(const Bracket& bracket) const;
  // A station on whose sign a verdict rests, but whose biases were never measured.
  const Station* unchecked() const;
  // The estimates at the first values, from the first round.
  const std::vector<Estimate>& first_look() const { return first_look_; }

 private:
  int sign_at(std::size_t i) const { return i < stations_.size() ? stations_[i].reading.sign() : 0; }
  bool is_nearest_to_zero(std::size_t i) const;
  bool needs_check(std::size_t i) const;
  bool is_in_doubt(std::size_t i) const;
  bool has_found_its_peak() const;
  std::optional<Effort> next_effort(const Station& station) const;
  void look_into_dips();
  std::vector<Probe> widened(const std::vector<Probe>& probes);

  Line& line_;
  bool is_first_ = true;
  std::vector<Station> stations_;
  std::vector<Estimate> first_look_;
  std::vector<std::pair<std::size_t, Effort>> asked_;
};

}  // namespace brink
