#include "host/commands/bench/findings.hpp"

#include <fmt/core.h>
#include <sys/utsname.h>

#include <nlohmann/json.hpp>

#include "host/input/document.hpp"
#include "host/support/machine.hpp"
#include "host/support/threads.hpp"

namespace brink {
namespace {

std::string text_of(const std::vector<MachineCode>& kernels) {
  if (kernels.empty()) return "";
  constexpr const char* row = "{:<14} {:<5} {:>12} {:>9} {:>6} {:>9} {:>17}\n";
  std::string text =
      "\nThe GPU's machine code for holling2, with the SASS instructions of the step loop for each path-step.\n"
      "The ceiling, in millions of path-steps a second, is an estimate from each card's published rates.\n\n";
  text += fmt::format(row, "Kernel", "Card", "Instructions", "Registers", "Spills", "Occupancy",
                      "Estimated ceiling");
  for (const MachineCode& one : kernels) {
    text += fmt::format(row, one.kernel, one.card, fmt::format("{:.1f}", one.instructions), one.registers,
                        one.spills, fmt::format("{:.0f}%", 100 * one.occupancy),
                        fmt::format("{:.0f}", one.ceiling / 1e6));
  }
  return text + "\n";
}

}  // namespace

double BenchFindings::times_cpu(const Measurement& measurement) const {
  double fastest = NAN;
  for (const Measurement& m : measurements) {
    if (m.backend == "cpu" && m.rate &&
        std::tie(m.model, m.precision, m.shape) ==
            std::tie(measurement.model, measurement.precision, measurement.shape))
      fastest = std::fmax(fastest, m.rate->median);
  }
  return measurement.backend == "cuda" && measurement.rate ? measurement.rate->median / fastest : NAN;
}

double BenchFindings::times_cpu(const BoundaryTime& boundary) const {
  const auto cpu = std::find_if(boundaries.begin(), boundaries.end(),
                                [](const BoundaryTime& b) { return b.backend == "cpu"; });
  return boundary.backend == "cuda" && cpu != boundaries.end() ? cpu->seconds / boundary.seconds : NAN;
}

std::string BenchFindings::text() const {
  const auto against_cpu = [&](const auto& one) {
    return std::isnan(times_cpu(one)) ? "" : fmt::format(", {:.1f} times as fast as the CPU", times_cpu(one));
  };
  std::string text;
  for (const auto& [backend, device] : devices) text += fmt::format("{:<10} {}\n", backend, device);
  constexpr const char* row = "{:<10} {:<15} {:<7} {:<8} {:>7} {:>9} {:>17} {:>9} {:>6}  {}\n";
  text +=
      "\nMillions of path-steps a second: the median of the repeats, and their range. \"Noise\" is the "
      "share of\nthe limit set by drawing the noise alone; a sweep passes it by sharing draws.\n\n";
  text += fmt::format(row, "Back end", "Model", "Real", "Shape", "Threads", "Median", "Range", "Baseline",
                      "Noise", "Answer");
  for (const Measurement& m : measurements) {
    const std::string answer =
        (m.is_right ? "right" : "WRONG") +
        (std::isnan(m.cost_over_plain) ? "" : fmt::format(", {:.2f} times the plain cost", m.cost_over_plain));
    if (!m.rate) {
      text += fmt::format("{:<10} {:<15} {:<7} {:<8} emulated, so not timed: {:.0f} path-steps", m.backend,
                          m.model, m.precision, m.shape, m.path_steps);
      if (m.counts) {
        text += fmt::format(" of {:.1f} PTX instructions, {:.0f}% of lanes active", m.counts->instructions,
                            100 * m.counts->lane_efficiency);
      }
      text += fmt::format("  {}\n", answer);
      continue;
    }
    const auto unless_absent = [](double value, const std::string& shown) {
      return std::isnan(value) ? "" : shown;
    };
    text += fmt::format(
        row, m.backend, m.model, m.precision, m.shape, m.threads > 0 ? std::to_string(m.threads) : "GPU",
        fmt::format("{:.1f}", m.rate->median / 1e6),
        fmt::format("{:.1f} - {:.1f}", m.rate->least / 1e6, m.rate->most / 1e6),
        unless_absent(m.times_baseline, fmt::format("{:.1f}x", m.times_baseline)),
        unless_absent(m.share_of_noise_limit, fmt::format("{:.0f}%", 100 * m.share_of_noise_limit)),
        answer + against_cpu(m));
  }
  text += "\n";
  for (const BoundaryTime& b : boundaries) {
    text += fmt::format("{:<10} {}: {:.2f} s, {:.3g} path-steps, {}{}\n", b.backend, b.description, b.seconds,
                        b.path_steps, b.is_right ? "right" : "WRONG", against_cpu(b));
  }
  text += text_of(machine_code);
  if (!lack_of_machine_code.empty())
    text += "The GPU's machine code was not measured: " + lack_of_machine_code + "\n";
  if (tuning) {
    text += fmt::format(
        "The GPU is fastest with blocks of {} threads and up to {} points for each, which later runs will "
        "use.\n",
        tuning->threads_per_block, tuning->points_per_thread);
  }
  return text + fmt::format("Compiling or loading {} kernels took {:.1f} s, which no figure above includes.\n",
                            kernels, compile_seconds);
}

std::string BenchFindings::json() const {
  utsname system{};
  uname(&system);
  Json json = {{"format", 1},
               {"version", version()},
               {"machine",
                {{"processor", processor_name()},
                 {"cores", available_cores()},
                 {"system", fmt::format("{} {} {}", system.sysname, system.release, system.machine)},
                 {"devices", Json::object()}}},
               {"compile_seconds", compile_seconds},
               {"measurements", Json::array()},
               {"boundaries", Json::array()}};
  for (const auto& [backend, device] : devices) json["machine"]["devices"][backend] = device;
  for (const Measurement& m : measurements) {
    Json entry = {{"backend", m.backend}, {"model", m.model},     {"precision", m.precision},
                  {"shape", m.shape},     {"threads", m.threads}, {"right", m.is_right}};
    if (m.rate) {
      entry["path_steps_per_second"] = {
          {"median", m.rate->median}, {"least", m.rate->least}, {"most", m.rate->most}};
      entry["times_baseline"] = m.times_baseline;
      entry["share_of_noise_limit"] = m.share_of_noise_limit;
      if (!std::isnan(times_cpu(m))) entry["times_cpu"] = times_cpu(m);
    } else {
      entry["emulated_path_steps"] = m.path_steps;
    }
    if (m.counts) {
      entry["instructions_per_path_step"] = m.counts->instructions;
      entry["lane_efficiency"] = m.counts->lane_efficiency;
    }
    if (!std::isnan(m.cost_over_plain)) entry["cost_over_plain"] = m.cost_over_plain;
    json["measurements"].push_back(entry);
  }
  for (const BoundaryTime& b : boundaries) {
    json["boundaries"].push_back({{"backend", b.backend},
                                  {"study", b.description},
                                  {"seconds", b.seconds},
                                  {"path_steps", b.path_steps},
                                  {"right", b.is_right}});
    if (!std::isnan(times_cpu(b))) json["boundaries"].back()["times_cpu"] = times_cpu(b);
  }
  for (const MachineCode& one : machine_code) {
    json["machine_code"].push_back({{"model", "holling2"},
                                    {"kernel", one.kernel},
                                    {"card", one.card},
                                    {"sass_instructions_per_path_step", one.instructions},
                                    {"registers", one.registers},
                                    {"spills", one.spills},
                                    {"occupancy", one.occupancy},
                                    {"estimated_ceiling_path_steps_per_second", one.ceiling}});
  }
  if (!lack_of_machine_code.empty()) json["machine_code_not_measured"] = lack_of_machine_code;
  if (tuning)
    json["tuning"] = {{"threads_per_block", tuning->threads_per_block},
                      {"points_per_thread", tuning->points_per_thread}};
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace brink
