#pragma once

#include "kernels/portable.hpp"

// A path's arrays are plain ones, which a GPU keeps in registers. Those of a large model would not fit, and lie
// in global memory instead, with the thread's index fastest so that a warp reads them together.

namespace brink::kernel {

struct Arena {
  char* next = nullptr;
  u64 threads = 0;
  u64 thread = 0;
};

#ifdef BRINK_ARRAYS_IN_MEMORY

template <class T, int count>
class Array {
 public:
  static constexpr int arena_bytes = count * sizeof(T);  // for each thread

  BRINK_INLINE void place_in(Arena& arena) {
    first_ = reinterpret_cast<T*>(arena.next) + arena.thread;
    stride_ = arena.threads;
    arena.next += arena_bytes * arena.threads;
  }

  BRINK_INLINE T& operator[](int i) const { return first_[i * stride_]; }

 private:
  T* first_;
  u64 stride_;
};

#else

template <class T, int count>
struct Array {
  static constexpr int arena_bytes = 0;

  BRINK_INLINE void place_in(Arena& /*arena*/) {}

  BRINK_INLINE T& operator[](int i) { return items[i]; }
  BRINK_INLINE const T& operator[](int i) const { return items[i]; }

  T items[at_least_one(count)];
};

#endif

template <class T, int count>
BRINK_INLINE void copy(const Array<T, count>& from, Array<T, count>& to) {
  BRINK_UNROLL
  for (int i = 0; i < count; ++i) to[i] = from[i];
}

template <class... Arrays>
BRINK_INLINE void place_all(Arena& arena, Arrays&... arrays) {
  (arrays.place_in(arena), ...);
}

}  // namespace brink::kernel
