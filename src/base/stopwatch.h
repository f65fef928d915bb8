#pragma once

#include <algorithm>
#include <chrono>
#include <string_view>
#include <vector>

#include "sheer/render.h"

namespace sheer {

/// Splits a frame's time among its stages.
class Stopwatch {
 public:
  /// Adds the time since the last lap, or since construction, to `stage`.
  void lap(std::string_view stage) {
    const auto now = std::chrono::steady_clock::now();
    auto found = std::ranges::find(stages_, stage, &StageTime::name);
    if (found == stages_.end()) found = stages_.insert(found, {std::string(stage), 0});
    found->milliseconds += std::chrono::duration<double, std::milli>(now - last_).count();
    last_ = now;
  }
  const std::vector<StageTime>& stages() const { return stages_; }

 private:
  std::chrono::steady_clock::time_point last_ = std::chrono::steady_clock::now();
  std::vector<StageTime> stages_;
};

}  // namespace sheer
