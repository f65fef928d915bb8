#pragma once

#include <gtest/gtest.h>

#include <filesystem>

namespace sheer::test {

/// Public models and images that lie beside the checkout. Tests run in the checkout's root.
inline std::filesystem::path shared_data() { return std::filesystem::absolute("../shared/data"); }

}  // namespace sheer::test

#define SHEER_NEEDS_SHARED_DATA() \
  if (!std::filesystem::exists(sheer::test::shared_data())) GTEST_SKIP() << "needs the test data in ../shared/data"
