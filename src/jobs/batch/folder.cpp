#include "jobs/batch/folder.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <random>
#include <utility>

#include "sheer/error.h"

namespace sheer::jobs {

void fail_with_errno(const std::string& what) { throw Error(fmt::format("{}: {}", what, std::strerror(errno))); }

std::filesystem::path unfinished_folder(const std::filesystem::path& batch_folder) {
  return batch_folder / ".sheer-unfinished";
}

void write_into_batch(const std::filesystem::path& batch_folder, const std::string& name, std::string_view bytes) {
  const std::filesystem::path path = batch_folder / name;
  std::error_code error;
  std::filesystem::create_directories(path.parent_path(), error);
  if (error) throw Error(fmt::format("{}: {}", path.parent_path().string(), error.message()));

  std::random_device random;  // The ids of processes on different machines may be the same.
  const std::filesystem::path temporary = unfinished_folder(batch_folder) / fmt::format("{:x}{:x}", random(), random());
  os::Descriptor file(open(temporary.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
  if (file.is_open() && file.write(bytes) && file.close() && rename(temporary.c_str(), path.c_str()) == 0) return;
  const int cause = errno;
  unlink(temporary.c_str());
  errno = cause;
  fail_with_errno(path);
}

}  // namespace sheer::jobs
