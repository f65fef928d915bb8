#include <unistd.h>

#include "apps/cli/registration.h"
#include "apps/jobs/output_plan.h"
#include "apps/jobs/pictures.h"
#include "apps/options/command.h"
#include "apps/options/render_flags.h"
#include "formats/os/console.h"
#include "sheer/error.h"
#include "sheer/layers.h"

namespace sheer::cli {
namespace {

namespace fs = std::filesystem;

struct ComposeSettings {
  fs::path file, output;
  std::optional<StraightRgba> background;
  LoadOptions load;
  ComposeOptions compose;
  SaveOptions save;
};

int run_compose(ComposeSettings& settings) {
  const bool to_standard_output = settings.output == "-";
  if (!to_standard_output) jobs::check_output_format(settings.output, settings.save);
  if (to_standard_output && isatty(STDOUT_FILENO) != 0)
    throw options::UsageError("-o - writes a PNG, so pipe it or redirect it");
  LayerFile file = load_layers(settings.file, settings.load, settings.compose.threads);
  for (const std::string& warning : file.warnings) os::warn(warning);
  jobs::OutputPlan plan;
  for (const fs::path& input : file.named_files)
    plan.add_input(input, "the layers were read from this file, or name it");
  if (!to_standard_output) plan.add_output(settings.output, jobs::NamedBy::user);
  Composition& composition = file.composition;
  if (settings.background) composition.background = in_color_space(*settings.background, composition.color_space);
  settings.compose.limits = settings.load.limits;
  Image picture;
  try {
    compose(composition, settings.compose, picture);
  } catch (const Error& error) {
    throw Error(settings.file.string() + ": " + error.what());
  }
  if (to_standard_output) {
    const std::vector<std::uint8_t> bytes = encode_image(picture, ImageFormat::png, settings.save);
    os::print({reinterpret_cast<const char*>(bytes.data()), bytes.size()});
  } else {
    save_image(picture, settings.output, settings.save);
  }
  return options::kDone;
}

void define_compose(options::Command& command) {
  auto& settings = command.settings<ComposeSettings>();
  command.summary = "Draw 2D layers, the front one first";
  command.description =
      "Reads a JSON list of images, fills, polygons and 3D scenes, and draws it from front to back into one target, "
      "so that a single layer can clip, fade or shadow all that is in front of it.";
  command.examples = {{"Draw a layer file", "sheer compose layers.json -o picture.png"},
                      {"On white, as a JPEG", "sheer compose layers.json -o picture.jpg --background white"}};
  command.argument("FILE", settings.file, "A layer file");
  command
      .option("-o,--output", "OUT", settings.output,
              "A .png, .webp, .jpg or .exr file, or - for a PNG on standard output")
      .required();
  command.option("--background", "COLOR", settings.background, "Behind the layers (default: the file's, or clear)");
  options::add_save_flags(command, settings.save);
  options::add_compose_flags(command, settings.compose);
  options::add_load_flags(command, settings.load);
  command.run = [&] { return run_compose(settings); };
}

const Registration compose_registration("compose", define_compose);

}  // namespace
}  // namespace sheer::cli
