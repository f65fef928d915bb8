#include "apps/cli/registration.h"
#include "apps/jobs/summary.h"
#include "apps/options/command.h"
#include "apps/options/render_flags.h"
#include "formats/os/console.h"

namespace sheer::cli {
namespace {

struct InfoSettings {
  std::filesystem::path file;
  bool json = false;
  LoadOptions load;
};

void define_info(options::Command& command) {
  auto& settings = command.settings<InfoSettings>();
  command.summary = "Say what a model or a scene file holds";
  command.description =
      "Lists its counts, its bounds, the files that it uses, and the cameras, animations and variants that the flags "
      "of 'sheer render' can name.";
  command.examples = {{"What is in it", "sheer info model.glb"},
                      {"Fail if it has any fault", "sheer info model.glb --strict --json"}};
  command.argument("FILE", settings.file, "A model or a scene file");
  command.flag("--json", settings.json, "Print one JSON object");
  options::add_load_flags(command, settings.load);
  command.run = [&] {
    const Scene scene = options::load_scene(settings.file, settings.load);
    os::print(settings.json ? jobs::info_as_json(scene) : jobs::info_as_text(scene));
    return options::kDone;
  };
}

const Registration info_registration("info", define_info);

}  // namespace
}  // namespace sheer::cli
