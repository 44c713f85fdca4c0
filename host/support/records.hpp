#pragma once

#include <algorithm>
#include <cstring>
#include <string>
#include <type_traits>

#include "brink/errors.hpp"

// Records as bytes, for messages between ranks, checkpoints and the keys of the cache. A record's only
// description is its struct: the compiler counts its members, so a new one cannot be left out.

namespace brink {

// All of its bytes count, and none is padding.
template <class T>
inline constexpr bool is_plain = std::is_arithmetic_v<T> || std::has_unique_object_representations_v<T>;

struct AnyMember {
  template <class T>
  operator T() const;  // NOLINT(google-explicit-constructor)
};

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wmissing-field-initializers"
template <class T, class... Members>
constexpr std::size_t member_count() {
  if constexpr (requires { T{Members()..., AnyMember()}; }) {
    return member_count<T, Members..., AnyMember>();
  } else {
    return sizeof...(Members);
  }
}
#pragma GCC diagnostic pop

template <class Record, class Visit>
void visit_members(Record& record, Visit visit) {
  constexpr std::size_t count = member_count<std::remove_const_t<Record>>();
  static_assert(count >= 1 && count <= 24);
#define BRINK_MEMBERS(number, ...)   \
  if constexpr (count == (number)) { \
    auto& [__VA_ARGS__] = record;    \
    visit(__VA_ARGS__);              \
  }
  BRINK_MEMBERS(1, a)
  BRINK_MEMBERS(2, a, b)
  BRINK_MEMBERS(3, a, b, c)
  BRINK_MEMBERS(4, a, b, c, d)
  BRINK_MEMBERS(5, a, b, c, d, e)
  BRINK_MEMBERS(6, a, b, c, d, e, f)
  BRINK_MEMBERS(7, a, b, c, d, e, f, g)
  BRINK_MEMBERS(8, a, b, c, d, e, f, g, h)
  BRINK_MEMBERS(9, a, b, c, d, e, f, g, h, i)
  BRINK_MEMBERS(10, a, b, c, d, e, f, g, h, i, j)
  BRINK_MEMBERS(11, a, b, c, d, e, f, g, h, i, j, k)
  BRINK_MEMBERS(12, a, b, c, d, e, f, g, h, i, j, k, l)
  BRINK_MEMBERS(13, a, b, c, d, e, f, g, h, i, j, k, l, m)
  BRINK_MEMBERS(14, a, b, c, d, e, f, g, h, i, j, k, l, m, n)
  BRINK_MEMBERS(15, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o)
  BRINK_MEMBERS(16, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p)
  BRINK_MEMBERS(17, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q)
  BRINK_MEMBERS(18, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r)
  BRINK_MEMBERS(19, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s)
  BRINK_MEMBERS(20, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t)
  BRINK_MEMBERS(21, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u)
  BRINK_MEMBERS(22, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u, v)
  BRINK_MEMBERS(23, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u, v, w)
  BRINK_MEMBERS(24, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u, v, w, x)
#undef BRINK_MEMBERS
}

template <class T>
concept Sequence = requires(T sequence) {
  sequence.resize(0);
};

template <class... Values>
std::string encoded(const Values&... values) {
  std::string bytes;
  const auto add = [&]<class T>(const T& value) {
    if constexpr (is_plain<T>) {
      bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
    } else if constexpr (!Sequence<T>) {
      visit_members(value, [&](const auto&... members) { bytes += encoded(members...); });
    } else if constexpr (is_plain<typename T::value_type>) {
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
    if constexpr (is_plain<T>) {
      if (rest_.size() < sizeof value)
        throw RunError("a record is cut short; do all ranks run the same brink?");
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
