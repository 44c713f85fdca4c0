#include <fmt/core.h>

#include "brink/run.hpp"
#include "host/backend/compiler.hpp"
#include "host/backend/cuda_toolkit.hpp"
#include "host/codegen/kernel_cache.hpp"
#include "host/commands/bench/workload.hpp"
#include "host/commands/doctor/gpu_advice.hpp"
#include "host/run/backends.hpp"
#include "host/session/table_writer.hpp"
#include "host/support/files.hpp"
#include "host/support/machine.hpp"
#include "host/support/process.hpp"
#include "host/support/text.hpp"
#include "host/support/threads.hpp"

namespace brink {
namespace {

struct Diagnosis {
  std::string part;
  std::string found;
  bool works = true;
  std::string remedy = {};
};

bool came_with_pip() { return !environment("BRINK_PYTHON").empty(); }

std::string first_line_of(const std::vector<std::string>& command) {
  const std::string output = run_process(command).output;
  return output.substr(0, output.find('\n'));
}

// A compiler that is there may still lack its linker.
std::vector<Diagnosis> of_the_compiler() {
  try {
    const Compiler compiler;
    compiler.load("extern \"C\" int brink_trial() { return 0; }\n", Compiler::kernel_flags());
    const std::string version = compiler.is_zig() ? first_line_of({compiler.program(), "clang", "--version"})
                                                  : first_line_of({compiler.program(), "--version"});
    return {{"compiler", fmt::format("{}: {}", compiler.program().string(), version)},
            {"vectors", fmt::format("{} on {} of {}", compiler.instruction_set(),
                                    counted(available_cores(), "core"), processor_name())}};
  } catch (const RunError& error) {
    return {{"compiler", error.what(), false,
             came_with_pip() ? "pip install ziglang" : "sudo apt-get install g++"}};
  }
}

Diagnosis of_the_driver() {
  const std::optional<std::string> version = nvidia_driver();
  return {"driver", version.value_or("no NVIDIA driver is loaded"), version.has_value(),
          version ? "" : "if there is an NVIDIA GPU: sudo apt-get install nvidia-driver"};
}

// Each compiles a model, which needs no GPU.
Diagnosis of_the_toolkits(GpuSetting& setting) {
  constexpr int any_architecture = 80;
  std::vector<std::string> working;
  std::string trouble = "this brink was built without CUDA, which only a GPU needs";
  for (const int major : cuda_versions) {
    if (!is_built_for_cuda(major)) continue;
    setting.plugins.insert(major);
    try {
      const Workload trial(shipped_model(BRINK_FIRST_MODEL).text, {}, false);
      cuda_toolkit(major).machine_code(trial.experiment().recipe(), {}, any_architecture);
      working.push_back(cuda_toolkit(major).version());
      setting.toolkits.insert(major);
    } catch (const RunError& error) {
      if (setting.plugins.size() == 1) trouble = error.what();
    }
  }
  if (working.empty()) return {"toolkit", trouble.substr(0, trouble.find("; `brink doctor`")), false};
  return {"toolkit", "a model compiles with " + join(working, " and ")};
}

Diagnosis of_the_gpu(const GpuSetting& setting) {
  try {
    return {"GPU", open_exactly("cuda", 0).device_names()};
  } catch (const RunError& error) {
    const std::string reason = error.what();
    return {"GPU", reason.substr(0, reason.find("; `brink doctor`")), false, gpu_remedy(setting)};
  }
}

Diagnosis of_mpi() {
  const std::string install = "sudo apt-get install libopenmpi-dev openmpi-bin";
  if (!std::filesystem::exists(plugin_path("mpi")))
    return {"MPI", "this brink was built without it, which only a cluster needs", false,
            install + " && tools/setup"};
  try {
    const SharedLibrary plugin(plugin_path("mpi"), true);
    if (const auto launcher = find_program("mpirun")) return {"MPI", launcher->string()};
  } catch (const RunError&) {
    // The same remedy brings the library.
  }
  return {"MPI", "Open MPI was not found, which only a cluster needs", false, install};
}

Diagnosis of_figures() {
  if (const auto gnuplot = find_program("gnuplot")) return {"figures", first_line_of({*gnuplot, "--version"})};
  if (came_with_pip()) return {"figures", "matplotlib"};
  return {"figures", "gnuplot is not on PATH, so only its scripts are written", false,
          "sudo apt-get install gnuplot-nox"};
}

Diagnosis of_the_cache() {
  try {
    if (const std::filesystem::path folder = kernel_cache_folder(); !folder.empty()) {
      const TemporaryFolder trial(folder);
      return {"cache", folder.string()};
    }
  } catch (const RunError&) {
    // It cannot be written.
  }
  return {"cache", "there is no folder that you alone can write, so every run compiles", false,
          "export BRINK_CACHE_DIR=$(mktemp -d)"};
}

}  // namespace

Result doctor() {
  std::vector<Diagnosis> all = of_the_compiler();
  const bool has_cpu = all[0].works;
  GpuSetting setting = setting_of_the_driver();
  setting.came_with_pip = came_with_pip();
  const Diagnosis toolkits = of_the_toolkits(setting);
  const Diagnosis gpu = of_the_gpu(setting);
  all.insert(all.end(), {of_the_driver(), gpu, of_mpi(), of_figures(), of_the_cache(), toolkits});

  TableWriter table("doctor", {}, std::ssize(all));
  std::string summary = fmt::format("brink {}\n", version());
  for (const auto& [part, found, works, remedy] : all) {
    table.start_row();
    table.text("part", part);
    table.integer("works", works ? 1 : 0);
    table.text("found", found);
    table.text("remedy", remedy);
    summary += fmt::format("  {:<9} {:<4} {}\n{}", part, works ? "yes" : "no", found,
                           remedy.empty() ? "" : fmt::format("{:17}to mend: {}\n", "", remedy));
  }
  const std::string on_the_cpu = has_cpu ? "the cpu back end" : "the much slower reference back end";
  summary +=
      fmt::format("Runs will use {}.\n",
                  gpu.works ? "the GPU" + (has_cpu ? ", and for small jobs " + on_the_cpu : "") : on_the_cpu);
  return {.tables = {table.take()}, .summary = summary};
}

}  // namespace brink
