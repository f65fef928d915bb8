#include "apps/jobs/output_plan.h"

#include <sys/stat.h>

#include "base/fail.h"
#include "base/text.h"
#include "formats/os/files.h"
#include "formats/os/marks.h"

namespace sheer::jobs {
namespace {

namespace fs = std::filesystem;

std::optional<std::pair<std::uint64_t, std::uint64_t>> identity_of(const fs::path& path) {
  struct stat file {};
  if (stat(path.c_str(), &file) != 0) return {};
  return std::pair(file.st_dev, file.st_ino);
}

/// A device or a pipe is written to, and so is not lost. A link that leads nowhere would be followed.
bool is_someone_elses(const fs::path& path) {
  std::error_code absent;
  if (fs::is_regular_file(path, absent)) return !os::has_mark(path);
  return fs::is_symlink(path, absent) && !fs::exists(path, absent);
}

}  // namespace

std::string OutputPlan::real_path(const fs::path& path) {
  const auto [folder, is_new] = real_folders_.try_emplace(path.parent_path());
  if (is_new) folder->second = os::real_path(path.has_parent_path() ? path.parent_path() : ".");
  const fs::path file = folder->second / path.filename();
  std::error_code absent;
  return fs::is_symlink(file, absent) ? os::real_path(file) : file;
}

void OutputPlan::add_input(const fs::path& file, const std::string& why) {
  if (file.empty()) return;
  if (const auto identity = identity_of(file)) {
    inputs_.try_emplace(*identity, why);
  } else {
    missing_inputs_.try_emplace(ascii_lower(real_path(file)), why);
  }
}

void OutputPlan::add_inputs(const Scene& scene, const RenderOptions& options) {
  const SceneInfo info = scene.info();
  for (const fs::path& file : info.named_files) add_input(file, info.files[0].string() + " uses it");
  add_input(options.environment, "it is the environment");
  add_input(options.background_file, "it is the background");
}

std::optional<std::string> OutputPlan::why_needed(const fs::path& path) {
  const std::string real = real_path(path);
  if (const auto missing = missing_inputs_.find(ascii_lower(real)); missing != missing_inputs_.end())
    return missing->second;
  const auto identity = identity_of(real);
  const auto input = identity ? inputs_.find(*identity) : inputs_.end();
  return input == inputs_.end() ? std::nullopt : std::optional(input->second);
}

void OutputPlan::claim(const fs::path& path, const std::string& source) {
  const auto [earlier, is_new] = outputs_.try_emplace(real_path(path), source);
  if (is_new) return;
  fail("{}: two of the outputs have this name{}", path.string(),
       earlier->second.empty() ? "" : fmt::format("; it is made from {} already", earlier->second));
}

void OutputPlan::check(const fs::path& path, NamedBy named_by) {
  if (const std::optional<std::string> why = why_needed(path))
    fail("{}: not overwritten, since {}; choose another place with -o", path.string(), *why);
  if (named_by == NamedBy::sheer && !force_ && (is_someone_elses(path) || is_someone_elses(real_path(path))))
    fail("{}: not overwritten, since it lacks sheer's mark; choose another place with -o, or add `force`",
         path.string());
}

void add_force_flag(options::Command& command, bool& force) {
  command.flag("--force", force, "Let a name that sheer chose replace any file but an input");
}

const fs::path& with_its_folder(const fs::path& file) {
  std::error_code reported_on_saving;
  fs::create_directories(file.parent_path(), reported_on_saving);
  return file;
}

}  // namespace sheer::jobs
