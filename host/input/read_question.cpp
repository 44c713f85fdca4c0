#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "host/input/field.hpp"
#include "host/input/study.hpp"
#include "host/support/limits.hpp"
#include "host/support/text.hpp"

namespace brink {
namespace {

// run.json writes out what brink chose, and lists it again under run.chosen. Such a value is still brink's to
// choose, unless it has been changed since.
bool was_chosen(const Field& document, const std::string& key, const Field& value) {
  const auto run = document.find("run");
  const auto chosen = run && run->is_object() ? run->find("chosen") : std::nullopt;
  const auto recorded = chosen && chosen->is_object() ? chosen->find(key) : std::nullopt;
  if (!recorded || value.place().file != document.place().file) return false;
  return key == "scheme" ? recorded->text() == value.text() : recorded->number() == value.number();
}

// A sweep's own step and threshold stay as they were, so that its record replays any of its paths.
bool records_a_fixed_grid(const Field& document) {
  const auto run = document.find("run");
  const auto command = run && run->is_object() ? run->find("command") : std::nullopt;
  if (!command || !command->is_text()) return false;
  return (command->text() == "sweep" && !document.find("accuracy")) || command->text() == "simulate";
}

TimeSpan read_time(const Field& document, const Field& field, OpenKeys& open) {
  field.allow_keys({"end", "step", "burn_in"});
  TimeSpan time{.place = field.place()};
  if (const auto end = field.find("end")) {
    time.end = end->positive_number();
    open.end = was_chosen(document, "end", *end) && time.end == TimeSpan().end;
  }
  if (const auto step = field.find("step")) {
    time.step = step->positive_number();
    open.step = was_chosen(document, "step", *step) && !records_a_fixed_grid(document);
  }
  if (const auto burn_in = field.find("burn_in")) {
    time.burn_in = burn_in->number();
    if (time.burn_in < 0 || time.burn_in >= time.end) {
      burn_in->fail(fmt::format("expected a time from 0 to below time.end, which is {}; found {}", time.end,
                                time.burn_in));
    }
  }
  if (!open.step && time.end / time.step > static_cast<double>(limits::steps)) {
    field.fail(
        fmt::format("end/step is {:.3g} steps, past the limit of {}; lengthen the step or shorten the run",
                    time.end / time.step, limits::steps));
  }
  if (open.step) time.step = TimeSpan().step;
  return time;
}

void read_thresholds(const Field& document, const Field& field, StudyData& study) {
  const auto size_of = [](const Field& value) {
    if (value.number() < 0) value.fail("a population cannot be negative; give 0 or more, such as 1e-6");
    return value.number();
  };
  if (field.is_object()) {
    for (const auto& [name, value] : field.named_entries())
      study.thresholds.push_back({{name, value.place()}, size_of(value)});
    study.open.threshold = study.thresholds.empty();
    return;
  }
  study.threshold = size_of(field);
  study.open.threshold = was_chosen(document, "extinction_threshold", field) &&
                         (study.threshold == default_threshold || !records_a_fixed_grid(document));
  if (study.open.threshold) study.threshold = default_threshold;
}

Axis read_axis(const std::string& name, const Field& field, std::int64_t points_so_far) {
  const auto check_count = [&](std::int64_t count) {
    if (count * points_so_far <= limits::points) return;
    field.fail(fmt::format("this makes {} points, past the limit of {}; use fewer values, or split the study",
                           count * points_so_far, limits::points));
  };
  Axis axis{name, field.place()};
  if (!field.is_object()) {
    for (const Field& item : field.one_or_more()) axis.values.push_back(item.number());
    if (axis.values.empty()) field.fail("the list is empty; give at least one value");
    check_count(std::ssize(axis.values));
    return axis;
  }
  field.allow_keys({"from", "to", "count", "log"});
  if (const auto log = field.find("log")) axis.logarithmic = log->flag();
  const double from = axis.logarithmic ? field.at("from").positive_number() : field.at("from").number();
  const double to = axis.logarithmic ? field.at("to").positive_number() : field.at("to").number();
  const std::int64_t count = field.at("count").integer(1, limits::points);
  check_count(count);
  axis.values = spaced_values(from, to, count, axis.logarithmic);
  axis.is_range = true;
  return axis;
}

std::vector<Axis> read_axes(const Field& field) {
  std::vector<Axis> axes;
  std::int64_t points = 1;
  for (const auto& [name, values] : field.named_entries()) {
    axes.push_back(read_axis(name, values, points));
    points *= std::ssize(axes.back().values);
  }
  return axes;
}

Mention read_mention(const Field& field) { return {field.name(), field.place()}; }

SearchRange read_search_range(const Field& field, std::vector<std::string> own_keys) {
  own_keys.insert(own_keys.end(), {"parameter", "from", "to", "tolerance", "scan", "budget"});
  field.allow_keys(own_keys);
  SearchRange range{read_mention(field.at("parameter")), field.at("from").number(), field.at("to").number()};
  if (range.to <= range.from || !std::isfinite(range.to - range.from)) {
    field.at("to").fail(fmt::format("the range from {} to {} is empty; 'to' must be greater than 'from'",
                                    range.from, range.to));
  }
  constexpr double default_share_of_range = 0.005;
  const auto tolerance = field.find("tolerance");
  range.tolerance = tolerance ? tolerance->positive_number() : (range.to - range.from) * default_share_of_range;
  constexpr int longest_scan = 1001;
  if (const auto scan = field.find("scan")) range.scan = static_cast<int>(scan->integer(3, longest_scan));
  if (const auto budget = field.find("budget")) range.budget = budget->positive_number();
  return range;
}

BoundaryQuestion read_boundary(const Field& field) {
  BoundaryQuestion question{read_search_range(field, {"risk", "species"})};
  if (const auto risk = field.find("risk")) {
    question.risk = risk->positive_number();
    if (question.risk >= 1) risk->fail("expected a chance between 0 and 1; write 0.05 for 5%");
  }
  if (const auto species = field.find("species")) {
    if (!question.risk) species->fail("'species' goes with 'risk'; for an invasion boundary, list 'invaders'");
    question.species = read_mention(*species);
  }
  return question;
}

Accuracy read_accuracy(const Field& field) {
  if (!field.is_object()) return {field.positive_number()};
  Accuracy accuracy;
  for (const auto& [name, value] : field.named_entries()) {
    if (lower_case(name) == "budget") {
      accuracy.budget = value.positive_number();
    } else if (lower_case(name) == "averages") {
      accuracy.of_averages = value.positive_number();
    } else {
      accuracy.columns.push_back({{name, value.place()}, value.positive_number()});
    }
  }
  if (!accuracy.of_averages && accuracy.columns.empty())
    field.fail(R"(say what is to be how accurate, as in {"y_mean": 0.001} or {"averages": 0.001})");
  return accuracy;
}

SimulateSettings read_simulate(const Field& field) {
  field.allow_keys({"show", "records", "bins", "pair", "log"});
  SimulateSettings settings{.place = field.place()};
  if (const auto show = field.find("show")) {
    for (const Field& path : show->one_or_more()) settings.show.push_back(path.integer(0, limits::paths - 1));
  }
  if (const auto records = field.find("records")) settings.records = records->integer(1, limits::steps);
  constexpr int most_bins = 1000;
  if (const auto bins = field.find("bins")) settings.bins = static_cast<int>(bins->integer(2, most_bins));
  if (const auto pair = field.find("pair")) {
    settings.pair = read_mentions(*pair);
    if (settings.pair.size() != 2) pair->fail(R"(expected two species, such as ["x", "y"])");
  }
  if (const auto log = field.find("log")) settings.logarithmic = log->flag();
  return settings;
}

}  // namespace

const std::vector<std::string>& study_keys() {
  static const std::vector<std::string> keys = {
      "format",   "title",    "model",    "parameters", "initial",    "switching", "patches",
      "time",     "paths",    "seed",     "precision",  "scheme",     "sweep",     "extinction_threshold",
      "invaders", "boundary", "optimize", "simulate",   "levy_areas", "run",       "$schema"};
  return keys;
}

std::string main_column_of(const std::string& column) {
  return std::string(
      find_pattern(column, "^(.+_(?:mean|final|extinct|lifetime|rate))_(?:se|lo|hi|error)$").value_or(column));
}

bool StudyData::measures(const std::string& column) const {
  const auto names_it = [main = measure.empty() ? "" : main_column_of(column)](const Mention& one) {
    return main_column_of(one.name) == main;
  };
  return measure.empty() || std::ranges::any_of(measure, names_it);
}

double StudyData::threshold_of(const std::string& species) const {
  const auto own =
      std::ranges::find(thresholds, species, [](const SpeciesThreshold& one) { return one.species.name; });
  return own == thresholds.end() ? threshold : own->value;
}

double tidied(double value) {
  constexpr int digits = 14;
  std::array<char, 32> text{};
  const auto printed = std::to_chars(text.begin(), text.end(), value, std::chars_format::scientific, digits);
  std::from_chars(text.begin(), printed.ptr, value);
  return value;
}

std::vector<double> spaced_values(double from, double to, std::int64_t count, bool logarithmic) {
  std::vector<double> values(count, from);
  for (std::int64_t i = 1; i < count; ++i) {
    const double share = static_cast<double>(i) / static_cast<double>(count - 1);
    const double value = logarithmic ? from * std::pow(to / from, share) : std::lerp(from, to, share);
    const bool is_rounded_zero = !logarithmic && std::abs(value) < 1e-15 * std::abs(to - from);
    values[i] = is_rounded_zero ? 0 : tidied(value);
  }
  if (count > 1) values.back() = to;
  return values;
}

void read_question(const Field& document, StudyData& study) {
  study.time.place = {study.place.file, "time"};
  study.simulate.place = {study.place.file, "simulate"};
  if (const auto title = document.find("title")) study.title = title->text();
  if (const auto time = document.find("time")) study.time = read_time(document, *time, study.open);
  if (const auto paths = document.find("paths")) study.paths = paths->integer(1, limits::paths);
  if (const auto seed = document.find("seed")) study.seed = seed->unsigned_integer();
  if (const auto threshold = document.find("extinction_threshold"))
    read_thresholds(document, *threshold, study);
  if (const auto extinction = document.find("extinction"))
    study.absorbs = extinction->choice({"continue", "absorb"}) == 1;
  if (const auto precision = document.find("precision")) {
    study.precision = static_cast<Precision>(precision->choice(precision_names));
  }
  if (const auto scheme = document.find("scheme")) {
    const std::string& name = scheme_names[scheme->choice(scheme_names)];
    study.open.scheme = was_chosen(document, "scheme", *scheme);
    if (!study.open.scheme) study.scheme_name = name;
  }
  if (const auto areas = document.find("levy_areas")) {
    study.levy_areas = areas->flag();
    if (study.levy_areas && !study.scheme().has_iterated_integrals) {
      areas->fail("the scheme " + study.scheme_name +
                  " has no use for Levy areas; choose log-milstein or milstein");
    }
  }
  if (const auto sweep = document.find("sweep")) study.axes = read_axes(*sweep);
  if (const auto invaders = document.find("invaders")) {
    study.invaders = read_mentions(*invaders);
    if (study.invaders.empty())
      invaders->fail("the list is empty; name at least one species, or leave the key out");
  }
  if (const auto boundary = document.find("boundary")) study.boundary = read_boundary(*boundary);
  if (const auto optimize = document.find("optimize")) {
    SearchRange range = read_search_range(*optimize, {"maximize"});
    study.optimize = {std::move(range), read_mention(optimize->at("maximize"))};
  }
  if (const auto accuracy = document.find("accuracy")) study.accuracy = read_accuracy(*accuracy);
  if (const auto measure = document.find("measure")) {
    study.measure = read_mentions(*measure);
    if (study.measure.empty())
      measure->fail("the list is empty; name at least one column, or leave the key out");
  }
  if (const auto simulate = document.find("simulate")) study.simulate = read_simulate(*simulate);
}

}  // namespace brink
