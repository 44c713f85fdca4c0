#include "host/cluster/ranks.hpp"

#include "brink/cluster.hpp"
#include "host/backend/cuda_toolkit.hpp"
#include "host/cluster/machine_share.hpp"
#include "host/cluster/messenger.hpp"
#include "host/support/invariant.hpp"
#include "host/support/shared_library.hpp"
#include "host/support/text.hpp"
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
    internal_fault("paths are recorded on the leader's own device");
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
  TaskSize task_size() const override {
    TaskSize size = description_.task_size;
    size.path_steps = 0x1p25;
    return size;
  }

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

// By rank, the GPUs that it is to use.
std::vector<Uuids> gpus_of_ranks(const Devices& own, Messenger& messenger) {
  std::vector<Uuids> seen(messenger.place().ranks, uuids_of(own));
  parallel_for(messenger.place().ranks - 1, messenger.place().ranks, [&](int i) {
    seen[i + 1] = Decoder(messenger.ask(i + 1, RankRequest::list_gpus, encoded(build_digest()))).next<Uuids>();
  });
  return dealt_gpus(seen);
}

Backend with_other_ranks(Backend backend, Messenger* messenger, const RunOptions& options,
                         const std::vector<Uuids>& gpus) {
  const Transport::Place& place = messenger->place();
  std::vector<std::string> replies(place.ranks - 1);
  parallel_for(place.ranks - 1, place.ranks, [&](int i) {
    replies[i] = messenger->ask(i + 1, RankRequest::open,
                                encoded(build_digest(), backend.name, options.threads, gpus[i + 1]));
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

Backend open_named(const std::string& name, const RunOptions& options) {
  Messenger* messenger = options.cluster == nullptr ? nullptr : options.cluster->messenger();
  if (messenger == nullptr) return open_backend(name, options.threads);
  const Transport::Place& place = messenger->place();
  std::vector<Uuids> gpus(place.ranks);
  Backend own = open_backend(name, threads_for_rank(options.threads, place), [&](const Devices& all) {
    gpus = gpus_of_ranks(all, *messenger);
    return with_uuids(all, gpus[0]);
  });
  if (own.name != "cuda" || lower_case(name) != "auto")
    return with_other_ranks(std::move(own), messenger, options, gpus);
  try {
    return with_other_ranks(std::move(own), messenger, options, gpus);
  } catch (const RunError& error) {
    Backend backend = open_named("cpu", options);
    backend.note = std::string("using the CPU: ") + error.what();
    return backend;
  }
}

}  // namespace

Backend open_on_all_ranks(const RunOptions& options, double species_steps) {
  // What the cores do in the second or so that a context and a second compile cost. --threads has no say, so
  // that no result depends on it.
  constexpr double steps_of_a_core = 2.5e8;
  if (lower_case(options.backend) != "auto" || species_steps >= steps_of_a_core * available_cores() ||
      !is_built_for_cuda())
    return open_named(options.backend, options);
  Backend backend = open_named("cpu", options);
  if (backend.name != "cpu") return open_named(options.backend, options);
  backend.note = "using the CPU: the job is too small to repay starting a GPU";
  return backend;
}

}  // namespace brink
