#include "formats/os/files.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <system_error>

#include "base/fail.h"
#include "formats/os/descriptor.h"

namespace sheer::os {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void fail_to(const char* verb, const fs::path& path, int error = errno) {
  fail("{}: cannot {}: {}", path.string(), verb, std::generic_category().message(error));
}

bool write_all(Descriptor& file, std::span<const std::uint8_t> bytes) { return file.write(bytes) && file.close(); }

/// Where a chain of links ends, whether or not a file is there yet.
fs::path follow_links(const fs::path& path) {
  constexpr int kMaxLinks = 40;
  fs::path end = path;
  for (int i = 0; i < kMaxLinks; ++i) {
    std::error_code not_a_link;
    const fs::path target = fs::read_symlink(end, not_a_link);
    if (not_a_link) return end;
    end = end.parent_path() / target;
  }
  fail_to("write", path, ELOOP);
}

/// Creates a hidden file in `folder`. Its name is short, so that the longest final name still works.
int create_temporary(const fs::path& folder, fs::path& name) {
  static std::atomic<unsigned> serial;
  while (true) {
    name = folder / fmt::format(".sheer-{}-{}.tmp", getpid(), serial++);
    const int number = ::open(name.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (number >= 0 || errno != EEXIST) return number;
  }
}

}  // namespace

ByteSource open_file(const fs::path& path) {
  // Not blocking, or opening a named pipe would wait for a writer.
  const auto file = std::make_shared<Descriptor>(::open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC));
  struct stat status {};
  if (!file->is_open() || fstat(file->number(), &status) != 0) fail_to("read", path);
  if (S_ISDIR(status.st_mode)) fail("{}: is a folder, not a file", path.string());
  if (!S_ISREG(status.st_mode)) fail("{}: is not a regular file", path.string());
  return {static_cast<std::uint64_t>(status.st_size), [file, path](std::span<std::uint8_t> bytes) -> std::size_t {
            const std::ptrdiff_t filled = file->read(bytes);
            if (filled < 0) fail_to("read", path);
            return filled;
          }};
}

std::vector<std::uint8_t> read_file(const fs::path& path) { return open_file(path).read_all(); }

void replace_file(const fs::path& path, const fs::path& source) {
  struct stat old {};
  const bool is_plain = lstat(path.c_str(), &old) == 0 && S_ISREG(old.st_mode) && access(path.c_str(), W_OK) == 0;
  if (is_plain && chmod(source.c_str(), old.st_mode & 0777) == 0 && ::rename(source.c_str(), path.c_str()) == 0) return;
  write_file(path, read_file(source));
}

void write_file(const fs::path& path, std::span<const std::uint8_t> bytes, const fs::path& temporary_folder) {
  struct stat old {};
  const bool exists = stat(path.c_str(), &old) == 0;
  if (exists && !S_ISREG(old.st_mode)) {  // a device or a pipe is written to, never replaced
    Descriptor file(::open(path.c_str(), O_WRONLY | O_CLOEXEC));
    if (file.number() < 0 || !write_all(file, bytes)) fail_to("write", path);
    return;
  }
  if (exists && access(path.c_str(), W_OK) != 0) fail_to("write", path);

  const fs::path destination = follow_links(path);
  fs::path temporary;
  Descriptor file(create_temporary(
      temporary_folder.empty() || destination != path ? destination.parent_path() : temporary_folder, temporary));
  if (file.number() < 0) fail_to("write", path);
  if (exists) fchmod(file.number(), old.st_mode & 0777);
  if (!write_all(file, bytes) || ::rename(temporary.c_str(), destination.c_str()) != 0) {
    const int error = errno;
    ::unlink(temporary.c_str());
    fail_to("write", path, error);
  }
}

}  // namespace sheer::os
