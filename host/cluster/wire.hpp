#pragma once

#include <cstring>
#include <string>
#include <type_traits>
#include <vector>

#include "brink/errors.hpp"
#include "host/backend/backend.hpp"

// Values as bytes, between ranks of one build.

namespace brink {

enum class Request : int { open, compile, run, cancel, dismiss };

struct DeviceDescription {
  std::string name;
  std::string fingerprint;
  int workers;
  Appetite appetite;
};

// Calls `visit` with the members of a value that is more than plain bytes.
template <class Value, class Visit>
void visit_members(Value& value, Visit visit) {
  using T = std::remove_const_t<Value>;
  if constexpr (std::is_same_v<T, Recipe>) {
    // Structured bindings, so that a new member cannot be forgotten here.
    auto& [a, b, c, d, e, f, g, h, i, j, k, l, m, n, o] = value;
    visit(a.code, b, c, d, e, f, g, h, i, j, k, l, m, n, o);
  } else if constexpr (std::is_same_v<T, Recipe::Move>) {
    auto& [a, b, c, d, e, f, g, h] = value;
    visit(a, b, c, d, e, f, g, h);
  } else if constexpr (std::is_same_v<T, Task>) {
    auto& [a, b, c, d, e, f] = value;
    visit(a, b, c, d, e, f);
  } else if constexpr (std::is_same_v<T, DeviceDescription>) {
    auto& [a, b, c, d] = value;
    visit(a, b, c, d);
  } else {
    auto& [a, b] = value;
    visit(a, b);
  }
}

template <class T>
concept Sequence = requires(T sequence) {
  sequence.resize(0);
};

template <class... Values>
std::string encoded(const Values&... values) {
  std::string bytes;
  const auto add = [&]<class T>(const T& value) {
    if constexpr (std::is_trivially_copyable_v<T>) {
      bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
    } else if constexpr (!Sequence<T>) {
      visit_members(value, [&](const auto&... members) { bytes += encoded(members...); });
    } else if constexpr (std::is_trivially_copyable_v<typename T::value_type>) {
      bytes.append(encoded(value.size()))
          .append(reinterpret_cast<const char*>(value.data()), value.size() * sizeof value[0]);
    } else {
      bytes += encoded(value.size());
      for (const auto& item : value) bytes += encoded(item);
    }
  };
  (add(values), ...);
  return bytes;
}

class Decoder {
 public:
  explicit Decoder(std::string_view bytes) : rest_(bytes) {}

  template <class T>
  T next() {
    T value{};
    read(value);
    return value;
  }

 private:
  template <class T>
  void read(T& value) {
    if constexpr (std::is_trivially_copyable_v<T>) {
      if (rest_.size() < sizeof value)
        throw RunError("a message between ranks is cut short; do all run the same brink?");
      std::memcpy(&value, rest_.data(), sizeof value);
      rest_.remove_prefix(sizeof value);
    } else if constexpr (Sequence<T>) {
      value.resize(std::min(next<std::size_t>(), rest_.size() + 1));
      for (auto& item : value) read(item);
    } else {
      visit_members(value, [&](auto&... members) { (read(members), ...); });
    }
  }

  std::string_view rest_;
};

}  // namespace brink
