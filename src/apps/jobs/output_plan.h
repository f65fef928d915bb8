#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <unordered_map>
#include <utility>

#include "apps/options/command.h"
#include "sheer/render.h"

namespace sheer::jobs {

/// Who chose the name of an output. The user did only if it is exactly the path that was given.
enum class NamedBy { user, sheer };

/// All that one command reads and all that it will write, by their real paths. It holds the three rules of outputs:
/// none replaces an input, no two share a path, and a name that sheer chose replaces only a file with sheer's mark.
class OutputPlan {
 public:
  /// With `force`, any name counts as the user's.
  explicit OutputPlan(bool force = false) : force_(force) {}

  /// `file` need not exist. `why` ends the sentence "not overwritten, since ...".
  void add_input(const std::filesystem::path& file, const std::string& why);
  /// Every file that the scene names, and the options' environment.
  void add_inputs(const Scene& scene, const RenderOptions& options = {});

  /// Once the inputs are in. `source` says what the file is made from. Throws `Error` if that would break a rule.
  void add_output(const std::filesystem::path& path, NamedBy named_by, const std::string& source = "") {
    claim(path, source);
    check(path, named_by);
  }

  // The two halves of `add_output`, for a batch, which learns of more inputs as it goes.
  void claim(const std::filesystem::path& path, const std::string& source);
  void check(const std::filesystem::path& path, NamedBy named_by);

  /// The `why` of the input that `path` is, under whatever name or link.
  std::optional<std::string> why_needed(const std::filesystem::path& path);

 private:
  std::string real_path(const std::filesystem::path& path);

  bool force_;
  std::map<std::pair<std::uint64_t, std::uint64_t>, std::string> inputs_;  // by device and inode
  std::unordered_map<std::string, std::string> missing_inputs_;  // by real path in lower case, as readers find them
  std::unordered_map<std::string, std::string> outputs_;         // their sources, by real path
  std::unordered_map<std::string, std::filesystem::path> real_folders_;
};

void add_force_flag(options::Command& command, bool& force);

/// Makes the folders that lead to `file`, and returns it. A failure shows when the file is written.
const std::filesystem::path& with_its_folder(const std::filesystem::path& file);

}  // namespace sheer::jobs
