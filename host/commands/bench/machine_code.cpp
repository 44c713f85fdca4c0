#include "host/commands/bench/machine_code.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <sstream>

#include "host/backend/cuda_toolkit.hpp"
#include "host/commands/bench/workload.hpp"
#include "host/estimate/path_simulators.hpp"
#include "host/support/files.hpp"
#include "host/support/process.hpp"
#include "host/support/text.hpp"
#include "host/support/threads.hpp"

namespace brink {
namespace {

// From NVIDIA's data sheets and CUDA programming guide, with the boost clock. The H100 is the SXM5.
struct Card {
  const char* name;
  int architecture;
  int multiprocessors;
  double hertz;
  int resident_threads;  // on one multiprocessor, as is the next
  int floats_in_a_cycle;
};
constexpr std::array cards = {Card{"T4", 75, 40, 1.59e9, 1024, 64}, Card{"A100", 80, 108, 1.41e9, 2048, 64},
                              Card{"H100", 90, 132, 1.98e9, 2048, 128}};

std::string tool_of_nvidia(const std::string& name) {
  if (const auto found = find_program(name)) return *found;
  if (const auto found = find_among(cuda_folders(cuda_versions[0]), {"bin/" + name})) return *found;
  throw RunError(name + " was not found; pip install nvidia-cuda-nvdisasm nvidia-cuda-cuobjdump brings it");
}

std::string output_of(const std::vector<std::string>& command) {
  const ProcessResult result = run_process(command);
  if (result.status != 0) throw RunError(fmt::format("{} failed: {}", command[0], trimmed(result.output)));
  return result.output;
}

// Each quarter of a multiprocessor has 16,384 registers, which a warp takes in eights for each thread.
double occupancy_with(int registers, const Card& card) {
  const int warps = 16384 / (32 * ((registers + 7) / 8 * 8));
  return std::min(1.0, 4.0 * warps * 32 / card.resident_threads);
}

MachineCode measured(const std::string& name, const Recipe& recipe, CudaVariant variant, const Card& card) {
  const std::string disassembler = tool_of_nvidia("nvdisasm");
  const std::string dumper = tool_of_nvidia("cuobjdump");
  const std::string code = any_cuda_toolkit().machine_code(recipe, variant, card.architecture);
  if (!code.starts_with("\177ELF")) throw RunError("NVRTC gave no machine code, as under an emulator");
  const TemporaryFolder folder;
  const std::string file = folder.path() / "model.cubin";
  write_file(file, code);
  const StepLoop loop = step_loop_in(output_of({disassembler, "-c", file}));
  const std::string usage = output_of({dumper, "-res-usage", file});
  const std::size_t place = usage.find("REG:");
  if (loop.instructions == 0 || place == std::string::npos)
    throw RunError("the machine code could not be read");
  const int registers = std::stoi(usage.substr(place + 4));

  // One turn of the loop uses up whole blocks of four normals. In a cycle, a multiprocessor issues an
  // instruction to 128 threads, and a special function to 16.
  const int steps_in_a_turn = 4 / std::gcd(4, recipe.noises);
  const double path_steps = steps_in_a_turn * variant.points;
  const double cycles = std::max({loop.instructions / 128.0, loop.of_special_functions / 16.0,
                                  static_cast<double>(loop.of_floats) / card.floats_in_a_cycle});
  return {name,
          card.name,
          loop.instructions / path_steps,
          registers,
          loop.spills,
          occupancy_with(registers, card),
          card.multiprocessors * card.hertz * path_steps / cycles};
}

}  // namespace

StepLoop step_loop_in(const std::string& listing) {
  std::vector<std::string> operations;
  std::map<std::string, std::size_t, std::less<>> labels;
  std::size_t first = 0;
  std::size_t end = 0;
  std::size_t end_of_last_loop = 0;
  std::istringstream lines(listing);
  for (std::string line; std::getline(lines, line);) {
    if (const auto label = find_pattern(line, R"(^(\.L\w+):)")) labels.emplace(*label, operations.size());
    const auto operation = find_pattern(line, R"(^\s*/\*\w+\*/\s+(?:@\S+ )?(\w+))");
    if (!operation) continue;
    operations.emplace_back(*operation);
    const auto target = labels.find(find_pattern(line, R"(BRA.*\((\.L\w+)\))").value_or(""));
    if (target == labels.end()) continue;
    if (target->second >= end_of_last_loop && operations.size() - target->second > end - first) {
      first = target->second;
      end = operations.size();
    }
    end_of_last_loop = operations.size();
  }
  const auto count = [&](std::size_t from, std::size_t to, const std::vector<std::string>& names) {
    return static_cast<int>(
        std::ranges::count_if(std::span(operations).subspan(from, to - from),
                              [&](const std::string& one) { return index_of(names, one) >= 0; }));
  };
  return {static_cast<int>(end - first), count(first, end, {"FADD", "FMUL", "FFMA"}),
          count(first, end, {"MUFU", "I2F"}), count(0, operations.size(), {"LDL", "STL"})};
}

std::vector<MachineCode> machine_code_of_holling2() {
  const std::string text = shipped_model("holling2").text;
  const Workload point(text, {}, false);
  const Workload sweep(text, {}, true);
  // As `outcomes` measures the predator's rate on a map of both noises.
  const Study map = Study::parse(
      text, {R"(invaders=["y"])", "scheme=second-order", "sweep.sigma1=[0.3, 0.6]", "sweep.sigma2=[0.3, 0.6]"});
  const Problem problem(map.data(), {map.data().axes});
  const InvasionSimulator invasion(problem);
  const CudaVariant in_teams{.points = Tuning().points_per_thread, .shares_noise = true};
  const std::array kernels = {std::tuple{"point", &point.experiment(), CudaVariant()},
                              std::tuple{"sweep", &sweep.experiment(), in_teams},
                              std::tuple{"invasion rate", &invasion.experiment(), in_teams}};
  std::vector<MachineCode> all(kernels.size() * cards.size());
  parallel_for(static_cast<int>(all.size()), available_cores(), [&](int i) {
    const auto& [name, experiment, variant] = kernels[i / cards.size()];
    all[i] = measured(name, experiment->recipe(), variant, cards[i % cards.size()]);
  });
  return all;
}

}  // namespace brink
