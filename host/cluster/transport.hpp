#pragma once

#include <optional>
#include <string>

namespace brink {

// Messages between ranks; the MPI plug-in provides it. Only one thread may use it at a time.
class Transport {
 public:
  struct Message {
    int rank;
    std::string bytes;
  };

  struct Place {
    int rank;
    int ranks;
    int local_rank;  // among those on the same machine
    int local_ranks;
  };

  virtual ~Transport() = default;

  virtual Place place() const = 0;
  // Neither waits for the other side.
  virtual void send(Message message) = 0;
  virtual std::optional<Message> receive() = 0;
  // Waits for every rank to do the same.
  virtual void finish() = 0;
};

}  // namespace brink
