#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "sheer/color.h"
#include "sheer/render.h"

namespace sheer::options {

/// The command line is wrong: exit code 2. Bad input is a `sheer::Error`: exit code 1.
class UsageError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Each reads the whole of a flag's value, or throws `UsageError`. Numbers are finite.
void read_value(std::string_view text, std::string& value);
void read_value(std::string_view text, std::filesystem::path& value);
void read_value(std::string_view text, int& value);
void read_value(std::string_view text, float& value);
void read_value(std::string_view text, double& value);
void read_value(std::string_view text, std::uint64_t& value);       ///< 1500, 20M, 4GiB
void read_value(std::string_view text, Size& value);                ///< 640x480, or 512 for a square
void read_value(std::string_view text, std::array<int, 2>& value);  ///< X,Y
void read_value(std::string_view text, Vec3& value);                ///< X,Y,Z
void read_value(std::string_view text, StraightRgba& value);        ///< As `parse_color`, or linear R,G,B[,A]

/// Each of the values between the commas.
template <class T>
std::vector<T> read_list(std::string_view text) {
  std::vector<T> values;
  for (std::size_t start = 0, end = 0; start <= text.size(); start = end + 1) {
    end = std::min(text.find(',', start), text.size());
    read_value(text.substr(start, end - start), values.emplace_back());
  }
  return values;
}

template <class T>
void read_value(std::string_view text, std::optional<T>& value) {
  read_value(text, value.emplace());
}

template <class T>
void read_value(std::string_view text, std::vector<T>& values) {
  read_value(text, values.emplace_back());
}

/// Where `word` is in `words`, in any letter case and with `_` for `-`. Throws `UsageError`.
std::size_t find_word(std::string_view word, const std::vector<std::string>& words);

/// "; did you mean X?" if one of `words` is near `word`, or else nothing.
std::string suggestion(std::string_view word, const std::vector<std::string>& words);

std::string join(const std::vector<std::string>& words, std::string_view separator);

}  // namespace sheer::options
