#include "cli/command.h"
#include "cli/program.h"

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
  return sheer::cli::run_program(program, argc, argv);
}
