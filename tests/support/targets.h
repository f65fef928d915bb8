#pragma once

#include <gtest/gtest.h>
#include <hwy/targets.h>

namespace sheer::test {

/// Runs `check` once for each Highway target that was compiled and that this machine runs.
template <class Check>
void on_each_target(const Check& check) {
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    SCOPED_TRACE(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    check();
  }
  hwy::SetSupportedTargetsForTest(0);
}

}  // namespace sheer::test
