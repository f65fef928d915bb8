#include "apps/jobs/batch/folder.h"

#include <fmt/format.h>

#include <cerrno>
#include <cstring>

#include "formats/os/files.h"
#include "sheer/error.h"

namespace sheer::jobs {

void fail_with_errno(const std::string& what) { throw Error(fmt::format("{}: {}", what, std::strerror(errno))); }

std::filesystem::path unfinished_folder(const std::filesystem::path& batch_folder) {
  return batch_folder / ".sheer-unfinished";
}

std::filesystem::path held_name(const std::string& output) { return unfinished_folder({}) / "held" / output; }

void write_into_batch(const std::filesystem::path& batch_folder, const std::string& name, std::string_view bytes) {
  const std::filesystem::path path = batch_folder / name;
  std::error_code error;
  std::filesystem::create_directories(path.parent_path(), error);
  if (error) throw Error(fmt::format("{}: {}", path.parent_path().string(), error.message()));

  os::write_file(path, {reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size()},
                 unfinished_folder(batch_folder));
}

}  // namespace sheer::jobs
