#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "base/tasks.h"
#include "formats/models/sandbox.h"
#include "sheer/scene.h"

namespace sheer::models {

using Bytes = std::span<const std::uint8_t>;

/// What the reader of any format works with. Its messages leave the model's name to `load_model`.
class Loading {
 public:
  Loading(const std::filesystem::path& model_path, LoadOptions load_options, const Sandbox& outer)
      : path(model_path), options(std::move(load_options)), sandbox(outer.for_file(model_path)) {}

  /// Keeps `message`, once, or throws it if the options are strict. For one thread at a time.
  void warn(std::string message);
  /// The same for a line of text. Only the first few are kept, since a fault may be on every line.
  void warn_of_line(std::string_view file, std::uint64_t line, std::string_view cause);

  const std::vector<std::string>& warnings() const { return warnings_; }

  std::filesystem::path folder() const { return path.parent_path(); }

  const std::filesystem::path path;
  const LoadOptions options;
  const Sandbox sandbox;

 private:
  std::vector<std::string> warnings_;
  std::set<std::string> seen_;
  int faulty_lines_ = 0;
};

}  // namespace sheer::models
