#pragma once

#include <deque>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "host/search/line.hpp"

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

// The study's axes but the searched parameter, and then a sample of that parameter's range as the last axis.
Grid grid_for_search(const StudyData& study, const SearchRange& range);

// Calls `search` for the lines of a grid, as many at a time as fill a device without filling memory.
void for_many_lines_at_once(
    const StudyData& study, const Grid& grid, const SearchRange& range, const Prober& prober,
    const std::function<void(std::vector<Line>& lines, const std::string& stage)>& search);

// For searching along the last axis of the grid.
double usual_path_steps(const Grid& grid);

// The grid without its last axis.
Grid lines_of(const Grid& grid);

}  // namespace brink
