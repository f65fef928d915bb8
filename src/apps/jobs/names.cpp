#include "apps/jobs/names.h"

#include <fmt/format.h>
#include <algorithm>
#include <climits>
#include <filesystem>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "base/text.h"

namespace sheer::jobs {

std::filesystem::path numbered_path(const std::filesystem::path& path, int frame) {
  std::string stem = path.stem();
  if (stem.find('#') == std::string::npos) stem += "_####";
  const std::size_t last = stem.rfind('#'), first = stem.find_last_not_of('#', last) + 1;
  stem.replace(first, last + 1 - first, fmt::format("{:0{}}", frame, last + 1 - first));
  return path.parent_path() / (stem + path.extension().string());
}

std::filesystem::path Naming::of(const PictureFlags& flags, const std::string& variant,
                                 std::optional<int> frame) const {
  const SequenceFlags& sequence = flags.sequence;
  const auto has = [&](const char* field) { return pattern.native().find(field) != std::string::npos; };
  const int view = frame ? sequence.view_of(*frame) : 0;
  const bool repeats_azimuth =
      !sequence.azimuths.empty() && std::ranges::count(sequence.azimuths, sequence.azimuths[view]) > 1;
  std::filesystem::path path = pattern;
  if (flags.render.variant == kAllVariants && !variant.empty() && !has("{variant}"))
    path.replace_filename(path.stem().native() + "_{variant}" + path.extension().native());
  if (frame && !has("{frame}") && (!has("{view}") || (sequence.animate && !sequence.turntable)))
    path = numbered_path(path, has("{view}") ? *frame % sequence.animate.value_or(1) : *frame);

  const std::map<std::string, std::string> fields{
      {"{name}", name},
      {"{variant}", variant.empty() ? "default" : variant},
      {"{view}", sequence.azimuths.empty() || repeats_azimuth ? fmt::format("{:04}", view)
                                                              : fmt::format("{}", sequence.azimuths[view])},
      {"{frame}", fmt::format("{:04}", frame.value_or(0) % (has("{view}") ? sequence.animate.value_or(1) : INT_MAX))}};
  std::string filled;
  for (std::string_view rest = path.native(); !rest.empty();) {
    const auto field = std::ranges::find_if(fields, [&](const auto& entry) { return rest.starts_with(entry.first); });
    filled += field != fields.end() ? field->second : rest.substr(0, 1);
    rest.remove_prefix(field != fields.end() ? field->first.size() : 1);
  }
  return filled;
}

std::vector<std::string> file_names(std::vector<std::string> names) {
  constexpr std::size_t kLongest = 80;
  std::set<std::string> taken{"default"};
  for (std::size_t i = 0; i < names.size(); ++i) {
    std::string& name = names[i];
    while (name.size() > kLongest) {
      while (name.size() > 1 && (name.back() & 0xC0) == 0x80) name.pop_back();
      name.pop_back();
    }
    std::ranges::replace_if(
        name, [](unsigned char letter) { return letter < 0x80 && std::isalnum(letter) == 0 && letter != '-'; }, '_');
    while (name.empty() || !taken.insert(ascii_lower(name)).second) name += fmt::format("_{}", i);
  }
  return names;
}

}  // namespace sheer::jobs
