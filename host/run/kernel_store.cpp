#include "host/run/kernel_store.hpp"

#include "host/run/monitor.hpp"
#include "host/support/threads.hpp"

namespace brink {

KernelStore::Kernels KernelStore::compiled(const Recipe& recipe) const {
  const int count = static_cast<int>(backend_.devices.size());
  Kernels kernels(count);
  // The first fills the cache for the others.
  kernels[0] = backend_.devices[0]->compile(recipe);
  parallel_for(count - 1, count, [&](int i) { kernels[i + 1] = backend_.devices[i + 1]->compile(recipe); });
  return kernels;
}

void KernelStore::start(const Experiment& experiment) {
  if (backend_.name != "cpu" || backend_.devices.size() > 1 || kernels_.contains(experiment.digest())) return;
  kernels_[experiment.digest()] = std::async(std::launch::async, [this, recipe = experiment.recipe()] {
    const Attendance attendance(
        [this](const std::string& /*stage*/, double /*seconds*/) { return is_closing_.load(); });
    cores_.acquire();
    const std::shared_ptr<void> release(nullptr, [this](void* /*nothing*/) { cores_.release(); });
    keep_alive("", true);
    return compiled(recipe);
  });
}

const KernelStore::Kernels& KernelStore::of(const Experiment& experiment) {
  const Stopwatch clock;
  start(experiment);
  std::shared_future<Kernels>& kernels = kernels_[experiment.digest()];
  if (!kernels.valid())
    kernels = std::async(std::launch::deferred, [this, &experiment] { return compiled(experiment.recipe()); });
  while (kernels.wait_for(std::chrono::milliseconds(50)) == std::future_status::timeout)
    keep_alive("compiling");
  kernels.wait();
  seconds_waited_ += clock.seconds();
  return kernels.get();
}

}  // namespace brink
