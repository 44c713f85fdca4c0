#pragma once

#include <atomic>
#include <future>
#include <map>
#include <memory>
#include <mutex>
#include <thread>

#include "host/cluster/transport.hpp"
#include "host/cluster/wire.hpp"

namespace brink {

// Requests from the leader to the other ranks, and their replies, for any number of threads.
class Messenger {
 public:
  explicit Messenger(std::unique_ptr<Transport> transport);
  Messenger(const Messenger&) = delete;
  Messenger& operator=(const Messenger&) = delete;
  ~Messenger();

  const Transport::Place& place() const { return place_; }

  // For the leader. What the rank throws comes back as a RunError. `pulse` is called while waiting, and if it
  // throws, the rank drops all that it is doing.
  std::string ask(int rank, RankRequest request, const std::string& arguments, const Pulse& pulse = {});

  // For the others: answers each request on a thread of its own, until dismissed.
  using Handler = std::function<std::string(RankRequest, Decoder&, const Pulse&)>;
  void answer(const Handler& handle);

 private:
  void send(int rank, std::string bytes);
  // Waits a moment if there is none.
  std::optional<Transport::Message> receive();
  std::future<std::string> post(int rank, RankRequest request, const std::string& arguments);
  void deliver_replies(const std::stop_token& stop);

  std::unique_ptr<Transport> transport_;
  Transport::Place place_;
  std::mutex mutex_;
  std::uint64_t next_ticket_ = 0;
  std::map<std::uint64_t, std::promise<std::string>> waiting_;
  std::jthread postman_;
};

}  // namespace brink
