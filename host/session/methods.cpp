#include "host/session/methods.hpp"

#include <fmt/core.h>

#include <cmath>
#include <map>

#include "brink/run.hpp"
#include "host/support/text.hpp"

namespace brink {
namespace {

// Such as "0.01" or "0.005 to 0.02"; nothing if the column has no number.
std::string extent_of(const Table& table, const std::string& column) {
  double least = NAN;
  double most = NAN;
  for (const double value : table.has(column) ? table.column(column).numbers : std::vector<double>()) {
    least = std::fmin(least, value);
    most = std::fmax(most, value);
  }
  if (std::isnan(least)) return "";
  return least == most ? fmt::format("{:.7g}", least) : fmt::format("{:.7g} to {:.7g}", least, most);
}

std::string on_touching(const StudyData& study, const RunFacts& facts) {
  std::vector<std::string> levels;
  for (const auto& [species, value] : study.thresholds)
    levels.push_back(fmt::format("{:g} for `{}`", value, species.name));
  if (levels.size() < study.model.initial.size())
    levels.push_back(fmt::format("{:g}{}", facts.threshold, levels.empty() ? "" : " for any other"));
  return fmt::format(
      "A species counted as extinct once it touched the threshold of {}, between steps too, and {}.",
      join(levels), study.absorbs ? "was then held at zero" : "its path ran on unchanged");
}

std::string on_a_sweep(const StudyData& study, const RunFacts& facts, const Table& table) {
  const std::string steps = study.accuracy ? extent_of(table, "time.step") : fmt::format("{:g}", facts.step);
  return fmt::format(
      "At each of {}, {} paths ran to t = {:g} with a step of {}, and time averages began at t = {:g}. All "
      "points shared their "
      "random numbers, and averages used control variates where those helped. {} Standard errors cover "
      "sampling alone, and intervals for shares are Wilson's. {}",
      counted(static_cast<std::int64_t>(table.rows()), "point"), extent_of(table, "paths"), study.time.end,
      steps, study.time.burn_in, on_touching(study, facts),
      study.accuracy ? "The stated errors are 95% half-widths that include the step's bias, as measured by "
                       "runs at three steps."
                     : "The step's bias is not included in them.");
}

std::string on_a_search(const StudyData& study, const RunFacts& facts, const Table& table) {
  const bool is_risk = facts.command == "boundary" && study.boundary.value().risk;
  std::string text = "The maximum was located as a zero of the slope of the long-run average.";
  if (facts.command == "boundary")
    text =
        "The boundary was located as a zero of the invasion rate, the long-run growth rate of the invaders' "
        "logarithm while they are rare.";
  if (is_risk)
    text = fmt::format("The boundary was located where the chance of extinction by t = {:g} is {:g}. {}",
                       study.time.end, study.boundary.value().risk.value(), on_touching(study, facts));
  if (extent_of(table, "paths").empty()) return text;
  return text + fmt::format(
                    " The final rounds used {} paths to t = {}, with a finest step of {}, and the same noise "
                    "at two and four times that step. The "
                    "half-width of each 95% interval is the sum of the errors from sampling, the step{} and "
                    "interpolation, unless the signs on either side gave a narrower one.",
                    extent_of(table, "paths"), extent_of(table, "time_end"), extent_of(table, "time_step"),
                    is_risk ? "" : ", the burn-in");
}

}  // namespace

std::string methods_paragraph(const StudyData& study, const RunFacts& facts, const Table& main_table) {
  static const std::map<std::string, std::string> schemes = {
      {"log-milstein", "Milstein's scheme, in logarithms where a species' equation allows it"},
      {"second-order",
       "a predictor-corrector scheme of weak order up to two, in logarithms where a species' equation allows "
       "it"},
      {"milstein", "Milstein's scheme"},
      {"euler", "the Euler-Maruyama scheme"}};
  std::string text = fmt::format(
      "The {} equations were simulated with brink {} ({} back end, {} precision, Philox4x32-10 with seed {}), "
      "by {}. ",
      study.model.stratonovich ? "Stratonovich" : "Ito", version(), facts.backend, facts.precision, study.seed,
      schemes.contains(facts.scheme) ? schemes.at(facts.scheme) : facts.scheme);
  if (study.scheme().cuts_steps) text += "Steps were cut wherever a path moved too fast for them. ";
  if (study.model.switching) text += "Regimes switched at their exact times. ";
  if (facts.command == "sweep") {
    text += on_a_sweep(study, facts, main_table);
  } else if (facts.command == "simulate") {
    text += fmt::format(
        "{} ran to t = {:g} with a step of {:g}, and densities began at t = {:g}. {} Bands around the "
        "extinction curves are Wilson's 95% intervals.",
        counted(study.paths, "path"), study.time.end, facts.step, study.time.burn_in,
        on_touching(study, facts));
  } else if (facts.command == "outcomes" ||
             (facts.command == "boundary" && !study.boundary.value().risk && study.invaders.empty())) {
    text += fmt::format(
        "Survivors were deduced from the invasion graph, and a sample was checked by free runs. The step, "
        "horizon and paths of each invasion rate were chosen "
        "until its sign was clear by four standard errors plus the measured biases of step and burn-in, for "
        "{:.2g} path-steps in all. A border's interval either adds the 95% errors from "
        "sampling, the step, the burn-in and interpolation, or lies between two points whose outcomes were "
        "resolved.",
        facts.path_steps);
  } else {
    text += on_a_search(study, facts, main_table);
  }
  return text + "\n";
}

}  // namespace brink
