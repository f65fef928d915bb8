#include "apps/jobs/batch/stamp.h"

#include <fmt/format.h>
#include <sys/stat.h>

#include "formats/os/files.h"

namespace sheer::jobs {
namespace {

namespace fs = std::filesystem;

/// The time of the last change also shows an input that was swapped for one of the same size and date.
std::string state_of(const fs::path& path, bool with_change_time) {
  struct stat file {};
  if (stat(path.c_str(), &file) != 0) return "absent;";
  const timespec changed = with_change_time ? file.st_ctim : timespec{};
  return fmt::format("{} {}.{} {}.{};", file.st_size, file.st_mtim.tv_sec, file.st_mtim.tv_nsec, changed.tv_sec,
                     changed.tv_nsec);
}

std::string place_and_state_of(const fs::path& input) {
  return input.empty() ? ";" : os::real_path(input).native() + state_of(input, true);
}

fs::path real_folder_of(const fs::path& input) { return os::real_path(fs::absolute(input).parent_path()); }

}  // namespace

/// FNV-1a.
std::string digest(std::string_view text) {
  std::uint64_t hash = 0xCBF29CE484222325;
  for (const unsigned char byte : text) hash = (hash ^ byte) * 0x100000001B3;
  return fmt::format("{:016x}", hash);
}

Stamper::Stamper(const BatchSettings& settings, const std::vector<std::string>& picture_words)
    : settings_(settings),
      common_(SHEER_VERSION "\n" + options::join(picture_words, "\n") +
              place_and_state_of(settings.flags.render.environment) +
              place_and_state_of(settings.flags.sequence.views_file)) {
  if (const fs::path& photograph = settings.flags.render.background_file; !photograph.empty())
    common_ += place_and_state_of(photograph);
}

std::string Stamper::of_inputs(const fs::path& input, const std::vector<std::string>& uses,
                               const std::vector<FileLookup>& lookups) const {
  std::string text = common_ + place_and_state_of(input);
  for (const std::string& file : uses) text += state_of(input.parent_path() / file, true);
  for (const FileLookup& lookup : lookups) text += lookup.found.native() + '\0';
  return digest(text);
}

void Stamper::stamp_inputs(const fs::path& input, const SceneInfo& info, Record& record) const {
  const fs::path folder = real_folder_of(input), itself = os::real_path(input);
  for (const fs::path& file : info.named_files) {
    if (file != itself) record.uses.push_back(file.lexically_relative(folder));
  }
  for (const FileLookup& lookup : info.lookups) {
    record.lookups.push_back(
        {lookup.named_by.lexically_relative(folder), lookup.folder.lexically_relative(folder), lookup.name});
  }
  record.stamp = of_inputs(input, record.uses, info.lookups);
}

std::string Stamper::of_outputs(const std::vector<std::string>& outputs) const {
  std::string text;
  for (const std::string& output : outputs) text += state_of(settings_.folder / output, false);
  return digest(text);
}

bool Stamper::is_up_to_date(const Job& job, const Record& earlier) {
  if (job.input != last_.job.input || earlier.uses != last_.uses || earlier.lookups != last_.lookups) {
    const fs::path folder = real_folder_of(job.input);
    const auto absolute = [&](const std::string& path) {
      const fs::path whole = (folder / path).lexically_normal();
      return whole.has_filename() ? whole : whole.parent_path();
    };
    std::vector<FileLookup> lookups;
    lookups.reserve(earlier.lookups.size());
    for (const auto& [named_by, start, name] : earlier.lookups)
      lookups.push_back({absolute(named_by), absolute(start), name});
    last_ = earlier, last_.job = job;
    last_.stamp = of_inputs(job.input, earlier.uses, look_up_again(std::move(lookups), settings_.flags.load));
  }
  return earlier.stamp == last_.stamp + of_outputs(files_of(earlier));
}

}  // namespace sheer::jobs
