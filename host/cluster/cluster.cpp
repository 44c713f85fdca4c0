#include "brink/cluster.hpp"

#include <fmt/core.h>

#include <cstdlib>

#include "host/cluster/messenger.hpp"
#include "host/support/process.hpp"
#include "host/support/shared_library.hpp"
#include "host/support/text.hpp"

namespace brink {
namespace {

// As the launcher says: Open MPI's, MPICH's or Slurm's. The shell of `srun --pty` has a whole step's variables,
// but what is typed there runs alone. The tasks of a further srun have no terminal.
int launched_ranks() {
  const auto number_in = [](const char* variable) { return std::atoi(environment(variable).c_str()); };
  if (const int ranks = number_in("OMPI_COMM_WORLD_SIZE"); ranks > 0) return ranks;
  const bool is_from_mpich = number_in("MPI_LOCALNRANKS") > 0;
  if (!is_from_mpich && number_in("SLURM_PTY_PORT") > 0 && has_a_terminal()) return 1;
  return number_in("PMI_SIZE") > 0 ? number_in("PMI_SIZE") : number_in("SLURM_STEP_NUM_TASKS");
}

}  // namespace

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

}  // namespace brink
