#include "apps/cli/registration.h"
#include "apps/options/command.h"
#include "apps/options/help.h"
#include "apps/options/program.h"
#include "formats/os/console.h"
#include "formats/os/machine.h"

namespace sheer::cli {
namespace {

/// The two commands that describe all the others.
void add_describing_commands(options::Command& program) {
  options::Command& completion = program.subcommand("completion");
  completion.summary = "Print a script that completes sheer's commands and flags in a shell";
  completion.description = "The Debian package and 'cmake --install' put these scripts in place.";
  completion.examples = {{"For this session of bash", "source <(sheer completion bash)"}};
  auto& shell = completion.settings<options::Shell>();
  completion
      .choice<options::Shell>(
          "", "SHELL", shell,
          {{"bash", options::Shell::bash}, {"zsh", options::Shell::zsh}, {"fish", options::Shell::fish}}, "Which shell")
      .required();
  completion.run = [&] {
    os::print(options::completion_script(program, shell));
    return options::kDone;
  };

  options::Command& manual = program.subcommand("man-page");
  manual.is_hidden = true;
  manual.run = [&] {
    os::print(options::man_page(program));
    return options::kDone;
  };
}

}  // namespace
}  // namespace sheer::cli

int main(int argc, char** argv) {
  sheer::os::keep_heap_in_huge_pages();
  sheer::options::Command program;
  program.summary = "Render transparency right, with no GPU or display";
  program.description =
      "sheer draws 3D models and 2D layers with every surface in depth order and every edge anti-aliased. It also "
      "shows what each real-time technique does to a scene, and repairs the alpha of textures.\n"
      "The exit code is 0 when done, 1 for bad input or a failure, and 2 for wrong usage. 'sheer --version' prints "
      "the version.";
  program.examples = {{"Write model.png: framed, lit, on a transparent background", "sheer render model.glb"},
                      {"Thumbnails of a whole folder", "sheer batch models -o thumbnails --size 256"}};
  sheer::cli::add_registered_commands(program);
  sheer::cli::add_describing_commands(program);
  return sheer::options::run_program(program, argc, argv);
}
