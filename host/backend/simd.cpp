#include "host/backend/compiler.hpp"
#include "host/backend/host_kernel.hpp"
#include "host/codegen/kernel_source.hpp"
#include "host/support/machine.hpp"

namespace brink {
namespace {

struct alignas(64) CacheLine {
  std::array<char, 64> bytes;
};

// Not cleared, since most of a workspace is never touched.
class Storage {
 public:
  void* at_least(std::size_t bytes) {
    if (bytes > bytes_) lines_ = std::make_unique_for_overwrite<CacheLine[]>(bytes / sizeof(CacheLine) + 1);
    bytes_ = std::max(bytes_, bytes);
    return lines_.get();
  }

 private:
  std::unique_ptr<CacheLine[]> lines_;
  std::size_t bytes_ = 0;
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
    return [this, packs = packs_for(task.points, paths), rows = packed_rows(task, recipe()),
            states = std::make_shared<Storage>(), history = std::make_shared<Storage>(),
            steps = history_steps(task, recipe()),
            bytes = history_bytes(task, recipe()) * lanes()](kernel::Launch launch) {
      thread_local Storage workspace;
      launch.workspace = workspace.at_least(shape_.workspace_bytes + packs * shape_.workspace_bytes_for_a_pack);
      launch.rows = rows.data();
      launch.states = states->at_least(packs * shape_.state_bytes);
      launch.history = history->at_least(packs * bytes);
      launch.history_steps = steps;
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
  // The states of more would leave a core's own cache.
  TaskSize task_size() const override { return {.points = 128}; }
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
