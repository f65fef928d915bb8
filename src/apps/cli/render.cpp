#include <fmt/format.h>
#include <unistd.h>

#include <set>
#include <thread>

#include "apps/cli/registration.h"
#include "apps/jobs/outputs.h"
#include "apps/options/command.h"
#include "base/memory.h"
#include "formats/os/console.h"

namespace sheer::cli {
namespace {

namespace fs = std::filesystem;

struct RenderSettings {
  fs::path file, output;
  bool force = false, quiet = false;
  double timeout_seconds = 0;
  jobs::PictureFlags flags;
};

jobs::Naming naming_of(const RenderSettings& settings) {
  const fs::path& given = settings.output;
  std::error_code absent;
  return {given.has_filename() && !fs::is_directory(given, absent) ? given : given / "{name}.png",
          settings.file.stem()};
}

int render_to_standard_output(const RenderSettings& settings) {
  const jobs::PictureFlags& flags = settings.flags;
  const std::vector<std::optional<int>> pictures = jobs::pictures_to_write(flags, "picture.png");
  if (flags.dataset) throw options::UsageError("-o - takes one picture, and --dataset writes a folder");
  if (pictures.size() > 1) throw options::UsageError("-o - takes one picture: add --sprite-sheet or --frame N");
  if (!flags.maps.options.maps.empty() || !flags.cameras.empty() || !flags.sheet.atlas.empty() ||
      flags.render.variant == jobs::kAllVariants) {
    throw options::UsageError("-o - takes one file, so leave out --maps, --cameras, --atlas and --variant all");
  }
  if (isatty(STDOUT_FILENO) != 0) throw options::UsageError("-o - writes a PNG, so pipe it or redirect it");
  const Scene scene = options::load_scene(settings.file, flags.load);
  jobs::PictureMaker maker(flags);
  jobs::Sequence sequence(scene, flags, flags.render.variant);
  const auto bytes = jobs::encode_picture(maker.draw(scene, sequence, pictures[0]).image, ImageFormat::png, flags);
  std::ranges::for_each(maker.take_warnings(), os::warn);
  os::print({reinterpret_cast<const char*>(bytes.data()), bytes.size()});
  return options::kDone;
}

int render_to_files(const RenderSettings& settings) {
  jobs::PictureFlags flags = settings.flags;
  const jobs::Naming naming = naming_of(settings);
  jobs::pictures_to_write(flags, naming.pattern);  // refuses wrong flags before the model is read
  const Scene scene = options::load_scene(settings.file, flags.load);

  const std::size_t variants =
      flags.render.variant == jobs::kAllVariants ? std::max<std::size_t>(scene.info().variants.size(), 1) : 1;
  const std::size_t clips =
      flags.sequence.animate ? jobs::choose_clips(scene.info(), flags.render.animation).size() : 1;
  const std::size_t frames = variants * (flags.sequence.frame ? 1 : std::max(flags.sequence.frame_count(), 1)) * clips;
  os::Progress progress(frames, "frames", !settings.quiet && frames > 1);
  os::Progress tracing(100, "percent traced", !settings.quiet && frames == 1);
  flags.render.progress = [&tracing, percent = 0](double share) mutable {
    for (; percent < static_cast<int>(100 * share); ++percent) tracing.step();
  };
  jobs::PictureMaker maker(flags);
  maker.after_each_frame = [&] { progress.step(); };
  std::set<std::string> told;
  jobs::write_all(scene, flags, maker, naming, settings.force, [&] {
    for (const std::string& warning : maker.take_warnings()) {
      if (told.insert(warning).second) os::warn(warning);
    }
  });
  return options::kDone;
}

/// A file has no name until it is whole, so the process may end at any time.
void end_at_timeout(const std::string& file, double seconds) {
  std::this_thread::sleep_for(std::chrono::duration<double>(seconds));
  os::print_error(fmt::format("{}: not done after {} s; see --timeout", file, seconds));
  std::_Exit(options::kFailed);
}

void define_render(options::Command& command) {
  auto& settings = command.settings<RenderSettings>();
  command.summary = "Render a model or a scene file to a picture";
  command.description =
      "With no flags, the model is framed, lit by a studio, and written to the working directory as a 1024x1024 PNG "
      "on a transparent background. A run that fails leaves an existing file as it was.\n"
      "Frames are numbered from 0, as walk_0000.png; a run of # in OUT marks another place for the number. "
      "OUT may also hold {name}, {variant}, {view} and {frame}.";
  command.examples = {
      {"Write model.png", "sheer render model.glb"},
      {"A product shot on white", "sheer render model.glb -o shot.jpg --size 1920x1080 --background white"},
      {"From the side, 1.5 seconds into its animation", "sheer render model.glb --azimuth 90 --time 1.5"},
      {"Eight directions on one sheet", "sheer render model.glb --turntable 8 --sprite-sheet --size 128"},
      {"A dataset",
       "sheer render model.glb -o views/ --size 256 --views 20 --maps depth --cameras views/transforms.json"},
      {"As a game engine would draw it", "sheer render model.glb --technique sorted --aa msaa4"}};
  command.argument("FILE", settings.file,
                   "A model (glTF, OBJ, STL, PLY, FBX, Collada, 3MF), a zip of one, or a JSON scene file");
  command.option("-o,--output", "OUT", settings.output,
                 "A picture (.png, .webp, .jpg, .exr), a movie (.gif, .apng, .mp4, .webm), a folder, or - for a pipe");
  command.option("--timeout", "SECONDS", settings.timeout_seconds, "Give up after this long (default: 0, never)")
      .range(0, 1e6);
  jobs::add_force_flag(command, settings.force);
  command.flag("-q,--quiet", settings.quiet, "Show no progress");
  jobs::add_picture_flags(command, settings.flags);
  command.run = [&] {
    jobs::settle_flags(settings.flags);
    give_up_huge_pages_when_slow();
    if (settings.timeout_seconds > 0)
      std::thread(end_at_timeout, settings.file.string(), settings.timeout_seconds).detach();
    return settings.output == "-" ? render_to_standard_output(settings) : render_to_files(settings);
  };
}

const Registration render_registration("render", define_render);

}  // namespace
}  // namespace sheer::cli
