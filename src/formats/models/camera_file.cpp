#include "formats/models/camera_file.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "base/words.h"
#include "formats/json/document.h"
#include "formats/json/writer.h"

namespace sheer::models {
namespace {

/// A frame's own keys come before the file's.
struct CameraKeys {
  std::optional<json::Value> find(std::string_view key) const {
    return frame.find(key) ? frame.find(key) : root.find(key);
  }
  double number(std::string_view key, double otherwise) const { return find(key) ? find(key)->number() : otherwise; }

  /// In pixels; 0 if it is not given.
  double focal_length(std::string_view key, std::string_view angle_key, int side) const {
    if (const auto length = find(key)) return length->positive_number();
    if (const auto angle = find(angle_key)) return side / (2 * std::tan(angle->number(1e-6, 3.14) / 2));
    return 0;
  }

  json::Value frame, root;
};

PinholeCamera read_camera(const CameraKeys& keys, Size size) {
  PinholeCamera camera;
  const json::Value matrix = keys.frame.at("transform_matrix");
  const std::vector<json::Value> rows = matrix.items();
  if (rows.size() != 3 && rows.size() != 4) matrix.expected("four rows of four numbers");
  for (std::size_t i = 0; i < rows.size(); ++i) camera.world_from_camera[i] = rows[i].numbers<4>();
  if (rows.size() == 4 && std::abs(camera.world_from_camera[3][0]) + std::abs(camera.world_from_camera[3][1]) +
                                  std::abs(camera.world_from_camera[3][2]) >
                              1e-6)
    matrix.fail("the last row must be 0, 0, 0, 1: is the matrix transposed?");
  if (keys.find("w").has_value() != keys.find("h").has_value()) keys.frame.fail("w and h go together");
  camera.size = keys.find("w") ? Size{keys.find("w")->integer(1, 65536), keys.find("h")->integer(1, 65536)} : size;
  camera.fx = keys.focal_length("fl_x", "camera_angle_x", camera.size.width);
  camera.fy = keys.focal_length("fl_y", "camera_angle_y", camera.size.height);
  if (camera.fx + camera.fy == 0) keys.frame.fail("there is no fl_x or camera_angle_x");
  if (camera.fx * camera.fy == 0) camera.fx = camera.fy = camera.fx + camera.fy;
  camera.cx = keys.number("cx", camera.size.width / 2.0), camera.cy = keys.number("cy", camera.size.height / 2.0);
  if (const auto model = keys.find("camera_model")) {
    const std::string name = model->string();
    camera.orthographic = name == "ORTHOPHOTO";
    if (!camera.orthographic && name != "OPENCV" && !name.ends_with("PINHOLE") && !name.ends_with("RADIAL"))
      model->fail("only pinhole and orthographic cameras can be drawn");
  }
  if (const auto fisheye = keys.find("is_fisheye"); fisheye && fisheye->boolean())
    fisheye->fail("only pinhole and orthographic cameras can be drawn");
  if (const auto near = keys.find("clip_near")) camera.clip = {near->number(), keys.number("clip_far", INFINITY)};
  return camera;
}

bool is_distorted(const CameraKeys& keys) {
  for (const char* key : {"k1", "k2", "k3", "k4", "p1", "p2"}) {
    if (keys.number(key, 0) != 0) return true;
  }
  const auto list = keys.find("distortion_params");
  return list && std::ranges::any_of(list->items(), [](const json::Value& item) { return item.number() != 0; });
}

/// People hold cameras level, and programs place them so: each one's x axis is at right angles to the up axis. Files
/// from nerfstudio and Blender do not say that theirs is z, but cameras that look from several sides show it.
bool stand_on_z(const std::vector<CameraFile::Frame>& frames) {
  std::array<double, 3> tilt{};  // the mean square of each of the x axes' components
  double upright = 0;
  for (const CameraFile::Frame& frame : frames) {
    const Matrix4& pose = frame.camera.world_from_camera;
    const double squared = pose[0][0] * pose[0][0] + pose[1][0] * pose[1][0] + pose[2][0] * pose[2][0];
    for (int i = 0; i < 3; ++i) tilt[i] += pose[i][0] * pose[i][0] / squared / static_cast<double>(frames.size());
    upright += pose[2][1];
  }
  constexpr double kLevel = 0.05, kClearlyNot = 0.15;  // tilts of 13 and 23 degrees
  return upright > 0 && tilt[2] < kLevel && tilt[1] > kClearlyNot;
}

constexpr Word<UpAxis> kAxisWords[] = {{"y", UpAxis::y}, {"z", UpAxis::z}, {"x", UpAxis::x}, {"-y", UpAxis::minus_y}};

void write_lens(const PinholeCamera& camera, json::Writer& json) {
  json.field("camera_model", camera.orthographic ? "ORTHOPHOTO" : "PINHOLE");
  if (!camera.orthographic) json.field("camera_angle_x", 2 * std::atan(camera.size.width / (2 * camera.fx)));
  json.field("fl_x", camera.fx).field("fl_y", camera.fy).field("cx", camera.cx).field("cy", camera.cy);
  json.field("w", camera.size.width).field("h", camera.size.height);
}

auto lens_of(const PinholeCamera& camera) {
  return std::tie(camera.orthographic, camera.fx, camera.fy, camera.cx, camera.cy, camera.size);
}

}  // namespace

CameraFile read_cameras(std::span<const std::uint8_t> bytes, Size size) {
  const json::Document document(bytes, {});
  const json::Value root = document.root();
  CameraFile file;
  bool has_distortion = false;
  for (const json::Value& frame : root.at("frames").items()) {
    const CameraKeys keys{frame, root};
    file.frames.push_back({frame.find("file_path") ? frame.at("file_path").string() : "", read_camera(keys, size)});
    has_distortion = has_distortion || is_distorted(keys);
  }
  if (file.frames.empty()) root.at("frames").fail("there is no camera");
  if (has_distortion) file.warnings.emplace_back("the cameras' lens distortion is left out");
  if (const auto space = root.find("normalization"))
    file.normalization = {space->at("center").numbers<3>(), space->at("scale").positive_number()};
  if (const auto fixed = root.find("fixed_light")) file.fixed_light = fixed->boolean();
  if (const auto up = root.find("up_axis")) {
    file.up = up->parsed([](const auto& word) { return parse_word("axis", word, kAxisWords); });
  } else if (!root.find("fixed_light") && stand_on_z(file.frames)) {  // Only sheer writes that key.
    file.up = UpAxis::z;
  }
  return file;
}

std::string write_cameras(const CameraFile& file) {
  json::Writer json;
  json.begin_object();
  // nerfstudio takes a lens at the root for every frame, even one that has its own.
  const bool has_one_lens = std::ranges::all_of(file.frames, [&](const CameraFile::Frame& frame) {
    return lens_of(frame.camera) == lens_of(file.frames[0].camera);
  });
  if (!file.frames.empty() && has_one_lens) write_lens(file.frames[0].camera, json);
  const auto is_orthographic = [](const CameraFile::Frame& frame) { return frame.camera.orthographic; };
  if (!has_one_lens && std::ranges::all_of(file.frames, is_orthographic)) json.field("camera_model", "ORTHOPHOTO");
  if (file.up.value_or(UpAxis::automatic) != UpAxis::automatic) json.field("up_axis", name_in(kAxisWords, *file.up));
  if (file.normalization)
    json.key("normalization")
        .begin_object()
        .field("center", file.normalization->center)
        .field("scale", file.normalization->scale)
        .end_object();
  json.field("fixed_light", file.fixed_light).key("frames").begin_array();
  for (const auto& [path, camera] : file.frames) {
    json.begin_object().field("file_path", path).field("transform_matrix", camera.world_from_camera);
    if (!has_one_lens) write_lens(camera, json);
    if (camera.clip) json.field("clip_near", (*camera.clip)[0]).field("clip_far", (*camera.clip)[1]);
    json.end_object();
  }
  return json.end_array().end_object().line();
}

}  // namespace sheer::models
