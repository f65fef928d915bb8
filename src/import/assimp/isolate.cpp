#include "import/assimp/isolate.h"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <mutex>
#include <new>
#include <system_error>

#include "core/fail.h"
#include "os/descriptor.h"

namespace sheer::importing::assimp {
namespace {

constexpr int kOutOfMemory = 2, kFailed = 3;

std::uint64_t mapped_bytes() {
  const os::Descriptor file(::open("/proc/self/statm", O_RDONLY | O_CLOEXEC));
  std::array<char, 32> pages{};
  file.read({reinterpret_cast<std::uint8_t*>(pages.data()), pages.size() - 1});
  return std::strtoull(pages.data(), nullptr, 10) * sysconf(_SC_PAGESIZE);
}

void lower_limit(int resource, rlim_t value) {
  rlimit limit{};
  if (getrlimit(resource, &limit) != 0) return;
  limit.rlim_cur = std::min(limit.rlim_cur, value);
  setrlimit(resource, &limit);
}

/// Leaves the child none of the host's handlers, nothing to print to, and no life beyond its parent's.
void confine(const Allowance& allowance) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  for (const int number : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGXCPU, SIGINT, SIGTERM})
    std::signal(number, SIG_DFL);
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);
  if (const int nowhere = ::open("/dev/null", O_WRONLY); nowhere >= 0) {
    for (const int stream : {STDOUT_FILENO, STDERR_FILENO}) dup2(nowhere, stream);
  }
  lower_limit(RLIMIT_CORE, 0);
  lower_limit(RLIMIT_CPU, allowance.cpu_seconds);
  if (const std::uint64_t mapped = mapped_bytes(); mapped > 0) lower_limit(RLIMIT_AS, mapped + allowance.memory_bytes);
  std::set_new_handler([] { _exit(kOutOfMemory); });
}

[[noreturn]] void run_child(const Allowance& allowance, const std::function<std::vector<std::uint8_t>()>& work,
                            const os::Descriptor& output) {
  try {
    confine(allowance);
    const std::vector<std::uint8_t> result = work();
    const std::uint64_t size = result.size();
    _exit(output.write({reinterpret_cast<const std::uint8_t*>(&size), sizeof size}) && output.write(result) ? 0
                                                                                                            : kFailed);
  } catch (...) {
    _exit(kFailed);
  }
}

/// Waits for the child when it goes out of scope. A host that ignores SIGCHLD leaves no status.
struct Child {
  pid_t id = -1;
  int wait() {
    int status = 0;
    while (id > 0 && waitpid(id, &status, 0) < 0 && errno == EINTR) {
    }
    id = -1;
    return status;
  }
  ~Child() {
    if (id > 0) kill(id, SIGKILL);
    wait();
  }
};

[[noreturn]] void fail_to_start() {
  fail("cannot start the process that reads this format: {}", std::generic_category().message(errno));
}

}  // namespace

std::vector<std::uint8_t> run_isolated(const Allowance& allowance,
                                       const std::function<std::vector<std::uint8_t>()>& work) {
  // Held until the writing end is closed here, or another thread's child would keep it open.
  static std::mutex starting;
  std::unique_lock lock(starting);
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) fail_to_start();
  const os::Descriptor input(ends[0]);
  os::Descriptor output(ends[1]);
  Child child{fork()};
  if (child.id < 0) fail_to_start();
  if (child.id == 0) run_child(allowance, work, output);
  output.close();
  lock.unlock();

  std::uint64_t size = 0;
  const bool answered = input.read({reinterpret_cast<std::uint8_t*>(&size), sizeof size}) == sizeof size;
  std::vector<std::uint8_t> result(answered ? size : 0);
  const bool whole = answered && input.read(result) == static_cast<std::ptrdiff_t>(result.size());
  const int status = child.wait();
  if (whole) return result;
  if (WIFEXITED(status) && WEXITSTATUS(status) == kOutOfMemory) {
    fail("the file is damaged or too large: reading it ran out of memory (it may take {} MiB)",
         allowance.memory_bytes >> 20);
  }
  if (WIFSIGNALED(status) && WTERMSIG(status) == SIGXCPU) {
    fail("the file is damaged: reading it took over {} seconds", allowance.cpu_seconds);
  }
  fail("the file is damaged: Assimp crashed on it");
}

}  // namespace sheer::importing::assimp
