#include "apps/jobs/picture_flags.h"

#include <algorithm>
#include <array>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "base/fail.h"
#include "base/text.h"
#include "sheer/error.h"

namespace sheer::jobs {
namespace {

void refuse_if(bool wrong, const char* why) {
  if (wrong) throw options::UsageError(format_message(why, {}));
}

bool has_map(const PictureFlags& flags, Map map) { return std::ranges::count(flags.maps.options.maps, map) > 0; }

void check_views(const SequenceFlags& sequence, const CameraOptions& camera) {
  const bool has_views = sequence.views || !sequence.views_file.empty();
  const int kinds = std::ranges::count(std::array{sequence.turntable.has_value(), sequence.directions.has_value(),
                                                  has_views, !sequence.azimuths.empty()},
                                       true);
  refuse_if(kinds > 1, "give only one of `turntable`, `directions`, `views` and a list for `azimuth`");
  refuse_if(sequence.turntable && (camera.index || camera.position),
            "`turntable` moves the camera, so leave out `camera` and `position`");
  refuse_if(kinds > 0 && (camera.index || camera.position || camera.pinhole),
            "the views move the camera, so leave out `camera`, `position` and `pose`");
  refuse_if(has_views && (camera.azimuth_degrees || camera.align != Align::center),
            "`views` places the cameras, so leave out `azimuth` and `align`");
  refuse_if((sequence.elevations || sequence.seed) && !sequence.views, "`elevations` and `seed` need `views=N`");
  refuse_if(sequence.elevations && camera.elevation_degrees, "give `elevation` or `elevations`, not both");
  refuse_if(camera.pinhole && camera.pinhole->world_from_camera == Matrix4{}, "`intrinsics` needs a `pose`");
  refuse_if(camera.pinhole && camera.index, "give `camera` or `pose`, not both");
}

void check_frames(const PictureFlags& flags) {
  const SequenceFlags& sequence = flags.sequence;
  const SheetFlags& sheet = flags.sheet;
  refuse_if(sequence.animate && sequence.turntable && *sequence.animate > *sequence.turntable,
            "the animation loops while the model turns, so `turntable` needs at least as many frames as `animate`");
  refuse_if(!sequence.turntable && sequence.view_count() > kMostFrames / sequence.animate.value_or(1),
            "that is over a million frames");
  refuse_if(sequence.frame_count() == 0 && (sequence.frame || sheet.wanted),
            "`frame` and `sprite_sheet` need `animate=N` or `turntable=N`, or several views");
  refuse_if(sheet.columns && !sheet.wanted, "`columns` needs `sprite_sheet`");
  refuse_if((sheet.padding || !sheet.atlas.empty()) && !sheet.wanted, "`padding` and `atlas` need `sprite_sheet`");
  refuse_if(sequence.frame && sheet.wanted, "`frame` and `sprite_sheet` do not go together");
  refuse_if(sequence.frame && *sequence.frame >= sequence.frame_count(),
            "`frame` is past the last frame; the first is 0");
  refuse_if(sequence.animate && flags.render.time_seconds,
            "`animate` sets the time of each frame, so leave out `time`");
  refuse_if(
      sheet.wanted && (has_map(flags, Map::cryptomatte) || has_map(flags, Map::deep) || has_map(flags, Map::amodal)),
      "a sprite sheet has no cryptomatte, deep or amodal map");
  refuse_if(has_map(flags, Map::flow) && sequence.frame_count() < 2 && !flags.maps.options.next_scene,
            "`maps=flow` needs a next frame: add `animate=N`, `turntable=N` or several views");
  const MapFlags& maps = flags.maps;
  refuse_if(maps.options.maps.empty() && (maps.format || maps.options.surface != SurfaceRule::half),
            "`map_format` and `surface` need `maps`");
  refuse_if(maps.options.camera_normals && !has_map(flags, Map::normal), "`normal_space` needs `maps=normal`");
  refuse_if(maps.depth_scale && maps.format != MapFormat::png, "`depth_scale` needs `map_format=png`");
}

/// A trainer takes many views of one moment, under one light.
void settle_dataset(PictureFlags& flags) {
  constexpr int kDefaultViews = 100;
  SequenceFlags& sequence = flags.sequence;
  if (sequence.view_count() == 0 && sequence.views_file.empty() && !flags.render.camera.pinhole)
    sequence.views = kDefaultViews;
  refuse_if(sequence.animate || sequence.frame || sequence.fps || flags.sheet.wanted || !flags.cameras.empty() ||
                flags.render.variant == kAllVariants,
            "`dataset` does not go with `animate`, `frame`, `fps`, `sprite_sheet`, `cameras` or `variant=all`");
  flags.render.fixed_light = true;
}

void add_sequence_flags(options::Command& command, PictureFlags& flags) {
  SequenceFlags& sequence = flags.sequence;
  options::Option& azimuth = *command.find("--azimuth");
  azimuth.help += "; a list gives a picture for each";
  azimuth.read = [&](const options::Value& given) {
    sequence.azimuths = options::read_list<float>(given);
    refuse_if(sequence.azimuths.empty(), "the list is empty");
    flags.render.camera.azimuth_degrees = sequence.azimuths[0];
    if (sequence.azimuths.size() == 1) sequence.azimuths.clear();
  };
  options::Option& pose = *command.find("--pose");
  pose.help += "; several give a picture for each";
  pose.read = [&](const options::Value& given) {
    flags.pinhole.read_poses(given);
    flags.render.camera.pinhole = flags.pinhole.camera();
  };
  options::Option& animation = *command.find("--animation");
  animation.help += "; for a sprite sheet also a list, or all";
  animation.read = [&](const options::Value& given) {
    flags.render.animation = options::join(options::read_list<std::string>(given), ",");
  };
  command.find("--variant")->help += ", or all of them";
  const auto read_views = [&](const options::Value& given) {
    sequence.views.reset(), sequence.views_file.clear();
    if (const auto* text = given.as<std::string>(); text && text->find_first_not_of("+-0123456789") != text->npos)
      return options::read_value(given, sequence.views_file);
    options::read_value(given, sequence.views);
    refuse_if(sequence.views < 1 || sequence.views > kMostFrames, "give from 1 to 1000000 views, or a file");
  };
  const auto read_elevations = [&](const options::Value& given) {
    const std::vector<float> ends = options::read_list<float>(given);
    refuse_if(ends.size() != 2 || ends[0] < -90 || ends[0] > ends[1] || ends[1] > 90, "give LOW,HIGH, from -90 to 90");
    sequence.elevations = {ends[0], ends[1]};
  };
  command.heading = "Many frames";
  command.option("--animate", "N", sequence.animate, "N frames, evenly over the animation").range(1, kMostFrames);
  command.option("--turntable", "N", sequence.turntable, "N frames, once round the model").range(1, kMostFrames);
  command.option("--directions", "N", sequence.directions, "N sides, each with all the frames of --animate")
      .range(1, kMostFrames);
  command.option_read_by("--views", "N|FILE", read_views,
                         "N cameras evenly over a sphere, or those of a transforms.json");
  command.option_read_by("--elevations", "LOW,HIGH", read_elevations, "The part of that sphere (default: -90,90)");
  command.option("--seed", "N", sequence.seed, "Move each of those cameras a little, at random");
  command.option("--pivot", "X,Y,Z", flags.render.camera.pivot,
                 "What the model turns about (default: its origin, if it stands there)");
  command.option("--frame", "N", sequence.frame, "Only frame N of those, counted from 0").range(0, kMostFrames);
  command.option("--fps", "N", sequence.fps, "Of a movie (default: the animation's own speed, or 25)")
      .range(0.01, 1000);
}

void add_sheet_flags(options::Command& command, SheetFlags& sheet) {
  command.heading = "Sprites";
  command.flag("--sprite-sheet", sheet.wanted, "One picture of all the frames in rows; --size is a frame's");
  command
      .option("--columns", "N", sheet.columns, "Of the sprite sheet (default: a row for each side, or near a square)")
      .range(1, kMostFrames);
  command.option("--padding", "PIXELS", sheet.padding, "Between the frames and around them (default: 0)")
      .range(0, 4096);
  command.flag("--bleed", sheet.bleed, "Give clear pixels the nearest colour, as --directions and --atlas do");
  command.option("--atlas", "OUT", sheet.atlas, "Also write where the frames are, as TexturePacker's JSON");
}

void add_map_flags(options::Command& command, PictureFlags& flags) {
  MapFlags& maps = flags.maps;
  const auto read_maps = [&](const options::Value& given) {
    std::vector<std::string> names;
    for (int i = 0; i <= static_cast<int>(Map::amodal); ++i) names.emplace_back(to_string(Map{i}));
    maps.options.maps.clear();
    for (const std::string& name : options::read_list<std::string>(given)) {
      const auto map = static_cast<Map>(options::find_word(name, names));
      if (!has_map(flags, map)) maps.options.maps.push_back(map);
    }
  };
  command.heading = "Data maps";
  command.option_read_by("--maps", "LIST", read_maps,
                         "Of depth, normal, position, albedo, object, material, cryptomatte, deep, flow, amodal");
  command.choice<MapFormat>("--map-format", "NAME", maps.format,
                            {{"exr", MapFormat::exr}, {"png", MapFormat::png}, {"npy", MapFormat::npy}},
                            "Of their files (default: exr)");
  command.choice<SurfaceRule>(
      "--surface", "NAME", maps.options.surface,
      {{"half", SurfaceRule::half}, {"first", SurfaceRule::first}, {"solid", SurfaceRule::solid}},
      "Which one they describe, where light gets through (default: half)");
  command.choice<bool>("--normal-space", "NAME", maps.options.camera_normals, {{"world", false}, {"camera", true}},
                       "The axes of the normals (default: world)");
  command
      .option("--depth-scale", "N", maps.depth_scale, "A PNG's steps for one unit (default: a power of ten that fits)")
      .range(1e-30, 1e30);
  command.option("--cameras", "OUT", flags.cameras, "Also write the cameras, as a NeRF transforms.json");
  command.choice<DatasetLayout>(
      "--dataset", "NAME", flags.dataset,
      {{"nerf", DatasetLayout::nerf}, {"nerfstudio", DatasetLayout::nerfstudio}, {"colmap", DatasetLayout::colmap}},
      "Write a folder in that layout, to train on (default: of 100 views)");
}

}  // namespace

int SequenceFlags::view_count() const {
  return turntable.value_or(
      directions.value_or(views.value_or(static_cast<int>(azimuths.size() + file_views.frames.size()))));
}

int SequenceFlags::frame_count() const {
  return turntable ? *turntable : view_count() > 0 ? view_count() * animate.value_or(1) : animate.value_or(0);
}

void add_picture_flags(options::Command& command, PictureFlags& flags) {
  options::add_save_flags(command, flags.save);
  options::add_render_flags(command, flags);
  const std::string heading = command.heading;
  add_sequence_flags(command, flags);
  add_sheet_flags(command, flags.sheet);
  add_map_flags(command, flags);
  command.heading = heading;
}

void settle_flags(PictureFlags& flags) {
  SequenceFlags& sequence = flags.sequence;
  if (flags.dataset) settle_dataset(flags);
  check_views(sequence, flags.render.camera);
  if (!sequence.views_file.empty())
    sequence.file_views = load_cameras(sequence.views_file, flags.render.size.value_or(Size{1024, 1024}));
  for (std::size_t i = 0; flags.pinhole.poses.size() > 1 && i < flags.pinhole.poses.size(); ++i)
    sequence.file_views.frames.push_back({"", flags.pinhole.camera(i)});
  check_frames(flags);
  refuse_if(flags.dataset && sequence.frame_count() < 2, "`dataset` needs two views or more, to train and to test on");
  if (sequence.file_views.normalization) flags.render.camera.normalize = true;
  if (sequence.views || (!sequence.views_file.empty() && sequence.file_views.fixed_light))
    flags.render.fixed_light = true;
  if (flags.sheet.wanted && (sequence.directions || !flags.sheet.atlas.empty())) flags.sheet.bleed = true;
}

bool is_movie(const std::filesystem::path& path, const PictureFlags& flags) {
  const std::string extension = ascii_lower(path.extension().string());
  return extension == ".gif" || extension == ".apng" || extension == ".mp4" || extension == ".webm" ||
         (extension == ".webp" && flags.sequence.fps && !flags.sheet.wanted);
}

std::vector<std::optional<int>> pictures_to_write(const PictureFlags& flags, const std::filesystem::path& name) {
  const SequenceFlags& sequence = flags.sequence;
  if (flags.dataset) {
    refuse_if(is_movie(name, flags), "`dataset` writes a folder of PNGs");
    return {std::nullopt};
  }
  if (is_movie(name, flags)) {
    refuse_if(sequence.frame_count() == 0, "a movie needs frames: add `turntable=N` or `animate=N`");
    refuse_if(flags.sheet.wanted || sequence.frame || !flags.maps.options.maps.empty() || flags.save.max_bytes,
              "a movie does not go with `sprite_sheet`, `frame`, `maps` or `max_bytes`");
    return {std::nullopt};
  }
  check_output_format(name, flags.save);
  refuse_if(sequence.fps && flags.sheet.atlas.empty(),
            "`fps` is for a movie (.gif, .apng, .webp, .mp4, .webm) or an atlas");
  if (sequence.frame_count() == 0 || flags.sheet.wanted || sequence.frame) return {sequence.frame};
  std::vector<std::optional<int>> frames(sequence.frame_count());
  for (int i = 0; i < sequence.frame_count(); ++i) frames[i] = i;
  return frames;
}

void check_output_format(const std::filesystem::path& path, const SaveOptions& save) try {
  const ImageFormat format = image_format(path);
  const bool is_lossy = format == ImageFormat::jpeg || format == ImageFormat::webp;
  refuse_if(save.bit_depth == 16 && is_lossy, "`bit_depth=16` needs a PNG");
  refuse_if(save.max_bytes && !is_lossy, "`max_bytes` needs a JPEG or a WebP");
} catch (const Error& error) {
  throw options::UsageError(error.what());
}

}  // namespace sheer::jobs
