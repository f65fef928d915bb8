#include <gtest/gtest.h>

#include <bit>
#include <cstdlib>
#include <random>

#include "formats/models/input.h"

namespace sheer::test {
namespace {

TEST(Numbers, OfAnyLengthAreWhatTheCLibraryReads) {
  std::mt19937 random(1);
  for (int round = 0; round < 20000; ++round) {
    std::string word(1 + random() % 24, '0');
    for (char& digit : word) digit = static_cast<char>('0' + random() % 10);
    if (random() % 4 != 0) word.insert(random() % (word.size() + 1), ".");
    if (random() % 2 == 0) word.insert(0, "-");
    if (random() % 8 == 0) word += "e-3";
    word += " next";
    std::string_view rest = word;
    double number = 0;
    ASSERT_TRUE(models::take_number(rest, number)) << word;
    ASSERT_EQ(std::bit_cast<std::uint64_t>(number), std::bit_cast<std::uint64_t>(std::strtod(word.c_str(), nullptr)))
        << word;
    ASSERT_EQ(rest, " next");
  }
}

TEST(Numbers, NeedADigitAndNothingElse) {
  for (std::string_view word : {"", "-", ".", "-.", "1.2.3", "1x", "--1"}) {
    double number = 0;
    EXPECT_FALSE(models::take_number(word, number)) << word;
  }
}

}  // namespace
}  // namespace sheer::test
