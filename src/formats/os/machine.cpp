#include "formats/os/machine.h"

#include <sys/resource.h>

#include <dlfcn.h>
#include <link.h>
#include <malloc.h>
#include <unistd.h>
#include <climits>
#include <cmath>
#include <fstream>
#include <optional>

#include "base/memory.h"
#include "base/parallel.h"

namespace sheer::os {
namespace {

std::filesystem::path find_own_folder() noexcept {
#ifdef __EMSCRIPTEN__
  return {};
#else
  Dl_info info{};
  link_map* loaded = nullptr;
  dladdr1(reinterpret_cast<void*>(&find_own_folder), &info, reinterpret_cast<void**>(&loaded), RTLD_DL_LINKMAP);
  const bool is_program = loaded == nullptr || *loaded->l_name == '\0';
  std::error_code unknown;
  return (is_program ? std::filesystem::read_symlink("/proc/self/exe", unknown)
                     : std::filesystem::absolute(loaded->l_name, unknown))
      .parent_path();
#endif
}

// Found on loading: a library's name may be relative to a working directory that changes later.
const std::filesystem::path kOwnFolder = find_own_folder();

}  // namespace

std::optional<int> core_quota(const std::filesystem::path& root) {
  std::optional<int> least;
  const auto consider = [&](const std::filesystem::path& folder) {
    double quota = 0, period = 0;
    if (!(std::ifstream(folder / "cpu.max") >> quota >> period)) {  // version 2, or else version 1
      std::ifstream(folder / "cpu.cfs_quota_us") >> quota;
      std::ifstream(folder / "cpu.cfs_period_us") >> period;
    }
    if (quota > 0 && period > 0)
      least = std::min(least.value_or(INT_MAX), static_cast<int>(std::min(std::ceil(quota / period), 1e6)));
  };
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const std::size_t first = line.find(':'), second = line.find(':', first + 1);
    if (second == std::string::npos) continue;
    const std::string controllers = line.substr(first + 1, second - first - 1);
    if (!controllers.empty() && ("," + controllers + ",").find(",cpu,") == std::string::npos) continue;
    std::filesystem::path folder = root / "sys/fs/cgroup" / (controllers.empty() ? "" : "cpu");
    consider(folder);
    for (const auto& name : std::filesystem::path(line.substr(second + 1)).relative_path()) consider(folder /= name);
  }
  return least;
}

int core_count() {
  static const int quota = core_quota().value_or(INT_MAX);
  return std::min(processor_count(), quota);
}

void limit_threads(int threads) {
  if (threads == 0 && core_count() < processor_count()) threads = core_count();
  if (threads > 0) limit_workers(threads);
}

void keep_heap_in_huge_pages() {
#ifdef __GLIBC__
  constexpr int kLargestBlock = 32 << 20, kReserve = 256 << 20, kUsualPad = 2 << 20;
  // The reserve is only address space, but under a cap on that it could crowd out what is really needed.
  if (rlimit cap{}; getrlimit(RLIMIT_AS, &cap) != 0 || cap.rlim_cur != RLIM_INFINITY) return;
  // Each further heap would have small pages. A few threads do not contend for one.
  if (core_count() <= 8) mallopt(M_ARENA_MAX, 1);
  mallopt(M_MMAP_THRESHOLD, kLargestBlock), mallopt(M_TRIM_THRESHOLD, 2 * kReserve), mallopt(M_TOP_PAD, kReserve);
  auto* const start = static_cast<char*>(sbrk(0));
  void* volatile grows_the_heap = std::malloc(kUsualPad);
  std::free(grows_the_heap);
  mallopt(M_TOP_PAD, kUsualPad);
  advise_huge_pages(start, static_cast<char*>(sbrk(0)) - start);
#endif
}

std::uint64_t peak_memory_bytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<std::uint64_t>(usage.ru_maxrss) * 1024;
}

std::optional<std::filesystem::path> find_own_file(const std::filesystem::path& name) {
  if (kOwnFolder.empty()) return {};
  for (const char* place : {".", "../libexec/sheer", "../../libexec/sheer"}) {
    std::error_code absent;
    if (std::filesystem::exists(kOwnFolder / place / name, absent)) return kOwnFolder / place / name;
  }
  return {};
}

std::filesystem::path own_executable() { return std::filesystem::read_symlink("/proc/self/exe"); }

}  // namespace sheer::os
