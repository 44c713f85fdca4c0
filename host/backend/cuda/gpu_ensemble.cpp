#include "host/backend/cuda/loaded_task.hpp"
#include "kernels/cuda/reductions/reductions.hpp"

namespace brink::gpu {
namespace {

class GpuEnsemble : public Ensemble {
 public:
  GpuEnsemble(const GpuKernel& kernel, const Task& task, std::size_t columns, int frame_steps, Pulse pulse)
      : loaded_(kernel, task), columns_(columns), pulse_(std::move(pulse)) {
    loaded_.launch().frame_steps = frame_steps;
  }

  void record(int count) override {
    const int last_step = aim_at_next_frames(loaded_.launch(), count);
    frames_.emplace(columns_ * column_length(), loaded_.stream());
    loaded_.launch().frames = frames_->data();
    loaded_.advance_to(last_step, pulse_);
  }

  std::vector<double> values(int column) override {
    return frames_->to_host(column * column_length(), column_length());
  }

  std::vector<double> quantiles(int column, const std::vector<double>& probabilities) override {
    return frame_quantiles(frames_->data() + column * column_length(), loaded_.launch().frame_count,
                           loaded_.launch().paths, probabilities, loaded_.stream());
  }

  std::vector<std::uint32_t> histogram(const kernel::Bins& a, const std::optional<kernel::Bins>& b,
                                       int from_frame) override {
    const std::size_t skipped = from_frame * loaded_.places();
    const auto values_of = [&](const kernel::Bins& bins) {
      return frames_->data() + bins.column * column_length() + skipped;
    };
    return count_cells(values_of(a), a, b ? values_of(*b) : nullptr, b.value_or(a),
                       static_cast<int>(column_length() - skipped), loaded_.stream());
  }

 private:
  std::size_t column_length() { return loaded_.places() * loaded_.launch().frame_count; }

  LoadedTask loaded_;
  std::size_t columns_;
  Pulse pulse_;
  std::optional<Buffer<double>> frames_;
};

}  // namespace

std::unique_ptr<Ensemble> GpuKernel::start(const Task& task, int frame_steps, const Pulse& pulse) {
  return std::make_unique<GpuEnsemble>(*this, task, recipe_.outputs() + 1, frame_steps, pulse);
}

}  // namespace brink::gpu
