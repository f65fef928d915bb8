#include <unistd.h>
#include <set>
#include <thread>

#include "cli/registration.h"
#include "jobs/pictures.h"
#include "options/command.h"
#include "os/console.h"

namespace sheer::cli {
namespace {

namespace fs = std::filesystem;

struct RenderSettings {
  fs::path file, output;
  bool quiet = false;
  double timeout_seconds = 0;
  jobs::PictureFlags flags;
};

fs::path output_path(const RenderSettings& settings) {
  const fs::path& given = settings.output;
  std::error_code absent;
  if (given.has_filename() && !fs::is_directory(given, absent)) return given;
  return given / settings.file.filename().replace_extension(".png");
}

int render_to_standard_output(const RenderSettings& settings) {
  const std::vector<std::optional<int>> pictures = jobs::pictures_to_write(settings.flags);
  if (pictures.size() > 1) throw options::UsageError("-o - takes one picture: add --sprite-sheet or --frame N");
  if (isatty(STDOUT_FILENO) != 0) throw options::UsageError("-o - writes a PNG, so pipe it or redirect it");
  const Scene scene = options::load_scene(settings.file, settings.flags.load);
  jobs::PictureMaker maker(settings.flags);
  const auto bytes = encode_image(maker.draw(scene, pictures[0]), ImageFormat::png, settings.flags.save);
  std::ranges::for_each(maker.warnings(), os::warn);
  os::print({reinterpret_cast<const char*>(bytes.data()), bytes.size()});
  return options::kDone;
}

int render_to_files(const RenderSettings& settings) {
  jobs::PictureFlags flags = settings.flags;
  const std::vector<std::optional<int>> pictures = jobs::pictures_to_write(flags);
  const fs::path output = output_path(settings);
  jobs::check_output_format(output, flags.save);
  const Scene scene = options::load_scene(settings.file, flags.load);

  std::error_code reported_on_saving;
  fs::create_directories(output.parent_path(), reported_on_saving);

  jobs::PictureMaker maker(flags);
  os::Progress progress(flags.sequence.frame_count(), "frames", !settings.quiet && flags.sequence.frame_count() > 1);
  os::Progress tracing(100, "percent traced", !settings.quiet && flags.sequence.frame_count() <= 1);
  flags.render.progress = [&tracing, percent = 0](double share) mutable {
    for (; percent < static_cast<int>(100 * share); ++percent) tracing.step();
  };
  std::set<std::string> told;
  for (const std::optional<int> frame : pictures) {
    const fs::path path = frame ? jobs::numbered_path(output, *frame) : output;
    jobs::refuse_to_overwrite_input(scene, path);
    save_image(maker.draw(scene, frame, [&] { progress.step(); }), path, flags.save);
    for (const std::string& warning : maker.warnings()) {
      if (told.insert(warning).second) os::warn(warning);
    }
  }
  return options::kDone;
}

/// Files are renamed into place when they are whole, so the process may end at any time.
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
      "Frames are numbered from 0, as walk_0000.png; a run of # in OUT marks another place for the number.";
  command.examples = {
      {"Write model.png", "sheer render model.glb"},
      {"A product shot on white", "sheer render model.glb -o shot.jpg --size 1920x1080 --background white"},
      {"From the side, 1.5 seconds into its animation", "sheer render model.glb --azimuth 90 --time 1.5"},
      {"Eight directions on one sheet", "sheer render model.glb --turntable 8 --sprite-sheet --size 128"},
      {"As a game engine would draw it", "sheer render model.glb --technique sorted --aa msaa4"}};
  command.argument("FILE", settings.file,
                   "A model (glTF, OBJ, STL, PLY, FBX, Collada, 3MF), a zip of one, or a JSON scene file");
  command.option("-o,--output", "OUT", settings.output,
                 "A .png, .webp, .jpg or .exr file, a folder, or - for a PNG on standard output");
  command.option("--timeout", "SECONDS", settings.timeout_seconds, "Give up after this long (default: 0, never)")
      .range(0, 1e6);
  command.flag("-q,--quiet", settings.quiet, "Show no progress");
  jobs::add_picture_flags(command, settings.flags);
  command.run = [&] {
    if (settings.timeout_seconds > 0)
      std::thread(end_at_timeout, settings.file.string(), settings.timeout_seconds).detach();
    return settings.output == "-" ? render_to_standard_output(settings) : render_to_files(settings);
  };
}

const Registration render_registration("render", define_render);

}  // namespace
}  // namespace sheer::cli
