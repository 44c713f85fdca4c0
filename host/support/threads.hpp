#pragma once

#include <functional>

namespace brink {

// The cores that this process may use.
int available_cores();

// Calls body(i) for each i below `count`, on up to `threads` threads, of which the caller is one. The first
// exception ends the loop and is thrown here.
void parallel_for(int count, int threads, const std::function<void(int)>& body);

}  // namespace brink
