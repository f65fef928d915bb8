#include "jobs/pictures.h"

#include <fmt/core.h>

#include <algorithm>
#include <climits>
#include <cmath>
#include <utility>

#include "sheer/error.h"

namespace sheer::jobs {
namespace {

constexpr int kMostFrames = 1'000'000;

void check_sequence(const SequenceFlags& sequence, const RenderOptions& render) {
  const auto refuse_if = [](bool wrong, const char* why) {
    if (wrong) throw options::UsageError(why);
  };
  refuse_if(sequence.animate && sequence.turntable && *sequence.animate != *sequence.turntable,
            "--animate and --turntable together need the same number of frames");
  refuse_if(sequence.frame_count() == 0 && (sequence.frame || sequence.sprite_sheet),
            "--frame and --sprite-sheet need --animate N or --turntable N");
  refuse_if(sequence.columns && !sequence.sprite_sheet, "--columns needs --sprite-sheet");
  refuse_if(sequence.frame && sequence.sprite_sheet, "--frame and --sprite-sheet do not go together");
  refuse_if(sequence.frame && *sequence.frame >= sequence.frame_count(),
            "--frame is past the last frame; the first is 0");
  refuse_if(sequence.animate && render.time_seconds, "--animate sets the time of each frame, so leave out --time");
  refuse_if(sequence.turntable && (render.camera.index || render.camera.position),
            "--turntable moves the camera, so leave out --camera and --position");
}

double animation_seconds(const Scene& scene, const std::string& wanted) {
  const SceneInfo info = scene.info();
  const std::vector<SceneInfo::Animation>& animations = info.animations;
  if (animations.empty()) {
    throw Error(fmt::format("{}: there is no animation for --animate; --turntable N turns a still model",
                            info.files.at(0).string()));
  }
  if (wanted.empty()) return animations[0].seconds;
  const auto named = std::ranges::find(animations, wanted, &SceneInfo::Animation::name);
  if (named != animations.end()) return named->seconds;
  for (std::size_t i = 0; i < animations.size(); ++i) {
    if (std::to_string(i) == wanted) return animations[i].seconds;
  }
  return 0;  // The renderer refuses the name, and lists those that there are.
}

/// What all the frames share. The last stops one step short of the first, so that a loop does not stutter.
RenderOptions sequence_options(const Scene& scene, const PictureFlags& flags) {
  RenderOptions options = flags.render;
  options.camera.fit_all_azimuths = flags.sequence.turntable.has_value();
  if (const std::optional<int> count = flags.sequence.animate) {
    const double seconds = animation_seconds(scene, options.animation);
    for (int i = 0; i < *count; ++i) options.camera.fit_times_seconds.push_back(seconds * i / *count);
  }
  return options;
}

void go_to_frame(const PictureFlags& flags, int frame, RenderOptions& options) {
  if (flags.sequence.animate) options.time_seconds = options.camera.fit_times_seconds[frame];
  if (const std::optional<int> count = flags.sequence.turntable) {
    options.camera.azimuth_degrees = flags.render.camera.azimuth_degrees.value_or(0) + 360.0 * frame / *count;
  }
}

Image clear_sheet(const Image& cell, std::int64_t columns, std::int64_t rows, const Limits& limits) {
  const std::int64_t width = columns * cell.width(), height = rows * cell.height();
  if (width > INT_MAX || height > INT_MAX || std::cmp_greater(width * height, limits.pixels)) {
    throw Error(
        fmt::format("a sprite sheet of {}x{} is over the limit of {} pixels; lower --size or raise --max-pixels", width,
                    height, limits.pixels));
  }
  return {static_cast<int>(width), static_cast<int>(height), cell.space()};
}

}  // namespace

void add_picture_flags(options::Command& command, PictureFlags& flags) {
  options::add_save_flags(command, flags.save);
  options::add_render_flags(command, flags);
  SequenceFlags& sequence = flags.sequence;
  const std::string heading = std::exchange(command.heading, "Many frames");
  command.option("--animate", "N", sequence.animate, "N frames, evenly over the animation").range(1, kMostFrames);
  command.option("--turntable", "N", sequence.turntable, "N frames, once round the model").range(1, kMostFrames);
  command.option("--frame", "N", sequence.frame, "Only frame N of those, counted from 0").range(0, kMostFrames);
  command.flag("--sprite-sheet", sequence.sprite_sheet, "One picture of all the frames in rows; --size is a frame's");
  command.option("--columns", "N", sequence.columns, "Of the sprite sheet (default: near a square)")
      .range(1, kMostFrames);
  command.heading = heading;
}

std::vector<std::optional<int>> pictures_to_write(const PictureFlags& flags) {
  const SequenceFlags& sequence = flags.sequence;
  check_sequence(sequence, flags.render);
  if (sequence.frame_count() == 0 || sequence.sprite_sheet || sequence.frame) return {sequence.frame};
  std::vector<std::optional<int>> frames(sequence.frame_count());
  for (int i = 0; i < sequence.frame_count(); ++i) frames[i] = i;
  return frames;
}

std::filesystem::path numbered_path(const std::filesystem::path& path, int frame) {
  std::string stem = path.stem();
  if (stem.find('#') == std::string::npos) stem += "_####";
  const std::size_t last = stem.rfind('#'), first = stem.find_last_not_of('#', last) + 1;
  stem.replace(first, last + 1 - first, fmt::format("{:0{}}", frame, last + 1 - first));
  return path.parent_path() / (stem + path.extension().string());
}

void check_output_format(const std::filesystem::path& path, const SaveOptions& save) {
  try {
    const ImageFormat format = image_format(path);
    if (save.bit_depth == 16 && (format == ImageFormat::jpeg || format == ImageFormat::webp)) {
      throw options::UsageError("--bit-depth 16 needs a PNG");
    }
  } catch (const Error& error) {
    throw options::UsageError(error.what());
  }
}

void refuse_to_overwrite_input(const Scene& scene, const std::filesystem::path& output) {
  std::error_code absent;
  if (!std::filesystem::is_regular_file(output, absent)) return;
  const std::vector<std::filesystem::path> files = scene.info().files;
  for (const std::filesystem::path& file : files) {
    if (!std::filesystem::equivalent(file, output, absent)) continue;
    throw Error(fmt::format("{}: not overwritten, since {} uses it; choose another place with -o", output.string(),
                            files[0].string()));
  }
}

void PictureMaker::render(const Scene& scene, const RenderOptions& options, Image& out) {
  renderer_.render(scene, options, out);
  for (const std::string& warning : renderer_.warnings()) {
    if (std::ranges::count(warnings_, warning) == 0) warnings_.push_back(warning);
  }
}

const Image& PictureMaker::draw(const Scene& scene, std::optional<int> frame,
                                const std::function<void()>& after_each_frame) {
  warnings_.clear();
  if (flags_.sequence.sprite_sheet) {
    draw_sheet(scene, after_each_frame);
    return image_;
  }
  RenderOptions options = sequence_options(scene, flags_);
  if (frame) go_to_frame(flags_, *frame, options);
  render(scene, options, image_);
  if (after_each_frame) after_each_frame();
  return image_;
}

void PictureMaker::draw_sheet(const Scene& scene, const std::function<void()>& after_each_frame) {
  const int count = flags_.sequence.frame_count();
  const int columns = flags_.sequence.columns.value_or(static_cast<int>(std::ceil(std::sqrt(count))));
  RenderOptions options = sequence_options(scene, flags_);
  Image cell;
  for (int frame = 0; frame < count; ++frame) {
    go_to_frame(flags_, frame, options);
    render(scene, options, cell);
    if (frame == 0) image_ = clear_sheet(cell, columns, (count + columns - 1) / columns, options.limits);
    const int left = frame % columns * cell.width(), top = frame / columns * cell.height();
    for (int y = 0; y < cell.height(); ++y) std::copy_n(&cell.at(0, y), cell.width(), &image_.at(left, top + y));
    if (after_each_frame) after_each_frame();
  }
}

}  // namespace sheer::jobs
