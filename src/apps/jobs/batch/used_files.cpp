#include "apps/jobs/batch/used_files.h"

#include <sys/stat.h>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <utility>

#include "base/fail.h"

namespace sheer::jobs {
namespace {

std::optional<std::pair<std::uint64_t, std::uint64_t>> identity_of(const std::filesystem::path& path) {
  struct stat file {};
  if (stat(path.c_str(), &file) != 0) return {};
  return std::pair(file.st_dev, file.st_ino);
}

}  // namespace

void UsedFiles::add(const Record& record) {
  const std::string& input = record.job.input;
  if (record.job.output.empty() || std::exchange(last_input_, input) == input) return;
  std::error_code absent;
  const std::filesystem::path folder = std::filesystem::absolute(input, absent).parent_path();
  for (const std::string& name : record.uses) {
    if (const auto identity = identity_of(folder / name)) users_.try_emplace(*identity, input);
  }
  if (record.status == Status::failed && record.triangles == 0)
    unread_.try_emplace(std::filesystem::canonical(folder, absent), input);
}

void UsedFiles::refuse_to_overwrite(const std::filesystem::path& path, bool is_ours) const {
  const auto identity = identity_of(path);
  if (!identity) return;
  if (const auto user = users_.find(*identity); user != users_.end()) {
    fail("{}: not overwritten, since {} uses it; choose another place with -o", path.string(), user->second);
  }
  std::error_code absent;
  for (auto folder = std::filesystem::canonical(path, absent); !is_ours && folder.has_relative_path();) {
    folder = folder.parent_path();
    if (const auto user = unread_.find(folder); user != unread_.end()) {
      fail("{}: not overwritten, since {} could not be read and may use it", path.string(), user->second);
    }
  }
}

}  // namespace sheer::jobs
