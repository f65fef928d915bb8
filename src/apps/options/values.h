#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "sheer/color.h"
#include "sheer/render.h"

namespace sheer::options {

/// A setting or the command line is wrong: exit code 2. Bad input is a `sheer::Error`: exit code 1.
class UsageError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// What a client gives for a setting. A command line has only strings, and true for a switch. A program also has
/// numbers, lists and pictures, which reach the setting as they are.
class Value {
 public:
  using List = std::vector<Value>;
  using Picture = std::shared_ptr<const Pixels>;

  Value(bool truth) : held_(truth) {}
  Value(std::int64_t number) : held_(number) {}
  Value(double number) : held_(number) {}
  Value(std::string text) : held_(std::move(text)) {}
  Value(std::string_view text) : held_(std::string(text)) {}
  Value(const char* text) : held_(std::string(text)) {}
  Value(List items) : held_(std::move(items)) {}
  Value(Picture picture) : held_(std::move(picture)) {}

  /// Null unless it is of that type.
  template <class T>
  const T* as() const {
    return std::get_if<T>(&held_);
  }

  /// The single values in it: a list's, a matrix's row by row, or a string's parts between the separators.
  List items(std::string_view separators = ",") const;

  /// As a command line would give it, for a message or a command to run. A picture is only described.
  std::string text() const;

 private:
  std::variant<bool, std::int64_t, double, std::string, List, Picture> held_;
};

// Each reads the whole of what was given, or throws `UsageError`. Numbers are finite. A string may stand for any of
// these types, in the notation at the right.
void read_value(const Value& given, std::string& value);  ///< Also a whole number, for what has a name or a number.
void read_value(const Value& given, std::filesystem::path& value);
void read_value(const Value& given, int& value);
void read_value(const Value& given, float& value);
void read_value(const Value& given, double& value);
void read_value(const Value& given, std::uint64_t& value);       ///< 1500, 20M, 4GiB
void read_value(const Value& given, Size& value);                ///< 640x480, or 512 for a square
void read_value(const Value& given, std::array<int, 2>& value);  ///< X,Y
void read_value(const Value& given, Vec3& value);                ///< X,Y,Z
void read_value(const Value& given, StraightRgba& value);        ///< As `parse_color`, or linear R,G,B[,A]

/// Each of its `items`.
template <class T>
std::vector<T> read_list(const Value& given) {
  std::vector<T> values;
  for (const Value& item : given.items()) read_value(item, values.emplace_back());
  return values;
}

template <class T>
void read_value(const Value& given, std::optional<T>& value) {
  read_value(given, value.emplace());
}

template <class T>
void read_value(const Value& given, std::vector<T>& values) {
  read_value(given, values.emplace_back());
}

/// Where the word is in `words`, in any letter case and with `_` for `-`. True and false are `on` and `off`.
/// Throws `UsageError`.
std::size_t find_word(const Value& given, const std::vector<std::string>& words);

/// `; did you mean "X"?` if one of `words` is near `word`, or else nothing.
std::string suggestion(std::string_view word, const std::vector<std::string>& words);

/// For `spell_settings_with`: `--max-pixels` and `--light traced`, or `max_pixels=` and `light="traced"`.
std::string spell_as_flag(std::string_view name, std::string_view value);
std::string spell_as_keyword(std::string_view name, std::string_view value);

std::string join(const std::vector<std::string>& words, std::string_view separator);

}  // namespace sheer::options
