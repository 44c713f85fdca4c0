#include "host/cluster/messenger.hpp"

#include <fmt/core.h>

#include <list>

namespace brink {

using namespace std::chrono_literals;

Messenger::Messenger(std::unique_ptr<Transport> transport)
    : transport_(std::move(transport)), place_(transport_->place()) {
  if (place_.rank == 0) postman_ = std::jthread([this](const std::stop_token& stop) { deliver_replies(stop); });
}

// A rank that has died never replies, and finishing would wait for it for ever.
Messenger::~Messenger() {
  std::vector<std::future<std::string>> farewells;
  for (int rank = 1; place_.rank == 0 && rank < place_.ranks; ++rank)
    farewells.push_back(post(rank, RankRequest::dismiss, ""));
  const auto deadline = std::chrono::steady_clock::now() + 60s;
  bool all_replied = true;
  for (const auto& farewell : farewells)
    all_replied &= farewell.wait_until(deadline) == std::future_status::ready;
  postman_ = {};
  if (all_replied) transport_->finish();
}

void Messenger::send(int rank, std::string bytes) {
  const std::lock_guard lock(mutex_);
  transport_->send({rank, std::move(bytes)});
}

// MPI's own wait would spin on a core that the workers need.
std::optional<Transport::Message> Messenger::receive() {
  {
    const std::lock_guard lock(mutex_);
    if (auto message = transport_->receive()) return message;
  }
  std::this_thread::sleep_for(300us);
  return std::nullopt;
}

std::future<std::string> Messenger::post(int rank, RankRequest request, const std::string& arguments) {
  const std::lock_guard lock(mutex_);
  transport_->send({rank, encoded(next_ticket_, request) + arguments});
  return waiting_[next_ticket_++].get_future();
}

void Messenger::deliver_replies(const std::stop_token& stop) {
  while (!stop.stop_requested()) {
    const std::optional<Transport::Message> message = receive();
    if (!message) continue;
    Decoder reply(message->bytes);
    const std::lock_guard lock(mutex_);
    auto waiter = waiting_.extract(reply.next<std::uint64_t>());
    if (waiter) waiter.mapped().set_value(message->bytes.substr(sizeof(std::uint64_t)));
  }
}

std::string Messenger::ask(int rank, RankRequest request, const std::string& arguments, const Pulse& pulse) {
  std::future<std::string> reply = post(rank, request, arguments);
  try {
    while (pulse && reply.wait_for(100ms) != std::future_status::ready) pulse(0);
  } catch (...) {
    post(rank, RankRequest::cancel, "");
    throw;
  }
  const std::string bytes = reply.get();
  if (!Decoder(bytes).next<bool>())
    throw RunError(fmt::format("rank {}: {}", rank, bytes.substr(sizeof(bool))));
  return bytes.substr(sizeof(bool));
}

void Messenger::answer(const Handler& handle) {
  std::list<std::future<void>> running;
  std::atomic<int> cancellations = 0;
  const auto work = [&](const std::string& bytes, int cancellations_before) {
    Decoder arguments(bytes);
    const auto ticket = arguments.next<std::uint64_t>();
    try {
      const std::string result = handle(arguments.next<RankRequest>(), arguments, [&](double /*path_steps*/) {
        if (cancellations != cancellations_before) throw Interrupted("stopped on request");
      });
      send(0, encoded(ticket, true) + result);
    } catch (const std::exception& error) {
      send(0, encoded(ticket, false) + error.what());
    }
  };
  while (true) {
    std::optional<Transport::Message> message = receive();
    if (!message) continue;
    running.remove_if(
        [](const std::future<void>& done) { return done.wait_for(0s) == std::future_status::ready; });
    Decoder head(message->bytes);
    const auto ticket = head.next<std::uint64_t>();
    const auto request = head.next<RankRequest>();
    if (request != RankRequest::cancel && request != RankRequest::dismiss) {
      running.push_back(std::async(std::launch::async, work, std::move(message->bytes), cancellations.load()));
      continue;
    }
    ++cancellations;
    if (request == RankRequest::dismiss) running.clear();
    send(0, encoded(ticket, true));
    if (request == RankRequest::dismiss) return;
  }
}

}  // namespace brink
