#pragma once

#include <string>
#include <vector>

#include "host/scales/pilot.hpp"

namespace brink {

// What the pilot expects of the whole model over a grid, and what follows from that before any path is run: the
// settings that the study leaves open, and warnings of those that do not suit the model.
class Outlook {
 public:
  enum class Question {
    paths,  // on the study's own time grid
    sweep,  // the same, and with the invaders held rare as well
    risk,
    long_run  // no threshold counts, and the search chooses its times point by point
  };

  struct Sample {
    Point point;
    Scales scales;
  };

  Outlook(const StudyData& study, const Grid& grid, Question question);

  // With the choices made.
  const StudyData& study() const { return study_; }
  bool has_chosen_step() const { return has_chosen_step_; }
  const std::vector<std::string>& warnings() const { return warnings_; }
  const std::vector<std::string>& notes() const { return notes_; }
  const std::vector<Sample>& samples() const { return samples_; }
  // The sample that needs the shortest step, and the one that settles last.
  const Sample& fastest() const;
  const Sample& slowest() const;

  // If the step is more than this share of the fastest time scale.
  std::optional<std::string> long_step_warning(double step, double share) const;

 private:
  void choose_step(const Problem& problem, Question question);
  void choose_precision(const Problem& problem, Question question);
  void choose_threshold(const Problem& problem);
  void warn_of_threshold(const Problem& problem);
  void warn_of_noise_at_zero(const Problem& problem);
  void warn_of_rates_stopped_at_zero(const Problem& problem);

  StudyData study_;
  Grid grid_;
  bool has_chosen_step_ = false;
  std::vector<Sample> samples_;
  std::vector<std::string> warnings_;
  std::vector<std::string> notes_;
};

}  // namespace brink
