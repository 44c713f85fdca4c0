#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "brink/study.hpp"
#include "host/input/model.hpp"
#include "host/input/scheme.hpp"

namespace brink {

enum class Precision { single, double_ };

inline const std::vector<std::string> precision_names = {"single", "double"};

inline constexpr double default_threshold = 1e-6;

struct Axis {
  std::string name;
  Place place;
  std::vector<double> values = {};
  bool logarithmic = false;
  bool is_range = false;  // typed as from, to and count
};

struct TimeSpan {
  double end = 100;
  double step = 0.01;
  double burn_in = 0;
  Place place = {};
};

// A search along one parameter.
struct SearchRange {
  Mention parameter;
  double from = 0;
  double to = 0;
  double tolerance = 0;
  int scan = 13;         // values tried at first
  double budget = 4e10;  // path-steps for each point of the other axes
};

struct BoundaryQuestion {
  SearchRange range;
  std::optional<double> risk = {};
  std::optional<Mention> species = {};  // whose risk
};

struct OptimumQuestion {
  SearchRange range;
  Mention maximize;
};

// The half-widths of 95% intervals that a sweep is to reach, step bias included.
struct Accuracy {
  struct OfColumn {
    Mention column;
    double error;
  };
  std::optional<double> of_averages = {};  // every time average and rate that `columns` leaves out
  std::vector<OfColumn> columns = {};
  double budget = 1e10;  // path-steps for each point
};

struct SimulateSettings {
  std::vector<std::int64_t> show = {};  // numbers of the paths to write whole; empty for the first few
  std::int64_t records = 1000;
  int bins = 60;
  std::vector<Mention> pair = {};
  bool logarithmic = false;
  Place place = {};
};

struct SpeciesThreshold {
  Mention species;
  double value;
};

// The keys that a study leaves out, and that brink may therefore choose. Until then they hold their defaults.
struct OpenKeys {
  bool step = true;
  bool end = true;
  bool threshold = true;
  bool scheme = true;
};

// A study with its model read and overridden, and every default filled in.
struct StudyData {
  Place place;
  std::string title = {};
  Model model = {};
  TimeSpan time = {};
  std::int64_t paths = 1024;
  std::uint64_t seed = 1;
  double threshold = default_threshold;
  std::vector<SpeciesThreshold> thresholds = {};  // in its place
  bool absorbs = false;                           // a species is zero from its first touch on
  Precision precision = Precision::single;
  std::string scheme_name = scheme_names[0];
  bool levy_areas = false;
  std::vector<Axis> axes = {};
  std::vector<Mention> invaders = {};
  std::optional<BoundaryQuestion> boundary = {};
  std::optional<OptimumQuestion> optimize = {};
  std::optional<Accuracy> accuracy = {};
  SimulateSettings simulate = {};
  OpenKeys open = {};
  std::vector<Mention> measure = {};  // the columns that a sweep fills; none for all

  // Whether this column is to be filled: x_mean also stands for x_mean_se, and the like.
  bool measures(const std::string& column) const;
  double threshold_of(const std::string& species) const;
  const Scheme& scheme() const { return scheme_named(scheme_name); }
};

// Such as x_mean, for itself and for x_mean_se.
std::string main_column_of(const std::string& column);

// Keys of a study that a model may also have as names, unlike those of study_keys(). A setting then means the
// name.
inline const std::vector<std::string> shared_keys = {"accuracy",   "jumps",        "impulses", "history",
                                                     "extinction", "correlations", "measure"};

// Reads everything in a study but its model.
void read_question(const Field& document, StudyData& study);

// 0.15000000000000002 becomes 0.15.
double tidied(double value);

// Evenly spaced values, or evenly spaced logarithms, rounded to the decimals that a person would type.
std::vector<double> spaced_values(double from, double to, std::int64_t count, bool logarithmic = false);

// Checks that every name in the study is declared once and means one thing. Parameters from `first_added` on
// come from the study, and must be used: otherwise they are misspellings.
void check_names(StudyData& study, std::size_t first_added);

}  // namespace brink
