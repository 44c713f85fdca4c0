#include "host/cluster/ranks.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>

#include "brink/cluster.hpp"
#include "host/cluster/messenger.hpp"
#include "host/support/process.hpp"
#include "host/support/shared_library.hpp"
#include "host/support/text.hpp"
#include "host/support/threads.hpp"

namespace brink {
namespace {

// Ranks that are not bound to cores of their own would each take the whole machine.
int threads_for_rank(int asked, const Transport::Place& place) {
  if (asked != 0) return asked;
  return std::clamp(static_cast<int>(std::thread::hardware_concurrency()) / place.local_ranks, 1,
                    available_cores());
}

Backend own_part(Backend backend, const Transport::Place& place) {
  if (backend.name == "cuda")
    backend.devices = share_of_gpus(backend.devices, place.local_rank, place.local_ranks);
  return backend;
}

class RemoteKernel : public Kernel {
 public:
  RemoteKernel(Messenger& messenger, int rank, std::size_t number)
      : messenger_(messenger), rank_(rank), number_(number) {}

  std::vector<Tally> run(const Task& task, const Pulse& pulse) override {
    auto tallies =
        Decoder(messenger_.ask(rank_, Request::run, encoded(number_, task), pulse)).next<std::vector<Tally>>();
    pulse(static_cast<double>(task.points) * task.paths * (task.plan.steps - task.plan.first_step));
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
  Appetite appetite() const override { return {description_.appetite.paths, 0x1p25}; }

  std::unique_ptr<Kernel> compile(const Recipe& recipe) override {
    const std::string reply = messenger_.ask(rank_, Request::compile, encoded(number_, recipe));
    return std::make_unique<RemoteKernel>(messenger_, rank_, Decoder(reply).next<std::size_t>());
  }

 private:
  Messenger& messenger_;
  int rank_;
  std::size_t number_;
  DeviceDescription description_;
};

// What a rank does for the leader.
class RankServer {
 public:
  explicit RankServer(const Transport::Place& place) : place_(place) {}

  std::string handle(Request request, Decoder& arguments, const Pulse& pulse) {
    if (request == Request::open) return open(arguments);
    const auto number = arguments.next<std::size_t>();
    if (request == Request::run) return encoded(kernel(number)->run(arguments.next<Task>(), pulse));
    std::shared_ptr<Kernel> compiled = backend_.devices.at(number)->compile(arguments.next<Recipe>());
    const std::lock_guard lock(mutex_);
    kernels_.push_back(std::move(compiled));
    return encoded(kernels_.size() - 1);
  }

 private:
  std::string open(Decoder& arguments) {
    if (arguments.next<Digest>() != build_digest())
      throw RunError("it runs another build of brink than rank 0");
    const auto name = arguments.next<std::string>();
    backend_ = own_part(open_exactly(name, threads_for_rank(arguments.next<int>(), place_)), place_);
    std::vector<DeviceDescription> descriptions;
    for (const auto& device : backend_.devices) {
      descriptions.push_back({device->name(), device->fingerprint(), device->workers(), device->appetite()});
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

// As the launcher says: Open MPI's, MPICH's or Slurm's.
int launched_ranks() {
  for (const char* variable : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"}) {
    if (const std::string value = environment(variable); !value.empty()) return std::atoi(value.c_str());
  }
  return 1;
}

}  // namespace

Devices share_of_gpus(const Devices& all, int local_rank, int local_ranks) {
  Devices own;
  for (std::size_t i = local_rank % all.size(); i < all.size(); i += local_ranks) own.push_back(all[i]);
  return own;
}

Backend open_on_all_ranks(const RunOptions& options) {
  Messenger* messenger = options.cluster == nullptr ? nullptr : options.cluster->messenger();
  if (messenger == nullptr) return open_backend(options.backend, options.threads);

  const Transport::Place& place = messenger->place();
  Backend backend = own_part(open_backend(options.backend, threads_for_rank(options.threads, place)), place);
  std::vector<std::string> replies(place.ranks - 1);
  parallel_for(place.ranks - 1, place.ranks, [&](int i) {
    replies[i] = messenger->ask(i + 1, Request::open, encoded(build_digest(), backend.name, options.threads));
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

// MPI is a plug-in, so that the program starts on a machine without its libraries.
Cluster::Cluster() {
  const int ranks = launched_ranks();
  if (ranks <= 1 || lower_case(environment("BRINK_MPI")) == "off") return;
  const auto refuse = [&](const std::string& reason) {
    throw RunError(
        fmt::format("cannot run as {} ranks: {}. One process uses all of a machine's cores and GPUs; to run "
                    "the ranks as separate programs, set BRINK_MPI=off",
                    ranks, reason));
  };
  const std::filesystem::path path = plugin_path("mpi");
  if (!std::filesystem::exists(path)) refuse("this brink was built without MPI");
  std::unique_ptr<Transport> transport;
  try {
    transport.reset(SharedLibrary(path, true).find<Transport*()>("brink_join_ranks")());
  } catch (const RunError& error) {
    refuse(fmt::format("the MPI library cannot be used ({})", error.what()));
  }
  if (transport->place().ranks != ranks)
    refuse("the launcher is not that of the MPI that brink was built with");
  messenger_ = std::make_unique<Messenger>(std::move(transport));
}

Cluster::~Cluster() = default;

int Cluster::ranks() const { return messenger_ ? messenger_->place().ranks : 1; }
bool Cluster::is_leader() const { return !messenger_ || messenger_->place().rank == 0; }

void Cluster::serve() {
  if (is_leader()) return;
  RankServer server(messenger_->place());
  messenger_->answer([&](Request request, Decoder& arguments, const Pulse& pulse) {
    return server.handle(request, arguments, pulse);
  });
}

}  // namespace brink
