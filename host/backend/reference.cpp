#include "host/backend/host_kernel.hpp"
#include "host/backend/reference_path.hpp"
#include "host/support/machine.hpp"
#include "kernels/span.hpp"

namespace brink {
namespace {

class ReferencePack {
 public:
  ReferencePack(const Recipe& recipe, std::vector<double> rows) : recipe_(recipe), rows_(std::move(rows)) {}

  void advance(const kernel::Launch& launch) {
    if (launch.from == launch.plan.first_step) paths_.clear();
    const std::size_t places = static_cast<std::size_t>(launch.points) * launch.paths;
    for (std::size_t place = 0; place < places; ++place) {
      const auto write = [&](const std::vector<double>& columns, double* out, std::size_t stride) {
        for (std::size_t c = 0; c < columns.size(); ++c) out[c * stride + place] = columns[c];
      };
      const auto write_frame = [&] {
        const int frame = frame_after(launch, paths_[place].step());
        if (frame >= 0)
          write(paths_[place].frame(), launch.frames + frame * places, places * launch.frame_count);
      };
      if (place == paths_.size()) {
        paths_.emplace_back(recipe_, launch.plan,
                            rows_.data() + place / launch.paths * recipe_.layout().length(),
                            launch.first_path + place % launch.paths);
        write_frame();
      }
      while (paths_[place].step() < launch.to) {
        paths_[place].take_step();
        write_frame();
      }
      if (launch.to == launch.plan.steps && launch.results != nullptr)
        write(paths_[place].results(), launch.results, places);
    }
  }

 private:
  const Recipe& recipe_;
  std::vector<double> rows_;
  std::vector<ReferencePath> paths_;
};

class ReferenceKernel : public HostKernel {
 public:
  ReferenceKernel(const Recipe& recipe, int threads) : HostKernel(recipe, threads) {}

  int lanes() const override { return 16; }

  Pack new_pack(const Task& task, int /*paths*/) const override {
    return [pack = std::make_shared<ReferencePack>(recipe(), task.rows)](const kernel::Launch& launch) {
      pack->advance(launch);
    };
  }

  double steps_in_a_launch(int points, int paths) const override {
    return 5e6 / static_cast<double>(recipe().operations()) / points / paths;
  }
};

class ReferenceDevice : public Device {
 public:
  explicit ReferenceDevice(int threads) : threads_(threads) {}

  std::string name() const override { return processor_name() + ", scalar"; }
  int workers() const override { return threads_; }
  std::unique_ptr<Kernel> compile(const Recipe& recipe) override {
    return std::make_unique<ReferenceKernel>(recipe, threads_);
  }

 private:
  int threads_;
};

}  // namespace

Devices reference_devices(int threads) { return {std::make_shared<ReferenceDevice>(threads)}; }

}  // namespace brink
