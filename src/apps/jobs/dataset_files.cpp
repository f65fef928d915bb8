#include "apps/jobs/dataset_files.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <bit>
#include <filesystem>
#include <glm/gtc/quaternion.hpp>

#include "formats/json/writer.h"
#include "formats/os/marks.h"

namespace sheer::jobs {
namespace {

/// The text of a JSON object, with the members of `more` after its own.
std::string with_members(std::string object, json::Writer& more) {
  return os::marked_json(object.erase(object.rfind('}')) + ", " + more.end_object().line().substr(1));
}

std::string name_in_images(const DatasetView& view) { return std::filesystem::path(view.picture).filename(); }

std::string colmap_lens(const PinholeCamera& camera) {
  return fmt::format("PINHOLE {} {} {} {} {} {}", camera.size.width, camera.size.height, camera.fx, camera.fy,
                     camera.cx, camera.cy);
}

/// The different lenses, in the order of their first use.
std::vector<std::string> colmap_lenses(std::span<const DatasetView> views) {
  std::vector<std::string> lenses;
  for (const DatasetView& view : views) {
    if (std::string lens = colmap_lens(view.camera); std::ranges::count(lenses, lens) == 0) lenses.push_back(lens);
  }
  return lenses;
}

}  // namespace

std::string nerf_transforms(std::span<const DatasetView> views, bool for_testing,
                            const std::optional<Normalization>& normalization) {
  CameraFile file{.normalization = normalization, .up = UpAxis::z};
  for (const DatasetView& view : views) {
    if (view.is_for_testing == for_testing)
      file.frames.push_back({"./" + std::filesystem::path(view.picture).replace_extension().string(), view.camera});
  }
  return os::marked_json(to_json(file));
}

std::string nerfstudio_transforms(std::span<const DatasetView> views, const std::string& points_file,
                                  const std::optional<Normalization>& normalization) {
  CameraFile file{.normalization = normalization, .up = UpAxis::z};
  std::array<std::vector<std::string>, 2> split;
  for (const DatasetView& view : views) {
    file.frames.push_back({view.picture, view.camera});
    split[view.is_for_testing ? 1 : 0].push_back(view.picture);
  }
  json::Writer more;
  more.begin_object().field("ply_file_path", points_file).field("train_filenames", split[0]);
  more.field("val_filenames", split[1]).field("test_filenames", split[1]);
  return with_members(to_json(file), more);
}

std::string points_as_ply(std::span<const DatasetPoint> points) {
  static_assert(std::endian::native == std::endian::little);
  std::string file =
      fmt::format("ply\nformat binary_little_endian 1.0\n{}element vertex {}\n", os::kPlyMark, points.size());
  for (const char* name : {"x", "y", "z", "nx", "ny", "nz"}) file += fmt::format("property float {}\n", name);
  for (const char* name : {"red", "green", "blue"}) file += fmt::format("property uchar {}\n", name);
  file += "end_header\n";
  for (const DatasetPoint& point : points) {
    std::array<float, 6> numbers{};  // The normals are 0: that reader needs them to be there, and never uses them.
    std::ranges::copy(point.position, numbers.begin());
    file.append(reinterpret_cast<const char*>(numbers.data()), sizeof(numbers));
    file.append(point.color.begin(), point.color.end());
  }
  return file;
}

std::string colmap_cameras(std::span<const DatasetView> views) {
  std::string text = fmt::format("{}# CAMERA_ID, MODEL, WIDTH, HEIGHT, FX, FY, CX, CY\n", os::kTextMark);
  std::size_t id = 0;
  for (const std::string& lens : colmap_lenses(views)) text += fmt::format("{} {}\n", ++id, lens);
  return text;
}

std::string colmap_images(std::span<const DatasetView> views, std::span<const DatasetPoint> points) {
  std::vector<std::vector<std::string>> seen(views.size());
  for (std::size_t i = 0; i < points.size(); ++i)
    seen[points[i].view].push_back(fmt::format("{:.4f} {}", fmt::join(points[i].pixel, " "), i + 1));
  const std::vector<std::string> lenses = colmap_lenses(views);
  std::string text = fmt::format(
      "{}# IMAGE_ID, QW, QX, QY, QZ, TX, TY, TZ, CAMERA_ID, NAME; then each X, Y, POINT3D_ID\n", os::kTextMark);
  for (std::size_t i = 0; i < views.size(); ++i) {
    // From the world to a camera that looks down its +z, with y down.
    const Matrix4& pose = views[i].camera.world_from_camera;
    glm::dmat3 turn;
    for (int k = 0; k < 9; ++k) turn[k / 3][k % 3] = pose[k / 3][k % 3] * (k % 3 == 0 ? 1 : -1);
    const glm::dvec3 move = turn * -glm::dvec3(pose[0][3], pose[1][3], pose[2][3]);
    const glm::dquat q = glm::quat_cast(turn);
    const auto lens = std::ranges::find(lenses, colmap_lens(views[i].camera)) - lenses.begin();
    text += fmt::format("{} {} {} {} {} {} {} {} {} {}\n{}\n", i + 1, q.w, q.x, q.y, q.z, move.x, move.y, move.z,
                        lens + 1, name_in_images(views[i]), fmt::join(seen[i], " "));
  }
  return text;
}

std::string colmap_points(std::span<const DatasetPoint> points) {
  std::string text = fmt::format("{}# POINT3D_ID, X, Y, Z, R, G, B, ERROR, IMAGE_ID, POINT2D_IDX\n", os::kTextMark);
  std::size_t place = 0;  // among the points of its view, which come together
  for (std::size_t i = 0; i < points.size(); ++i) {
    place = i > 0 && points[i].view == points[i - 1].view ? place + 1 : 0;
    text += fmt::format("{} {} {} 0 {} {}\n", i + 1, fmt::join(points[i].position, " "),
                        fmt::join(points[i].color, " "), points[i].view + 1, place);
  }
  return text;
}

std::string colmap_test_list(std::span<const DatasetView> views) {
  std::string text(os::kTextMark);
  for (const DatasetView& view : views) text += view.is_for_testing ? name_in_images(view) + "\n" : "";
  return text;
}

}  // namespace sheer::jobs
