#pragma once

// What the WebAssembly build adds to base/parallel.h.

#include <atomic>
#include <cstdint>

namespace sheer {

/// Starts the threads ahead of the work. A browser cannot finish that while its caller is busy.
void start_workers();

/// While this is not 0, `parallel_for` starts no more pieces, and throws `Cancelled`. Any thread may set it.
extern std::atomic<std::int32_t> cancel_requested;

struct Cancelled {};

}  // namespace sheer
