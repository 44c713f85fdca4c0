#include "host/cluster/ranks.hpp"

#include "brink/cluster.hpp"
#include "host/cluster/machine_share.hpp"
#include "host/cluster/messenger.hpp"
#include "host/support/shared_library.hpp"
#include "host/support/threads.hpp"

namespace brink {
namespace {

class RemoteKernel : public Kernel {
 public:
  RemoteKernel(Messenger& messenger, int rank, std::size_t number)
      : messenger_(messenger), rank_(rank), number_(number) {}

  std::vector<Tally> run(const Task& task, const Pulse& pulse) override {
    auto tallies = Decoder(messenger_.ask(rank_, RankRequest::run, encoded(number_, task), pulse))
                       .next<std::vector<Tally>>();
    pulse(task.plan.path_steps(task.points, task.paths));
    return tallies;
  }

  std::unique_ptr<Ensemble> start(const Task& /*task*/, int /*frame_steps*/, const Pulse& /*pulse*/) override {
    throw std::logic_error("paths are recorded on the leader's own device");
  }

 private:
  Messenger& messenger_;
  int rank_;
  std::size_t number_;
};

class RemoteDevice : public Device {
 public:
  RemoteDevice(Messenger& messenger, int rank, std::size_t number, DeviceDescription description)
      : messenger_(messenger), rank_(rank), number_(number), description_(std::move(description)) {}

  std::string name() const override { return description_.name; }
  std::string fingerprint() const override { return description_.fingerprint; }
  int workers() const override { return description_.workers; }
  // Enough work to be worth the two messages.
  TaskSize task_size() const override { return {description_.task_size.paths, 0x1p25}; }

  std::unique_ptr<Kernel> compile(const Recipe& recipe) override {
    const std::string reply = messenger_.ask(rank_, RankRequest::compile, encoded(number_, recipe));
    return std::make_unique<RemoteKernel>(messenger_, rank_, Decoder(reply).next<std::size_t>());
  }

 private:
  Messenger& messenger_;
  int rank_;
  std::size_t number_;
  DeviceDescription description_;
};

}  // namespace

Backend open_on_all_ranks(const RunOptions& options) {
  Messenger* messenger = options.cluster == nullptr ? nullptr : options.cluster->messenger();
  if (messenger == nullptr) return open_backend(options.backend, options.threads);

  const Transport::Place& place = messenger->place();
  Backend backend = own_part(open_backend(options.backend, threads_for_rank(options.threads, place)), place);
  std::vector<std::string> replies(place.ranks - 1);
  parallel_for(place.ranks - 1, place.ranks, [&](int i) {
    replies[i] =
        messenger->ask(i + 1, RankRequest::open, encoded(build_digest(), backend.name, options.threads));
  });
  for (int rank = 1; rank < place.ranks; ++rank) {
    std::size_t number = 0;
    for (DeviceDescription& description : Decoder(replies[rank - 1]).next<std::vector<DeviceDescription>>()) {
      backend.devices.push_back(
          std::make_shared<RemoteDevice>(*messenger, rank, number++, std::move(description)));
    }
  }
  return backend;
}

}  // namespace brink
