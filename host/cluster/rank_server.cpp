#include "brink/cluster.hpp"
#include "host/backend/cuda_toolkit.hpp"
#include "host/cluster/machine_share.hpp"
#include "host/cluster/messenger.hpp"
#include "host/support/shared_library.hpp"

namespace brink {
namespace {

// What a rank does for the leader.
class RankServer {
 public:
  explicit RankServer(const Transport::Place& place) : place_(place) {}

  std::string handle(RankRequest request, Decoder& arguments, const Pulse& pulse) {
    if (request == RankRequest::list_gpus || request == RankRequest::open) check_build(arguments);
    if (request == RankRequest::list_gpus) return encoded(uuids_of(cuda_devices()));
    if (request == RankRequest::open) return open(arguments);
    const auto number = arguments.next<std::size_t>();
    if (request == RankRequest::run) return encoded(kernel(number)->run(arguments.next<Task>(), pulse));
    std::shared_ptr<Kernel> compiled = backend_.devices.at(number)->compile(arguments.next<Recipe>());
    const std::lock_guard lock(mutex_);
    kernels_.push_back(std::move(compiled));
    return encoded(kernels_.size() - 1);
  }

 private:
  static void check_build(Decoder& arguments) {
    if (arguments.next<Digest>() != build_digest())
      throw RunError("it runs another build of brink than rank 0");
  }

  std::string open(Decoder& arguments) {
    const auto name = arguments.next<std::string>();
    const int threads = threads_for_rank(arguments.next<int>(), place_);
    const auto own = arguments.next<Uuids>();
    backend_ = open_exactly(name, threads, [&](const Devices& all) { return with_uuids(all, own); });
    std::vector<DeviceDescription> descriptions;
    for (const auto& device : backend_.devices) {
      descriptions.push_back({device->name(), device->fingerprint(), device->workers(), device->task_size()});
    }
    const std::lock_guard lock(mutex_);
    kernels_.clear();
    return encoded(descriptions);
  }

  std::shared_ptr<Kernel> kernel(std::size_t number) {
    const std::lock_guard lock(mutex_);
    return kernels_.at(number);
  }

  Transport::Place place_;
  Backend backend_;
  std::mutex mutex_;
  std::vector<std::shared_ptr<Kernel>> kernels_;
};

}  // namespace

void Cluster::serve() {
  if (is_leader()) return;
  RankServer server(messenger_->place());
  messenger_->answer([&](RankRequest request, Decoder& arguments, const Pulse& pulse) {
    return server.handle(request, arguments, pulse);
  });
}

}  // namespace brink
