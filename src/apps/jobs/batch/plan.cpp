#include "apps/jobs/batch/plan.h"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>
#include <unordered_map>
#include <unordered_set>

#include "base/model_formats.h"
#include "base/text.h"
#include "sheer/error.h"

namespace sheer::jobs {
namespace {

namespace fs = std::filesystem;

/// The first character of the value that follows `"key":`, or 0.
char value_of_key(const std::string& packed_json, std::string_view key) {
  const std::string quoted = fmt::format("\"{}\":", key);
  const std::size_t place = packed_json.find(quoted);
  return place == std::string::npos ? '\0' : packed_json[place + quoted.size()];
}

/// Folders of models hold all sorts of JSON. Dropping the NULs makes UTF-16 readable enough for this.
bool is_scene_file(const fs::path& path) {
  std::string text(std::size_t{1} << 20, '\0');
  std::ifstream(path, std::ios::binary).read(text.data(), static_cast<std::streamsize>(text.size()));
  std::erase_if(text, [](unsigned char letter) { return letter <= ' '; });
  const char version = value_of_key(text, "sheer");
  if (version == '\0' && value_of_key(text, "means") == '{' && value_of_key(text, "quats") == '{')
    return true;  // splats, in SOG
  return version >= '0' && version <= '9' && value_of_key(text, "layers") != '[';
}

bool is_renderable(const fs::path& path) {
  const std::string extension = ascii_lower(path.extension().native());
  std::error_code absent;
  if (extension == ".json") return fs::is_regular_file(path, absent) && is_scene_file(path);
  return model_format_of(extension).has_value();
}

bool is_other_model(const fs::path& path) {
  static constexpr std::string_view kOthers[] = {
      ".3dm",  ".3ds",   ".7z",    ".abc", ".amf",  ".blend", ".c4d",    ".dwg", ".dxf",  ".e57",
      ".f3d",  ".fcstd", ".gcode", ".ifc", ".las",  ".laz",   ".lwo",    ".ma",  ".max",  ".mb",
      ".off",  ".pcd",   ".pmx",   ".rar", ".scad", ".skp",   ".sldprt", ".usd", ".usda", ".usdc",
      ".usdz", ".vox",   ".vtk",   ".wrl", ".x",    ".x3d",   ".xyz"};
  return std::ranges::count(kOthers, ascii_lower(path.extension().native())) > 0;
}

/// Leaves out hidden names and links to folders. A folder that cannot be read is listed, and so fails in the report.
void list_folder(const fs::path& folder, std::vector<std::string>& files, std::vector<std::string>& passed_over) {
  std::error_code error;
  std::vector<fs::directory_entry> entries;
  for (fs::directory_iterator entry(folder, error); !error && entry != fs::end(entry); entry.increment(error)) {
    if (!entry->path().filename().native().starts_with('.')) entries.push_back(*entry);
  }
  if (error) files.push_back(folder);
  std::sort(entries.begin(), entries.end());
  for (const fs::directory_entry& entry : entries) {
    if (!entry.is_directory(error)) {
      if (is_renderable(entry.path())) files.push_back(entry.path());
      if (is_other_model(entry.path())) passed_over.push_back(entry.path());
    } else if (!entry.is_symlink(error)) {
      list_folder(entry.path(), files, passed_over);
    }
  }
}

void check_names(const BatchSettings& settings) {
  const std::size_t place = settings.names.find("{name}");
  const fs::path pattern = settings.names;
  if (place == std::string::npos || place != settings.names.rfind("{name}") || pattern.is_absolute() ||
      pattern != pattern.lexically_normal() || settings.names.starts_with("..")) {
    throw options::UsageError("--names must hold {name} once, and stay in the batch's folder");
  }
  if (settings.flags.cameras.has_parent_path() || settings.flags.sheet.atlas.has_parent_path()) {
    throw options::UsageError(
        "in a batch, --cameras and --atlas give only the end of each model's file's name, as transforms.json");
  }
  if (!settings.contact_sheet.empty() && is_movie("picture" + settings.extension, settings.flags))
    throw options::UsageError("movies have no --contact-sheet");
}

/// The variants of a model are known only once it is read, so under `--variant all` they are its other outputs.
std::string picture_name(const BatchSettings& settings, const std::string& name, std::optional<int> frame) {
  const std::string& variant = settings.flags.render.variant;
  return naming_of(settings, name)
      .of(settings.flags, variant.empty() || variant == kAllVariants ? "" : file_names({variant})[0], frame);
}

fs::path whole_path(const fs::path& path) { return fs::absolute(path).lexically_normal(); }

fs::path common_folder(const fs::path& a, const fs::path& b) {
  fs::path common;
  for (auto i = a.begin(), j = b.begin(); i != a.end() && j != b.end() && *i == *j; ++i, ++j) common /= *i;
  return common;
}

struct Inputs {
  std::vector<std::string> files;
  fs::path base;
};

Inputs find_inputs(const std::vector<fs::path>& paths, std::vector<std::string>& passed_over) {
  Inputs inputs;
  for (const fs::path& path : paths) {
    std::error_code absent;
    const bool is_folder = fs::is_directory(path, absent);
    if (is_folder) {
      list_folder(path, inputs.files, passed_over);
    } else {
      inputs.files.push_back(path);
    }
    // A mistyped name must not move the other pictures.
    if (!fs::exists(path, absent)) continue;
    const fs::path folder = whole_path(is_folder ? path / "" : path).parent_path();
    inputs.base = inputs.base.empty() ? folder : common_folder(inputs.base, folder);
  }
  std::unordered_set<std::string> seen;
  std::erase_if(inputs.files, [&](const std::string& file) { return !seen.insert(whole_path(file)).second; });
  return inputs;
}

/// The outputs, less their extension. An input keeps its own where two would clash: chair.obj.png, chair.glb.png.
std::vector<std::string> output_names(const Inputs& inputs) {
  const auto without_extension = [](const std::string& name) { return fs::path(name).replace_extension().native(); };
  std::vector<std::string> names;
  std::unordered_map<std::string, int> uses;
  for (const std::string& file : inputs.files) {
    std::error_code absent;
    const std::string& name =
        names.emplace_back(fs::exists(file, absent) ? whole_path(file).lexically_relative(inputs.base) : fs::path());
    ++uses[name];
    ++uses[without_extension(name)];
  }
  for (std::string& name : names) {
    if (uses[without_extension(name)] == 1) name = without_extension(name);
  }
  return names;
}

}  // namespace

std::vector<Job> plan_jobs(const BatchSettings& settings, std::vector<std::string>& passed_over) {
  const std::vector<std::optional<int>> pictures = pictures_to_write(settings.flags, "picture" + settings.extension);
  check_names(settings);
  if (!settings.contact_sheet.empty()) check_output_format(settings.contact_sheet, {});

  const Inputs inputs = find_inputs(settings.inputs, passed_over);
  if (inputs.files.empty()) {
    throw Error(fmt::format("{}: there is no model or scene file in it{}",
                            settings.inputs.size() == 1 ? settings.inputs[0].string() : "the list of inputs",
                            passed_over.empty() ? ""
                                                : fmt::format(" that can be read, only {} such as {}",
                                                              passed_over.size(), passed_over[0])));
  }
  const std::vector<std::string> names = output_names(inputs);
  std::vector<Job> jobs;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (names[i].empty()) {
      jobs.push_back({inputs.files[i], "", std::nullopt});
      continue;
    }
    for (const std::optional<int> frame : pictures) {
      jobs.push_back({inputs.files[i], picture_name(settings, names[i], frame), frame});
    }
  }
  return jobs;
}

std::string model_name(const BatchSettings& settings, const Job& job) {
  const std::string blank = picture_name(settings, std::string(1, '\0'), job.frame);
  return job.output.substr(blank.find('\0'), job.output.size() + 1 - blank.size());
}

std::vector<fs::path> paths_in_list(std::string_view list) {
  if (list.starts_with("\xEF\xBB\xBF")) list.remove_prefix(3);
  if (list.starts_with("\xFF\xFE") || list.starts_with("\xFE\xFF")) {
    throw Error("standard input: the list is UTF-16; save it as UTF-8");
  }
  const std::string_view separators = list.find('\0') == std::string_view::npos ? "\r\n" : std::string_view("\0", 1);
  std::vector<fs::path> paths;
  for (std::size_t start = 0; start < list.size();) {
    const std::size_t end = std::min(list.find_first_of(separators, start), list.size());
    const std::string_view line = list.substr(start, end - start);
    if (line.find_first_not_of(" \t") != std::string_view::npos) paths.emplace_back(line);
    start = end + 1;
  }
  return paths;
}

}  // namespace sheer::jobs
