#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <string_view>
#include <vector>

#include "apps/options/command.h"
#include "apps/options/render_flags.h"
#include "sheer/maps.h"

namespace sheer::jobs {

inline constexpr int kMostFrames = 1'000'000;

/// What asks for many frames of one scene.
struct SequenceFlags {
  /// Of the sides that it is seen from; 0 if the other flags place the camera.
  int view_count() const;
  /// Each view has all the poses, but a turntable turns as the poses loop. 0 for a still. This is for one clip.
  int frame_count() const;
  int view_of(int index) const { return turntable ? index : index / animate.value_or(1); }

  std::optional<int> animate, turntable, directions, views;  ///< How many.
  std::vector<float> azimuths;                               ///< If there are several.
  std::filesystem::path views_file;
  CameraFile file_views;  ///< Read by `settle_flags`.
  std::optional<std::array<float, 2>> elevations;
  std::optional<int> seed;
  std::optional<int> frame;
  std::optional<double> fps;
};

struct SheetFlags {
  bool wanted = false, bleed = false;
  std::optional<int> columns, padding;
  std::filesystem::path atlas;
};

struct MapFlags {
  MapOptions options;
  std::optional<MapFormat> format;
  std::optional<double> depth_scale;
};

enum class DatasetLayout { nerf, nerfstudio, colmap };

/// All that decides the files of one scene; `render`, `batch` and Python share it.
struct PictureFlags : options::RenderFlags {
  SequenceFlags sequence;
  SheetFlags sheet;
  MapFlags maps;
  std::filesystem::path cameras;
  std::optional<DatasetLayout> dataset;
  SaveOptions save;
};

/// As `--variant`, it asks for a picture of each.
inline constexpr std::string_view kAllVariants = "all";

void add_picture_flags(options::Command& command, PictureFlags& flags);

/// Once all are read: throws `UsageError` if they contradict each other, and reads the file of cameras.
void settle_flags(PictureFlags& flags);

/// Whether a file of that name holds all the frames, one after another.
bool is_movie(const std::filesystem::path& path, const PictureFlags& flags);

/// One entry for each picture to write under that name: a frame's number, or nothing for a still, a sheet or a movie.
/// Throws `UsageError` unless the extension names a format that goes with the flags.
std::vector<std::optional<int>> pictures_to_write(const PictureFlags& flags, const std::filesystem::path& name);

/// Throws `UsageError` unless the extension names a format of stills that can be saved with these options.
void check_output_format(const std::filesystem::path& path, const SaveOptions& save);

}  // namespace sheer::jobs
