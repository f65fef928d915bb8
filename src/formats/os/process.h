#pragma once

#include <sys/types.h>
#include <chrono>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "formats/os/descriptor.h"

namespace sheer::os {

/// Another program, started with `exec` and no shell. It reads what is sent, and is killed if it outlives this object.
class Process {
 public:
  /// Which of its streams `finish` returns. The other is dropped.
  enum class Answer { output, errors };

  /// A name with no slash is looked for on the PATH. Throws `std::system_error`.
  Process(std::vector<std::string> command, Answer answer);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  /// False if it has stopped reading.
  bool send(std::span<const std::uint8_t> bytes) const;

  struct Outcome {
    std::vector<std::uint8_t> answer;
    int exit_code = 0, signal = 0;  // both 0 too where the host ignores SIGCHLD
    bool timed_out = false;
  };

  /// Ends its input, and waits for its end.
  Outcome finish(std::chrono::seconds most);

 private:
  int wait();

  pid_t id_ = 0;
  Descriptor socket_;
};

}  // namespace sheer::os
