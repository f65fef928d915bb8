#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/text.h"
#include "base/words.h"

namespace sheer {

/// The model formats that are read. Of several in one archive, the first here is drawn.
enum class ModelFormat { gltf, fbx, collada, obj, three_mf, ply, stl, step, iges, sog, spz, splat, zip };

inline constexpr Word<ModelFormat> kFormatExtensions[] = {
    {"glb", ModelFormat::gltf},     {"gltf", ModelFormat::gltf},   {"vrm", ModelFormat::gltf},
    {"fbx", ModelFormat::fbx},      {"dae", ModelFormat::collada}, {"obj", ModelFormat::obj},
    {"3mf", ModelFormat::three_mf}, {"ply", ModelFormat::ply},     {"stl", ModelFormat::stl},
    {"step", ModelFormat::step},    {"stp", ModelFormat::step},    {"iges", ModelFormat::iges},
    {"igs", ModelFormat::iges},     {"sog", ModelFormat::sog},     {"spz", ModelFormat::spz},
    {"splat", ModelFormat::splat},  {"zip", ModelFormat::zip},     {"zae", ModelFormat::zip}};

/// From an extension with its dot, in any letter case.
inline std::optional<ModelFormat> model_format_of(std::string_view extension) {
  const std::string lower = ascii_lower(extension.substr(extension.empty() ? 0 : 1));
  for (const auto& [name, format] : kFormatExtensions) {
    if (lower == name) return format;
  }
  return {};
}

}  // namespace sheer
