#include "apps/viewer/view_flags.h"

#include <fmt/format.h>
#include "base/text.h"

namespace sheer::viewer {
namespace {

struct RenderCommand {
  RenderCommand() { options::add_render_flags(command, flags); }
  options::RenderFlags flags;
  options::Command command;
};

const options::Option& declaration_of(std::string_view flag) {
  static RenderCommand declared;
  return *declared.command.find(flag);
}

}  // namespace

ViewFlags::ViewFlags(const options::Command& command) {
  for (const options::Option& option : command.options) {
    if (option.name.empty() || option.given.empty()) continue;
    const std::string value = option.is_switch() ? "" : option.given.back().text();
    const bool is_path = option.value_name == "FILE" || option.value_name == "DIR";
    set(option.name, is_path ? std::filesystem::absolute(value).string() : value);
  }
}

void ViewFlags::set(const std::string& flag, const Vec3& value) {
  set(flag, fmt::format("{},{},{}", value[0], value[1], value[2]));
}

std::optional<std::string> ViewFlags::get(const std::string& flag) const {
  const auto found = values_.find(flag);
  return found == values_.end() ? std::nullopt : std::optional(found->second);
}

ViewFlags ViewFlags::applying_to(Technique technique) const {
  ViewFlags kept = *this;
  if (technique == Technique::exact) {
    for (const char* flag : {"--aa", "--backend", "--target-format"}) kept.erase(flag);
  }
  if (technique != Technique::exact) {
    for (const char* flag :
         {"--light", "--samples", "--ground", "--ground-opacity", "--ground-softness", "--show-environment"})
      kept.erase(flag);
  }
  if (technique == Technique::alpha_to_coverage) kept.erase("--aa");
  if (technique != Technique::ssam) {
    for (const char* flag : {"--read-target", "--ssam-reference", "--ssam-weight", "--ssam-color"}) kept.erase(flag);
  }
  return kept;
}

void ViewFlags::take_camera_of(const ViewFlags& other) {
  for (const char* flag :
       {"--camera", "--azimuth", "--elevation", "--zoom", "--fov", "--orthographic", "--position", "--target"}) {
    erase(flag);
    if (const auto value = other.get(flag)) set(flag, *value);
  }
}

options::RenderFlags ViewFlags::read() const {
  RenderCommand render;
  for (const auto& [flag, value] : values_) {
    options::Option& option = *render.command.find(flag);
    option.set(option.is_switch() ? options::Value(true) : value);
  }
  return render.flags;
}

std::string ViewFlags::render_command(const std::filesystem::path& file) const {
  std::string line = "sheer render " + shell_quoted(std::filesystem::absolute(file).string());
  for (const auto& [flag, value] : values_) {
    line += " " + flag;
    if (declaration_of(flag).is_switch()) continue;
    // After a space, a value that starts with a dash could pass for a flag.
    line += (value.starts_with('-') ? "=" : " ") + shell_quoted(value);
  }
  return line;
}

const std::vector<std::string>& choices_of(std::string_view flag) { return declaration_of(flag).choices; }

}  // namespace sheer::viewer
