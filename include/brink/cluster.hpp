#pragma once

#include <memory>

namespace brink {

class Messenger;

// This process's place among the ranks that an MPI launcher started, if one did. Make one at the start of
// main(). Rank 0 leads: it names the cluster in its RunOptions, and its sweeps and searches then use every
// rank. The others call serve().
class Cluster {
 public:
  // Throws RunError if there are several ranks and MPI cannot be used. BRINK_MPI=off makes each rank run alone.
  Cluster();
  Cluster(const Cluster&) = delete;
  Cluster& operator=(const Cluster&) = delete;
  // The leader dismisses the others here.
  ~Cluster();

  int ranks() const;
  bool is_leader() const;
  // Works for the leader until dismissed.
  void serve();

  // Null if there is only one rank.
  Messenger* messenger() const { return messenger_.get(); }

 private:
  std::unique_ptr<Messenger> messenger_;
};

}  // namespace brink
