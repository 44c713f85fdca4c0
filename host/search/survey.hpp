#pragma once

#include <vector>

#include "host/search/search.hpp"

namespace brink {

// Finds the heights along a line, and from them the stretches in which the highest peak could lie. It looks at
// the line's even scan, and also wherever the pilot expects a peak that the scan would step over, as just
// before a species' extinction.
class Survey : public Search {
 public:
  explicit Survey(Line& line);

  std::vector<Probe> next_probes() override;
  void receive(std::span<const Reading> readings) override;

  std::vector<Estimate> even_scan() const;
  // Each run of values that could be the best, with one more on either side.
  std::vector<std::vector<double>> contenders() const;

 private:
  double margin() const;
  bool contends(std::size_t i) const;

  Line& line_;
  std::vector<double> values_;
  std::vector<Reading> heights_;
  std::vector<Effort> efforts_;
  std::vector<std::size_t> asked_;
  int rounds_ = 0;
};

// For heights from the same paths.
bool is_clearly_above(const Reading& high, const Reading& low, double margin);
std::size_t highest_of(std::span<const Reading> heights);

}  // namespace brink
