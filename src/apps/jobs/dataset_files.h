// The files that describe a dataset's pictures, in the layouts that trainers read. Each holds sheer's mark.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "sheer/maps.h"

namespace sheer::jobs {

/// In a world with z up.
struct DatasetView {
  std::string picture;  ///< From the dataset's folder.
  PinholeCamera camera;
  bool is_for_testing = false;
};

/// A point of the model's surface, and the view in which it was found.
struct DatasetPoint {
  std::array<double, 3> position{};
  std::array<std::uint8_t, 3> color{};  ///< sRGB.
  std::size_t view = 0;
  std::array<double, 2> pixel{};
};

/// NeRF's `transforms_train.json` or `transforms_test.json`, whose readers append ".png" to each path.
std::string nerf_transforms(std::span<const DatasetView> views, bool for_testing,
                            const std::optional<Normalization>& normalization);

/// nerfstudio's `transforms.json`, which names the split and the file of points.
std::string nerfstudio_transforms(std::span<const DatasetView> views, const std::string& points_file,
                                  const std::optional<Normalization>& normalization);

/// A binary PLY with the properties that the reader of 3DGS asks for.
std::string points_as_ply(std::span<const DatasetPoint> points);

// COLMAP's text model: `cameras.txt`, `images.txt` and `points3D.txt`. The last is the names of the views for testing.
std::string colmap_cameras(std::span<const DatasetView> views);
std::string colmap_images(std::span<const DatasetView> views, std::span<const DatasetPoint> points);
std::string colmap_points(std::span<const DatasetPoint> points);
std::string colmap_test_list(std::span<const DatasetView> views);

}  // namespace sheer::jobs
