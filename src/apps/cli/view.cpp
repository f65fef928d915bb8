#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "apps/cli/registration.h"
#include "apps/options/program.h"
#include "apps/options/view_command.h"
#include "sheer/error.h"

namespace sheer::cli {
namespace {

constexpr const char* kViewer = "sheer-view";

/// The one that was built or installed with this program, or else any on the PATH.
std::string find_viewer() {
  std::error_code unknown;
  const std::filesystem::path beside =
      std::filesystem::read_symlink("/proc/self/exe", unknown).replace_filename(kViewer);
  return !unknown && std::filesystem::exists(beside, unknown) ? beside.string() : kViewer;
}

[[noreturn]] void become_viewer() {
  std::vector<std::string> words = options::program_arguments();
  words.front() = find_viewer();  // in the place of "view"
  std::vector<char*> pointers(words.size() + 1, nullptr);
  for (std::size_t i = 0; i < words.size(); ++i) pointers[i] = words[i].data();
  execvp(pointers.front(), pointers.data());
  if (errno != ENOENT) throw Error(fmt::format("{}: {}", words.front(), std::generic_category().message(errno)));
  throw Error(
      "the viewer is not installed: install the package sheer-view, or build sheer with libsdl2-dev and libimgui-dev");
}

void define(options::Command& command) {
  options::define_view(command);
  command.run = []() -> int { become_viewer(); };
}

const Registration registration("view", define);

}  // namespace
}  // namespace sheer::cli
