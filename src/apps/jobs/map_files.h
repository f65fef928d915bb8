#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "apps/jobs/picture_flags.h"

namespace sheer::jobs {

/// The files of the maps that go with `picture`, in the flags' order, and then NAME.maps.json if they need it.
std::vector<std::filesystem::path> map_files(const MapFlags& flags, const std::filesystem::path& picture);

/// What NAME.maps.json says of the maps of one picture.
struct MapNotes {
  /// What an earlier run said of those of its maps that these flags leave in place.
  static MapNotes still_needed(const MapFlags& flags, const std::filesystem::path& picture);

  std::string as_json() const;

  std::optional<double> depth_scale;  ///< Of the PNGs of both depth and position.
  std::optional<Vec3> position_origin;
  std::optional<std::vector<std::string>> objects, materials;
};

/// Whether any of the maps is a PNG of lengths.
bool needs_depth_scale(const MapFlags& flags);

}  // namespace sheer::jobs
