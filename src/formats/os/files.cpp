#include "formats/os/files.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <system_error>

#include "base/fail.h"

namespace sheer::os {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void fail_to_read(const fs::path& path, int error = errno) {
  fail("{}: cannot read: {}", path.string(), std::generic_category().message(error));
}

[[noreturn]] void fail_to_write(int error = errno) { fail("cannot write: {}", std::generic_category().message(error)); }

/// Where a chain of links ends, whether or not a file is there yet. Of a loop, it gives one of the links.
fs::path follow_links(fs::path path) {
  constexpr int kMaxLinks = 40;
  std::error_code not_a_link;
  for (int i = 0; i < kMaxLinks; ++i) {
    const fs::path target = fs::read_symlink(path, not_a_link);
    if (not_a_link) break;
    path = path.parent_path() / target;
  }
  return path;
}

/// Calls `make` with hidden names beside `path` until one is free, and leaves that in `name`. They are short, so that
/// the longest final name still works. `make` is a system call, which returns -1 if it fails.
template <class Make>
int make_hidden_file(const fs::path& path, fs::path& name, const Make& make) {
  static std::atomic<unsigned> serial;
  while (true) {
    name = path.parent_path() / fmt::format(".sheer-{}-{}.tmp", getpid(), serial++);
    const int result = make(name.c_str());
    if (result >= 0 || errno != EEXIST) return result;
  }
}

int create_new(const char* name) { return ::open(name, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666); }

bool copy_and_close(const Descriptor& from, Descriptor& to) {
  std::vector<std::uint8_t> piece(1 << 20);
  std::ptrdiff_t count = to.is_open() ? lseek(from.number(), 0, SEEK_SET) : -1;
  while (count >= 0 && (count = from.read(piece)) > 0) {
    if (!to.write(std::span(piece).first(count))) return false;
  }
  return count == 0 && to.close();
}

}  // namespace

ByteSource open_file(const fs::path& path) {
  // Not blocking, or opening a named pipe would wait for a writer.
  const auto file = std::make_shared<Descriptor>(::open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC));
  struct stat status {};
  if (!file->is_open() || fstat(file->number(), &status) != 0) fail_to_read(path);
  if (S_ISDIR(status.st_mode)) fail("{}: is a folder, not a file", path.string());
  if (!S_ISREG(status.st_mode)) fail("{}: is not a regular file", path.string());
  return {static_cast<std::uint64_t>(status.st_size), [file, path](std::span<std::uint8_t> bytes) -> std::size_t {
            const std::ptrdiff_t filled = file->read(bytes);
            if (filled < 0) fail_to_read(path);
            return filled;
          }};
}

std::vector<std::uint8_t> read_file(const fs::path& path) { return open_file(path).read_all(); }

NewFile::NewFile(const fs::path& path) {
  struct stat old {};
  const bool exists = stat(path.c_str(), &old) == 0;
  if (exists ? access(path.c_str(), W_OK) != 0 : errno != ENOENT) fail_to_write();
  is_device_ = exists && !S_ISREG(old.st_mode);
  destination_ = is_device_ ? fs::absolute(path) : follow_links(fs::absolute(path));
#ifndef __EMSCRIPTEN__
  file_.reset(is_device_ ? memfd_create("sheer", MFD_CLOEXEC)
                         : ::open(destination_.parent_path().c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0666));
  if (file_.is_open()) return;
#endif

  // Some file systems, such as NFS, cannot make a file without a name.
  fs::path name;
  file_.reset(make_hidden_file(destination_, name, create_new));
  if (!file_.is_open()) fail_to_write();
  ::unlink(name.c_str());
}

void NewFile::write(std::span<const std::uint8_t> bytes) const {
  if (!file_.write(bytes)) fail_to_write();
}

fs::path NewFile::draft_path() const {
  std::error_code reported_on_opening;
  return "/proc" / fs::read_symlink("/proc/self", reported_on_opening) / "fd" / std::to_string(file_.number());
}

void NewFile::commit() const {
  if (is_device_) {
    Descriptor device(::open(destination_.c_str(), O_WRONLY | O_CLOEXEC));
    if (!copy_and_close(file_, device)) fail_to_write();
    return;
  }
  // Only a rename replaces a file in one step, so this one first gets a hidden name: by a link, or else as a copy.
  fs::path hidden;
  const auto link = [&](const char* name) {
    return linkat(AT_FDCWD, draft_path().c_str(), AT_FDCWD, name, AT_SYMLINK_FOLLOW);
  };
  bool is_whole = make_hidden_file(destination_, hidden, link) == 0;
  if (!is_whole) {
    Descriptor copy(make_hidden_file(destination_, hidden, create_new));
    is_whole = copy_and_close(file_, copy);
  }
  if (struct stat old{}; is_whole && stat(destination_.c_str(), &old) == 0) chmod(hidden.c_str(), old.st_mode & 0777);
  if (is_whole && ::rename(hidden.c_str(), destination_.c_str()) == 0) return;
  const int error = errno;
  ::unlink(hidden.c_str());
  fail_to_write(error);
}

void write_file(const fs::path& path, std::span<const std::uint8_t> bytes) {
  in_context(path.string(), [&] {
    const NewFile file(path);
    file.write(bytes);
    file.commit();
  });
}

void replace_file(const fs::path& path, const fs::path& source) {
  struct stat old {};
  const bool can_rename = lstat(path.c_str(), &old) != 0 || (S_ISREG(old.st_mode) && access(path.c_str(), W_OK) == 0 &&
                                                             chmod(source.c_str(), old.st_mode & 0777) == 0);
  if (!can_rename || ::rename(source.c_str(), path.c_str()) != 0) write_file(path, read_file(source));
}

fs::path real_path(const fs::path& path) {
  // The first pass drops each ".." that follows a folder that is not there yet. That can uncover more links.
  fs::path real = fs::absolute(path);
  for (int pass = 0; pass < 2; ++pass) {
    std::error_code error;
    if (fs::path resolved = fs::weakly_canonical(follow_links(real), error); !error) real = std::move(resolved);
  }
  return real;
}

}  // namespace sheer::os
