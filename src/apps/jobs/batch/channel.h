#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <string_view>

namespace sheer::jobs {

// Texts between a batch and its worker, over a socket. Each ends in a NUL, which neither a path nor JSON holds.

using Deadline = std::chrono::steady_clock::time_point;

/// False if the other side is gone.
bool send_text(int socket, std::string_view text);

/// Nothing if the other side is gone, or at the deadline.
std::optional<std::string> receive_text(int socket, Deadline deadline = Deadline::max());

}  // namespace sheer::jobs
