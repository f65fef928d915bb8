#include "apps/jobs/outputs.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "apps/jobs/dataset.h"
#include "apps/jobs/sheet.h"
#include "base/fail.h"
#include "base/parallel.h"
#include "formats/json/writer.h"
#include "formats/os/files.h"
#include "formats/os/marks.h"
#include "sheer/movie.h"

namespace sheer::jobs {
namespace {

namespace fs = std::filesystem;

/// `file`, as a file at `from` names it.
fs::path seen_from(const fs::path& from, const fs::path& file) {
  return fs::absolute(file).lexically_normal().lexically_relative(fs::absolute(from).lexically_normal().parent_path());
}

std::array<double, 2> project(const PinholeCamera& camera, const Vec3& point) {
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
                         fs::path home, fs::path staging)
    : scene_(scene),
      flags_(flags),
      maker_(maker),
      naming_(std::move(naming)),
      home_(std::move(home)),
      staging_(std::move(staging)) {
  if (flags.render.camera.normalize) normalization_ = normalization_of(scene);
  const std::string& wanted = flags.render.variant;
  const std::vector<std::string> names =
      wanted == kAllVariants ? scene.info().variants : std::vector<std::string>(wanted.empty() ? 0 : 1, wanted);
  const std::vector<std::string> safe = file_names(names);
  for (std::size_t i = 0; i < names.size(); ++i)
    variants_.push_back({names[i].empty() ? std::to_string(i) : names[i], safe[i]});
  if (variants_.empty()) variants_.emplace_back();
}

fs::path SceneWriter::place_for(const fs::path& name) const {
  return with_its_folder((staging_.empty() ? home_ : staging_) / name);
}

std::array<std::array<double, 3>, 2> SceneWriter::bounds() const {
  const SceneInfo info = scene_.info();
  const Normalization space = normalization_.value_or(Normalization{});
  std::array<std::array<double, 3>, 2> box{};
  for (int i = 0; i < 6; ++i)
    box[i / 3][i % 3] = ((i < 3 ? info.lower : info.upper)[i % 3] - space.center[i % 3]) * space.scale;
  return box;
}

void SceneWriter::write_movie(Sequence& sequence, const fs::path& name) {
  MovieWriter movie(place_for(name), sequence.frames_per_second(), flags_.save);
  for (int frame = 0; frame < flags_.sequence.frame_count(); ++frame)
    movie.add(maker_.draw(scene_, sequence, frame).image);
  movie.finish();
}

/// The scale comes from the first camera, with room to spare, so that all the frames have the same. One file of notes
/// serves both depth and position, so a PNG that stays from an earlier run keeps its scale for the new one too.
void SceneWriter::choose_png_scale(Sequence& sequence, MapNotes& notes) {
  const PinholeCamera camera = maker_.camera(scene_, sequence.at(0));
  const auto [lower, upper] = bounds();
  Vec3 middle{};
  double reach = 1e-30;
  for (int i = 0; i < 3; ++i) {
    middle[i] = static_cast<float>((lower[i] + upper[i]) / 2);
    reach = std::hypot(reach, std::abs(camera.world_from_camera[i][3] - middle[i]) + upper[i] - lower[i]);
  }
  const std::optional<double> given = flags_.maps.depth_scale;
  if (given && notes.depth_scale && given != notes.depth_scale) {
    fail("an earlier PNG of depth or position has the scale {}; leave out `depth_scale`, or write both again",
         *notes.depth_scale);
  }
  const double fitting = std::pow(10, std::floor(std::log10(65535 / (1.5 * reach))));
  notes.depth_scale = given.value_or(notes.depth_scale.value_or(fitting));
  notes.position_origin = notes.position_origin.value_or(middle);
}

void SceneWriter::write_maps(const std::vector<DataMap>& maps, Sequence& sequence, const fs::path& picture) {
  const std::vector<fs::path> names = map_files(flags_.maps, picture);
  const bool has_notes = names.size() > maps.size();
  MapNotes notes = has_notes ? MapNotes::still_needed(flags_.maps, home_ / picture) : MapNotes();
  if (needs_depth_scale(flags_.maps)) in_context(names.back().string(), [&] { choose_png_scale(sequence, notes); });
  for (const DataMap& map : maps) {
    if (map.kind == Map::object || map.kind == Map::amodal) notes.objects = map.names;
    if (map.kind == Map::material) notes.materials = map.names;
  }
  const MapSaveOptions save{flags_.maps.format.value_or(MapFormat::exr), notes.depth_scale.value_or(1),
                            notes.position_origin.value_or(Vec3{})};
  std::vector<std::vector<std::uint8_t>> files(maps.size());
  with_threads(flags_.render.threads, [&] {
    parallel_for(maps.size(), 1, [&](std::size_t i, std::size_t) {
      files[i] = in_context(names[i].string(), [&] { return encode_map(maps[i], save); });
    });
  });
  for (std::size_t i = 0; i < maps.size(); ++i) os::write_file(place_for(names[i]), files[i]);
  if (has_notes) os::write_text(place_for(names.back()), notes.as_json());
}

std::vector<fs::path> SceneWriter::files_of_picture(const Variant& variant, std::optional<int> frame) const {
  const fs::path picture = naming_.of(flags_, variant.in_name, frame);
  std::vector<fs::path> files = map_files(flags_.maps, picture);
  files.insert(files.begin(), picture);
  return files;
}

void SceneWriter::write_picture(const Variant& variant, std::optional<int> frame) {
  Sequence sequence(scene_, flags_, variant.option);
  const fs::path name = naming_.of(flags_, variant.in_name, frame);
  if (is_movie(name, flags_)) return write_movie(sequence, name);
  const Picture& picture = maker_.draw(scene_, sequence, frame);
  const auto bytes =
      in_context(name.string(), [&] { return encode_picture(picture.image, image_format(name), flags_); });
  if (!picture.maps.empty()) write_maps(picture.maps, sequence, name);
  os::write_file(place_for(name), bytes);
}

void SceneWriter::write_cameras(const Variant& variant, const fs::path& name) {
  Sequence sequence(scene_, flags_, variant.option);
  CameraFile file{.normalization = normalization_, .fixed_light = flags_.render.fixed_light};
  const bool is_one_file =
      flags_.sequence.frame_count() == 0 || flags_.sheet.wanted || is_movie(naming_.pattern, flags_);
  for (int frame = 0; frame < std::max(flags_.sequence.frame_count(), 1); ++frame) {
    if (frame != flags_.sequence.frame.value_or(frame)) continue;
    const fs::path picture = naming_.of(flags_, variant.in_name, is_one_file ? std::nullopt : std::optional(frame));
    file.frames.push_back({seen_from(name, picture), maker_.camera(scene_, sequence.at(frame))});
  }
  os::write_text(place_for(name), os::marked_json(to_json(file)));
}

void SceneWriter::write_atlas(const Variant& variant, const fs::path& name) {
  Sequence sequence(scene_, flags_, variant.option);
  const PinholeCamera camera = maker_.camera(scene_, sequence.at(0));
  const std::string atlas = atlas_of(flags_, sequence, SheetLayout(flags_, sequence.frame_count(), camera.size),
                                     seen_from(name, naming_.of(flags_, variant.in_name, {})),
                                     project(camera, sequence.pivot().value_or(Vec3{})));
  os::write_text(place_for(name), os::marked_json(atlas));
}

void add_inputs_of_flags(const PictureFlags& flags, OutputPlan& plan) {
  plan.add_input(flags.render.environment, "it is the environment");
  plan.add_input(flags.render.background_file, "it is the background");
  plan.add_input(flags.sequence.views_file, "the cameras were read from it");
}

std::vector<fs::path> write_all(const Scene& scene, const PictureFlags& flags, PictureMaker& maker,
                                const Naming& naming, bool force, const std::function<void()>& after_each_picture) {
  if (flags.dataset) return write_dataset(scene, flags, maker, naming, force, after_each_picture);
  SceneWriter writer(scene, flags, maker, naming);
  const std::vector<std::optional<int>> frames = pictures_to_write(flags, naming.pattern);
  const auto name_of = [&](const fs::path& pattern, const SceneWriter::Variant& variant) {
    return Naming{pattern, naming.name}.of(flags, variant.in_name, {});
  };

  OutputPlan plan(force);
  plan.add_inputs(scene);
  add_inputs_of_flags(flags, plan);
  std::vector<fs::path> files;
  const auto add = [&](const fs::path& file, const fs::path& given) {
    plan.add_output(files.emplace_back(file), file == given ? NamedBy::user : NamedBy::sheer);
  };
  for (const SceneWriter::Variant& variant : writer.variants()) {
    for (const std::optional<int> frame : frames) {
      for (const fs::path& file : writer.files_of_picture(variant, frame)) add(file, naming.pattern);
    }
    for (const fs::path& given : {flags.cameras, flags.sheet.atlas}) {
      if (!given.empty()) add(name_of(given, variant), given);
    }
  }

  for (const SceneWriter::Variant& variant : writer.variants()) {
    for (const std::optional<int> frame : frames) {
      writer.write_picture(variant, frame);
      if (after_each_picture) after_each_picture();
    }
    if (!flags.cameras.empty()) writer.write_cameras(variant, name_of(flags.cameras, variant));
    if (!flags.sheet.atlas.empty()) writer.write_atlas(variant, name_of(flags.sheet.atlas, variant));
  }
  return files;
}

}  // namespace sheer::jobs
