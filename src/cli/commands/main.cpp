#include "cli/command.h"
#include "cli/console.h"
#include "cli/help.h"
#include "cli/program.h"

namespace sheer::cli {
namespace {

/// The two commands that describe all the others.
void add_describing_commands(Command& program) {
  Command& completion = program.subcommand("completion");
  completion.summary = "Print a script that completes sheer's commands and flags in a shell";
  completion.description = "The Debian package and 'cmake --install' put these scripts in place.";
  completion.examples = {{"For this session of bash", "source <(sheer completion bash)"}};
  auto& shell = completion.settings<Shell>();
  completion
      .choice<Shell>("", "SHELL", shell, {{"bash", Shell::bash}, {"zsh", Shell::zsh}, {"fish", Shell::fish}},
                     "Which shell")
      .required();
  completion.run = [&] {
    print(completion_script(program, shell));
    return kDone;
  };

  Command& manual = program.subcommand("man-page");
  manual.is_hidden = true;
  manual.run = [&] {
    print(man_page(program));
    return kDone;
  };
}

}  // namespace
}  // namespace sheer::cli

int main(int argc, char** argv) {
  sheer::cli::Command program;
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
  return sheer::cli::run_program(program, argc, argv);
}
