#include "formats/models/helper/serve.h"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <algorithm>
#include <chrono>
#include <csignal>
#include <cstdio>
#include <thread>
#include <utility>

#include "base/text.h"
#include "formats/models/helper/message.h"
#include "formats/os/descriptor.h"

namespace sheer::models::helper {
namespace {

struct MemoryInUse {
  std::uint64_t mapped_bytes = 0, resident_bytes = 0;
};

/// After its first call it allocates nothing and opens nothing, so it works whatever has run out.
MemoryInUse memory_in_use() {
  std::array<char, 128> text{};
  static const int file = open("/proc/self/statm", O_RDONLY);
  if (pread(file, text.data(), text.size() - 1, 0) < 0) return {};
  char* rest = text.data();
  const std::uint64_t mapped = std::strtoull(rest, &rest, 10), resident = std::strtoull(rest, &rest, 10);
  const std::uint64_t page_bytes = sysconf(_SC_PAGESIZE);
  return {mapped * page_bytes, resident * page_bytes};
}

void lower_limit(int resource, rlim_t most) {
  rlimit limit{};
  getrlimit(resource, &limit);
  limit.rlim_cur = std::min(limit.rlim_cur, most);
  setrlimit(resource, &limit);
}

void confine(std::uint64_t most_bytes) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  lower_limit(RLIMIT_CORE, 0);
  // Open CASCADE catches a failed allocation and goes on without that part of the model. So a thread ends the program
  // when it holds too much, and the system's own limit is higher: it is for what is asked for all at once.
  lower_limit(RLIMIT_AS, memory_in_use().mapped_bytes + 2 * most_bytes);
  std::set_new_handler([] { _exit(kHelperOutOfMemory); });
  std::thread([most_bytes] {
    while (memory_in_use().resident_bytes <= most_bytes) std::this_thread::sleep_for(std::chrono::milliseconds(20));
    _exit(kHelperOutOfMemory);
  }).detach();
}

Imported answer_to(Request request, Imported (*read)(Request)) try {
  return read(std::move(request));
} catch (const Error& error) {
  Imported failed;
  failed.error = error.what();
  return failed;
}

}  // namespace

void serve(int argc, char** argv, Imported (*read)(Request)) try {
  const std::optional<ModelFormat> format = argc == 4 ? model_format_of(std::string(".") + argv[1]) : std::nullopt;
  if (!format) {
    std::fputs("This program reads models for sheer, which starts it when it needs it.\n", stderr);
    _exit(1);
  }
  confine(std::strtoull(argv[2], nullptr, 10) << 20);
  // Whatever the library prints must not get into the answer.
  const os::Descriptor input(STDIN_FILENO), output(dup(STDOUT_FILENO));
  dup2(STDERR_FILENO, STDOUT_FILENO);

  Request request{*format, std::atoi(argv[3]), {}};
  std::vector<std::uint8_t> piece(1 << 16);
  for (std::ptrdiff_t count = 0; (count = input.read(piece)) > 0;)
    request.content += as_text(std::span(piece).first(count));
  _exit(output.write(pack(answer_to(std::move(request), read))) ? 0 : 1);
} catch (...) {
  _exit(1);
}

}  // namespace sheer::models::helper
