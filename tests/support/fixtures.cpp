#include "tests/support/fixtures.hpp"
#include "host/backend/cuda_toolkit.hpp"

namespace brink::test {
namespace {

Measurements traced_and_coupled(const Equations& equations) {
  Measurements measurements = PathMeasures(equations).measurements();
  measurements.records_frames = measurements.coupled = true;
  return measurements;
}

}  // namespace

void require_gpu() {
  try {
    cuda_devices();
  } catch (const RunError& error) {
    if (!environment("BRINK_REQUIRE_GPU").empty()) GTEST_FAIL() << error.what();
    GTEST_SKIP() << error.what();
  }
}

void EmulatedCuda::SetUp() {
  require_gpu();
  if (IsSkipped() || HasFailure()) return;
  if (cuda_devices()[0]->name().find("emulator") == std::string::npos)
    GTEST_SKIP() << "this needs the emulator";
}

void OnBackend::SetUp() {
  if (GetParam() == "cuda") require_gpu();
}

Table OnBackend::swept(const std::string& json, const std::vector<std::string>& settings) {
  const Result result = sweep(Study::parse(json, settings), options());
  EXPECT_THAT(result.summary, HasSubstr("on the " + GetParam() + " back end"));
  return result.table("sweep");
}

void expect_estimate(const Table& table, const std::string& column, double expected, double bias, int row) {
  EXPECT_NEAR(table.number(column, row), expected, sigmas * table.number(column + "_se", row) + bias) << column;
}

std::string refusal_of(const std::function<void()>& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "no error";
}

Rig::Rig(const std::string& backend, const std::string& json, const std::vector<std::string>& settings,
         const std::function<void(Recipe&)>& tamper)
    : study_(Study::parse(json, settings)),
      problem_(study_.data(), {}),
      experiment_(problem_, problem_.equations, traced_and_coupled(problem_.equations)),
      backend_(open_exactly(backend, 0)) {
  Recipe used = experiment_.recipe();
  if (tamper) tamper(used);
  kernel_ = backend_.devices[0]->compile(used);
}

Task Rig::task(int paths, int coarsening) const {
  TimeSpan time = study_.data().time;
  time.step *= coarsening;
  Task result{plan_for(time, study_.data().seed, recipe(), coarsening), {}, 1, 0, paths};
  experiment_.append_row({}, result.plan, result.rows);
  return result;
}

std::vector<double> Rig::finals(const Task& task, int column) const {
  const std::unique_ptr<Ensemble> ensemble = kernel_->start(task, task.plan.steps, no_pulse);
  ensemble->record(1);
  ensemble->record(1);
  return ensemble->values(column);
}

void Workspace::write(const std::string& name, const std::string& text) const {
  std::filesystem::create_directories((*this / name).parent_path());
  write_file(*this / name, text);
}

std::string Workspace::read(const std::string& name) const {
  const std::optional<std::string> text = read_file(*this / name);
  EXPECT_TRUE(text.has_value()) << name << " is missing";
  return text.value_or("");
}

ProcessResult Workspace::brink(const std::vector<std::string>& arguments,
                               const std::vector<std::string>& before) const {
  std::vector<std::string> command = {"env"};
  command.insert(command.end(), before.begin(), before.end());
  command.emplace_back(BRINK_PROGRAM);
  command.insert(command.end(), arguments.begin(), arguments.end());
  return run_process(command, folder_.path());
}

}  // namespace brink::test
