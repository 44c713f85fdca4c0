#include "host/backend/compiler.hpp"
#include "host/backend/host_kernel.hpp"
#include "host/backend/machine.hpp"
#include "host/codegen/kernel_source.hpp"

namespace brink {
namespace {

struct alignas(64) CacheLine {
  std::array<char, 64> bytes;
};

class SimdKernel : public HostKernel {
 public:
  SimdKernel(const Recipe& recipe, int threads, const Compiler& compiler)
      : HostKernel(recipe, threads),
        library_(compiler.load(simd_source(recipe), Compiler::kernel_flags())),
        shape_(*library_->find<const kernel::KernelShape>("brink_shape")),
        advance_(library_->find<void(const kernel::Launch*)>("brink_advance")) {}

  int lanes() const override { return shape_.lanes; }

  Pack new_pack(const Task& task, int paths) const override {
    const std::size_t lines = packs_for(task.points, paths) * (shape_.state_bytes / sizeof(CacheLine) + 1);
    return [this, rows = packed_rows(task, recipe()),
            states = std::vector<CacheLine>(lines)](kernel::Launch launch) mutable {
      thread_local std::vector<CacheLine> workspace;
      workspace.resize(std::max(workspace.size(), shape_.workspace_bytes / sizeof(CacheLine) + 1));
      launch.workspace = workspace.data();
      launch.rows = rows.data();
      launch.states = states.data();
      advance_(&launch);
    };
  }

  double steps_in_a_launch(int points, int paths) const override {
    return 1e7 / static_cast<double>(recipe().operations() * packs_for(points, paths));
  }

 private:
  std::size_t packs_for(int points, int paths) const { return (points - 1) / (lanes() / paths) + 1; }

  std::unique_ptr<SharedLibrary> library_;
  kernel::KernelShape shape_;
  void (*advance_)(const kernel::Launch*);
};

class SimdDevice : public Device {
 public:
  explicit SimdDevice(int threads) : threads_(threads) {}

  std::string name() const override { return processor_name() + ", " + compiler_.instruction_set(); }
  std::string fingerprint() const override { return compiler_.fingerprint(); }
  int workers() const override { return threads_; }
  std::unique_ptr<Kernel> compile(const Recipe& recipe) override {
    return std::make_unique<SimdKernel>(recipe, threads_, compiler_);
  }

 private:
  int threads_;
  Compiler compiler_;
};

}  // namespace

Devices simd_devices(int threads) { return {std::make_shared<SimdDevice>(threads)}; }

}  // namespace brink
