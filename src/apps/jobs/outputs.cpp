#include "apps/jobs/outputs.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <random>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "apps/jobs/sheet.h"
#include "base/fail.h"
#include "base/parallel.h"
#include "formats/json/writer.h"
#include "formats/os/files.h"
#include "sheer/inspect.h"
#include "sheer/movie.h"

namespace sheer::jobs {
namespace {

namespace fs = std::filesystem;

std::span<const std::uint8_t> bytes_of(const std::string& text) {
  return {reinterpret_cast<const std::uint8_t*>(text.data()), text.size()};
}

/// `file`, as a file at `from` names it.
fs::path seen_from(const fs::path& from, const fs::path& file) {
  return fs::absolute(file).lexically_normal().lexically_relative(fs::absolute(from).lexically_normal().parent_path());
}

std::array<double, 2> project(const PinholeCamera& camera, const std::array<double, 3>& point) {
  std::array<double, 3> seen{};
  for (int i = 0; i < 9; ++i)
    seen[i % 3] += camera.world_from_camera[i / 3][i % 3] * (point[i / 3] - camera.world_from_camera[i / 3][3]);
  const double depth = camera.orthographic ? 1 : -seen[2];
  return {camera.cx + camera.fx * seen[0] / depth, camera.cy - camera.fy * seen[1] / depth};
}

}  // namespace

std::vector<std::uint8_t> encode_picture(const Image& image, ImageFormat format, const PictureFlags& flags) {
  if (!flags.sheet.bleed || format == ImageFormat::jpeg || format == ImageFormat::exr)
    return encode_image(image, format, flags.save);
  return encode_pixels(bleed_texture(to_pixels(image, flags.save.bit_depth.value_or(8))), format, flags.save);
}

SceneWriter::SceneWriter(const Scene& scene, const PictureFlags& flags, PictureMaker& maker, Naming naming,
                         const Destination& destination)
    : scene_(scene), flags_(flags), maker_(maker), naming_(std::move(naming)), destination_(destination) {
  if (flags.render.camera.normalize) normalization_ = normalization_of(scene);
  const std::string& wanted = flags.render.variant;
  const std::vector<std::string> names =
      wanted == kAllVariants ? scene.info().variants : std::vector<std::string>(wanted.empty() ? 0 : 1, wanted);
  const std::vector<std::string> safe = file_names(names);
  for (std::size_t i = 0; i < names.size(); ++i)
    variants_.push_back({names[i].empty() ? std::to_string(i) : names[i], safe[i]});
  if (variants_.empty()) variants_.emplace_back();
}

void SceneWriter::write(const fs::path& path, std::span<const std::uint8_t> bytes) const {
  os::write_file(destination_.place(path), bytes, destination_.temporary_folder);
}

std::array<std::array<double, 3>, 2> SceneWriter::bounds() const {
  const SceneInfo info = scene_.info();
  const Normalization space = normalization_.value_or(Normalization{});
  std::array<std::array<double, 3>, 2> box{};
  for (int i = 0; i < 6; ++i)
    box[i / 3][i % 3] = ((i < 3 ? info.lower : info.upper)[i % 3] - space.center[i % 3]) * space.scale;
  return box;
}

void SceneWriter::write_film(Sequence& sequence, const fs::path& path) {
  const fs::path final = destination_.place(path), &folder = destination_.temporary_folder;
  const fs::path first =
      folder.empty() ? final : folder / fmt::format("{:08x}{}", std::random_device()(), path.extension().string());
  MovieWriter movie(first, sequence.frames_per_second(), flags_.save);
  for (int frame = 0; frame < flags_.sequence.frame_count(); ++frame)
    movie.add(maker_.draw(scene_, sequence, frame).image);
  movie.finish();
  if (first != final) os::replace_file(final, first);
}

void SceneWriter::write_maps(const std::vector<DataMap>& maps, Sequence& sequence, const fs::path& picture) {
  const auto beside = [&](std::string_view ending) {
    return fs::path(picture).replace_extension().concat(".").concat(ending);
  };
  MapSaveOptions save{flags_.maps.format.value_or(MapFormat::exr)};
  json::Writer notes;
  notes.begin_object();
  bool has_notes = false;
  if (save.format == MapFormat::png && std::ranges::any_of(maps, [](const DataMap& map) {
        return map.kind == Map::depth || map.kind == Map::position;
      })) {
    // From the first camera, with room to spare, so that all the frames have one scale.
    const PinholeCamera camera = maker_.camera(scene_, sequence.at(0));
    const auto [lower, upper] = bounds();
    double reach = 1e-30;
    for (int i = 0; i < 3; ++i) {
      save.png_origin[i] = static_cast<float>((lower[i] + upper[i]) / 2);
      reach = std::hypot(reach, std::abs(camera.world_from_camera[i][3] - save.png_origin[i]) + upper[i] - lower[i]);
    }
    save.png_scale = flags_.maps.depth_scale.value_or(std::pow(10, std::floor(std::log10(65535 / (1.5 * reach)))));
    notes.field("depth_scale", save.png_scale).field("position_origin", save.png_origin);
    has_notes = true;
  }
  std::vector<fs::path> paths;
  for (const DataMap& map : maps) {
    const MapFormat format = map.kind == Map::cryptomatte || map.kind == Map::deep ? MapFormat::exr : save.format;
    paths.push_back(beside(
        fmt::format("{}.{}", to_string(map.kind), std::array{"exr", "png", "npy"}.at(static_cast<int>(format)))));
    if (map.kind != Map::object && map.kind != Map::material) continue;
    notes.key(map.kind == Map::object ? "objects" : "materials").begin_object();
    for (std::size_t i = 0; i < map.names.size(); ++i) notes.field(std::to_string(i + 1), map.names[i]);
    notes.end_object();
    has_notes = true;
  }
  std::vector<std::vector<std::uint8_t>> files(maps.size());
  with_threads(flags_.render.threads, [&] {
    parallel_for(maps.size(), 1, [&](std::size_t i, std::size_t) {
      files[i] = in_context(paths[i].string(), [&] { return encode_map(maps[i], save); });
    });
  });
  for (std::size_t i = 0; i < maps.size(); ++i) write(paths[i], files[i]);
  if (has_notes) write(beside("maps.json"), bytes_of(notes.end_object().line()));
}

void SceneWriter::write_picture(const Variant& variant, std::optional<int> frame) {
  Sequence sequence(scene_, flags_, variant.option);
  const fs::path path = naming_.of(flags_, variant.in_name, frame);
  if (is_film(path, flags_)) return write_film(sequence, path);
  const fs::path place = destination_.place(path);
  const Picture& picture = maker_.draw(scene_, sequence, frame);
  const auto bytes =
      in_context(path.string(), [&] { return encode_picture(picture.image, image_format(path), flags_); });
  if (!picture.maps.empty()) write_maps(picture.maps, sequence, path);
  os::write_file(place, bytes, destination_.temporary_folder);
}

void SceneWriter::write_cameras(const Variant& variant, const fs::path& path) {
  Sequence sequence(scene_, flags_, variant.option);
  CameraFile file{{}, normalization_, flags_.render.fixed_light};
  const bool is_one_file =
      flags_.sequence.frame_count() == 0 || flags_.sheet.wanted || is_film(naming_.pattern, flags_);
  for (int frame = 0; frame < std::max(flags_.sequence.frame_count(), 1); ++frame) {
    if (frame != flags_.sequence.frame.value_or(frame)) continue;
    const fs::path picture = naming_.of(flags_, variant.in_name, is_one_file ? std::nullopt : std::optional(frame));
    file.frames.push_back({seen_from(path, picture), maker_.camera(scene_, sequence.at(frame))});
  }
  write(path, bytes_of(to_json(file)));
}

/// The pivot is on the axis that the cameras circle, as low as the model stands.
void SceneWriter::write_atlas(const Variant& variant, const fs::path& path) {
  Sequence sequence(scene_, flags_, variant.option);
  RenderOptions options = sequence.at(0);
  const PinholeCamera camera = maker_.camera(scene_, options);
  const UpAxis up = camera_pose(scene_, options).up;
  const auto [lower, upper] = bounds();
  const bool circles = options.camera.fit_all_azimuths;
  options.camera.azimuth_degrees = options.camera.azimuth_degrees.value_or(0) + 180;
  const PinholeCamera opposite = circles ? maker_.camera(scene_, options) : camera;
  std::array<double, 3> foot{};
  for (int i = 0; i < 3; ++i)
    foot[i] = (circles ? camera.world_from_camera[i][3] + opposite.world_from_camera[i][3] : lower[i] + upper[i]) / 2;
  const int axis = up == UpAxis::x ? 0 : up == UpAxis::z ? 2 : 1;
  foot[axis] = (up == UpAxis::minus_y ? upper : lower)[axis];
  write(path, bytes_of(atlas_of(flags_, SheetLayout(flags_, camera.size),
                                seen_from(path, naming_.of(flags_, variant.in_name, {})), project(camera, foot),
                                sequence.frames_per_second())));
}

std::vector<fs::path> write_all(const Scene& scene, const PictureFlags& flags, PictureMaker& maker,
                                const Naming& naming, const std::function<void()>& after_each_picture) {
  std::vector<fs::path> files;
  std::set<fs::path> taken;
  const Destination in_place{[&](const fs::path& path) {
    refuse_to_overwrite_input(scene, path);
    if (!taken.insert(path.lexically_normal()).second) fail("{}: two of the outputs have this name", path.string());
    std::error_code reported_on_saving;
    fs::create_directories(path.parent_path(), reported_on_saving);
    return files.emplace_back(path);
  }};
  SceneWriter writer(scene, flags, maker, naming, in_place);
  for (const SceneWriter::Variant& variant : writer.variants()) {
    for (const std::optional<int> frame : pictures_to_write(flags, naming.pattern)) {
      writer.write_picture(variant, frame);
      if (after_each_picture) after_each_picture();
    }
    if (!flags.cameras.empty())
      writer.write_cameras(variant, Naming{flags.cameras, naming.name}.of(flags, variant.in_name, {}));
    if (!flags.sheet.atlas.empty())
      writer.write_atlas(variant, Naming{flags.sheet.atlas, naming.name}.of(flags, variant.in_name, {}));
  }
  return files;
}

}  // namespace sheer::jobs
