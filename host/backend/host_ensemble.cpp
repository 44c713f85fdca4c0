#include <fmt/core.h>
#include <algorithm>
#include <cmath>
#include <span>

#include "brink/errors.hpp"
#include "host/backend/host_kernel.hpp"
#include "host/support/machine.hpp"
#include "host/support/threads.hpp"

namespace brink {
namespace {

class HostEnsemble : public Ensemble {
 public:
  HostEnsemble(const HostKernel& kernel, const Task& task, int frame_steps, Pulse pulse)
      : kernel_(kernel),
        task_(task),
        paths_(task.paths),
        columns_(kernel.recipe().outputs() + 1),
        pulse_(std::move(pulse)) {
    for (int first = 0; first < task.paths; first += kernel.lanes()) {
      kernel::Launch launch = launch_of(task_);
      launch.first_path += first;
      launch.paths = std::min(kernel.lanes(), task.paths - first);
      launch.frame_steps = frame_steps;
      packs_.push_back({launch, {}});
    }
  }

  void record(int count) override {
    kernel::Launch ahead = packs_[0].launch;
    const bool is_the_last = aim_at_next_frames(ahead, count) == task_.plan.steps;
    const double bytes = static_cast<double>(history_bytes(task_, kernel_.recipe())) * task_.paths;
    if (!is_the_last && bytes > bytes_of_memory() / 2)
      throw RunError(
          fmt::format("the delays of {} paths would take {:.3g} GB of memory; use fewer paths or a longer step",
                      task_.paths, bytes / 1e9));
    count_ = count;
    frames_.resize(columns_ * count_ * paths_);
    parallel_for(static_cast<int>(packs_.size()), kernel_.threads(), [&](int index) {
      kernel::Launch& launch = packs_[index].launch;
      std::vector<double> own(columns_ * count_ * launch.paths);
      launch.frames = own.data();
      if (!packs_[index].advance) packs_[index].advance = kernel_.new_pack(task_, launch.paths);
      in_launches(launch, aim_at_next_frames(launch, count), {kernel_.steps_in_a_launch(1, launch.paths)},
                  pulse_, [&] { packs_[index].advance(launch); });
      // A pack that has ended needs its delay lines no more.
      if (is_the_last) packs_[index].advance = {};
      const std::size_t first = static_cast<std::size_t>(index) * kernel_.lanes();
      for (std::size_t row = 0; row < columns_ * count_; ++row) {
        std::copy_n(&own[row * launch.paths], launch.paths, &frames_[row * paths_ + first]);
      }
    });
  }

  std::vector<double> values(int column) override {
    return {frames_of(column).begin(), frames_of(column).end()};
  }

  std::vector<double> quantiles(int column, const std::vector<double>& probabilities) override {
    std::vector<double> result(count_ * probabilities.size());
    parallel_for(static_cast<int>(count_), kernel_.threads(), [&](int frame) {
      const std::span<const double> all = frames_of(column).subspan(frame * paths_, paths_);
      std::vector<double> sorted;
      std::copy_if(all.begin(), all.end(), std::back_inserter(sorted), [](double v) { return !std::isnan(v); });
      std::sort(sorted.begin(), sorted.end());
      for (std::size_t p = 0; p < probabilities.size(); ++p) {
        result[frame * probabilities.size() + p] =
            kernel::quantile_of_sorted(sorted.data(), static_cast<int>(sorted.size()), probabilities[p]);
      }
    });
    return result;
  }

  std::vector<std::uint32_t> histogram(const kernel::Bins& a, const std::optional<kernel::Bins>& b,
                                       int from_frame) override {
    const int width = b ? b->count : 1;
    std::vector<std::uint32_t> counts(static_cast<std::size_t>(a.count) * width);
    for (std::size_t i = from_frame * paths_; i < count_ * paths_; ++i) {
      const int row = cell_of(a, i);
      const int column = b ? cell_of(*b, i) : 0;
      if (row >= 0 && column >= 0) ++counts[row * width + column];
    }
    return counts;
  }

 private:
  struct RunningPack {
    kernel::Launch launch;
    HostKernel::Pack advance;
  };

  std::span<const double> frames_of(int column) const {
    return {&frames_[column * count_ * paths_], count_ * paths_};
  }

  int cell_of(const kernel::Bins& bins, std::size_t i) const {
    const double value = frames_of(bins.column)[i];
    return bins.cell_of(bins.exponentiate ? std::exp(value) : value);
  }

  const HostKernel& kernel_;
  Task task_;
  std::size_t paths_;
  std::size_t columns_;
  Pulse pulse_;
  std::vector<RunningPack> packs_;
  std::size_t count_ = 0;
  std::vector<double> frames_;
};

}  // namespace

std::unique_ptr<Ensemble> HostKernel::start(const Task& task, int frame_steps, const Pulse& pulse) {
  return std::make_unique<HostEnsemble>(*this, task, frame_steps, pulse);
}

}  // namespace brink
