#include <nlohmann/json.hpp>
#include <vector>

#include "brink/errors.hpp"
#include "brink/study.hpp"
#include "host/input/field.hpp"
#include "host/input/settings.hpp"
#include "host/input/text_study.hpp"
#include "host/statistics/path_measures.hpp"
#include "host/support/files.hpp"
#include "host/support/text.hpp"
#include "tests/fuzz/targets.hpp"

namespace brink::fuzz {
namespace {

std::vector<std::string> take_settings(std::string_view& bytes) {
  constexpr std::string_view flag = "--set ";
  std::vector<std::string> settings;
  while (bytes.starts_with(flag) && bytes.find('\n') != std::string_view::npos) {
    const std::size_t end = bytes.find('\n');
    settings.emplace_back(bytes.substr(flag.size(), end - flag.size()));
    bytes.remove_prefix(end + 1);
  }
  return settings;
}

bool could_leave_the_folder(std::string_view bytes, const std::vector<std::string>& settings) {
  for (const std::string& setting : settings) {
    if (lower_case(key_of_setting(setting)) == "model") return true;
  }
  const std::string text = document_text(bytes, "study");
  Origins origins;
  const Json document =
      is_plain_text(text, "study") ? parse_plain_text(text, "study", origins) : parse_json(text, "study");
  const std::optional<Field> model = Field(document, {"fuzz", ""}).find("model");
  if (!model || !model->is_text()) return false;
  return model->text().find_first_of("/\\") != std::string::npos ||
         model->text().find("..") != std::string::npos;
}

// The first and last value of the first few axes, and the first of the others.
Grid corners_of(std::vector<Axis> axes) {
  constexpr std::size_t most_varied = 3;
  for (std::size_t i = 0; i < axes.size(); ++i) {
    std::vector<double>& values = axes[i].values;
    values = i < most_varied ? std::vector{values.front(), values.back()} : std::vector{values.front()};
  }
  return {std::move(axes)};
}

void prepare_run(const StudyData& data) {
  const Problem problem(data, corners_of(data.axes));
  problem.warnings();
  const Experiment experiment(problem, problem.equations, PathMeasures(problem.equations).measurements());
  const kernel::Plan plan = plan_for(data.time, data.seed, experiment.recipe());
  std::vector<double> rows;
  experiment.append_row(problem.parameters.grid().point(0), plan, rows);
  require(plan.steps > 0 && !rows.empty(), "a study that is accepted has work to do");
}

void require_reads_back(const Study& original) {
  try {
    Study::parse(original.to_json());
  } catch (const InputError& error) {
    require(false, std::string("a written study reads back, but ") + error.what());
  }
}

}  // namespace

bool study(std::string_view bytes) {
  static const TemporaryFolder scratch;
  const std::vector<std::string> settings = take_settings(bytes);
  try {
    if (could_leave_the_folder(bytes, settings)) return false;
    const Study parsed = Study::parse(bytes, settings, scratch.path());
    prepare_run(parsed.data());
    require_reads_back(parsed);
    return true;
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace brink::fuzz
