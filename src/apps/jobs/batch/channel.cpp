#include "apps/jobs/batch/channel.h"

#include <poll.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <cerrno>

namespace sheer::jobs {
namespace {

bool wait_for_bytes(int socket, Deadline deadline) {
  using std::chrono::milliseconds;
  for (;;) {
    const auto left = std::chrono::ceil<milliseconds>(deadline - std::chrono::steady_clock::now());
    if (left.count() <= 0) return false;
    pollfd watched{socket, POLLIN, 0};
    if (poll(&watched, 1, static_cast<int>(std::min(left, milliseconds(60'000)).count())) > 0) return true;
  }
}

}  // namespace

bool send_text(int socket, std::string_view text) {
  const std::string message = std::string(text) + '\0';
  for (std::size_t done = 0; done < message.size();) {
    const ssize_t sent = send(socket, message.data() + done, message.size() - done, MSG_NOSIGNAL);
    if (sent < 0 && errno != EINTR) return false;
    done += std::max<ssize_t>(sent, 0);
  }
  return true;
}

std::optional<std::string> receive_text(int socket, Deadline deadline) {
  std::string text;
  std::array<char, 4096> buffer{};
  while (wait_for_bytes(socket, deadline)) {
    // A look first, so as to take nothing of the next text.
    const ssize_t waiting = recv(socket, buffer.data(), buffer.size(), MSG_PEEK);
    if (waiting <= 0) break;
    const std::size_t length = std::min<std::size_t>(std::string_view(buffer.data(), waiting).find('\0'), waiting);
    const bool is_whole = length < static_cast<std::size_t>(waiting);
    if (recv(socket, buffer.data(), length + (is_whole ? 1 : 0), 0) <= 0) break;
    text.append(buffer.data(), length);
    if (is_whole) return text;
  }
  return std::nullopt;
}

}  // namespace sheer::jobs
