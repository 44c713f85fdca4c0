#pragma once

#include <deque>
#include <span>
#include <string>
#include <vector>

#include "host/estimate/prober.hpp"

namespace brink {

// Something that asks for probes, round after round, until it has its answer.
class Search {
 public:
  virtual ~Search() = default;

  // None once it has finished.
  virtual std::vector<Probe> next_probes() = 0;
  virtual void receive(std::span<const Reading> readings) = 0;

  // Before each round: its share of the simulator's width, which more paths can take up at no cost in time.
  void offer(double threads) { threads_ = threads; }

 protected:
  double threads() const { return threads_; }

 private:
  double threads_ = 0;
};

// Runs the searches to their ends, with each round's probes together.
void run_searches(const std::vector<Search*>& searches, const Prober& prober, const std::string& stage);

template <class OneSearch>
void run_all(std::deque<OneSearch>& all, const Prober& prober, const std::string& stage) {
  std::vector<Search*> searches;
  searches.reserve(all.size());
  for (OneSearch& one : all) searches.push_back(&one);
  run_searches(searches, prober, stage);
}

}  // namespace brink
