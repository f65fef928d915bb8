#pragma once

#include <array>
#include <cstdint>
#include <initializer_list>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/fail.h"
#include "base/words.h"
#include "sheer/limits.h"

#include <rapidjson/fwd.h>

/// JSON as people type it. Every `Error` starts with the place, `line 3, column 14: objects[0].scale: `; the caller
/// puts the file's name before that.
namespace sheer::json {

struct Parsed;

/// One value of a `Document`, which must outlive it. Each getter throws if the value is of another kind.
class Value {
 public:
  bool is_boolean() const;
  bool is_number() const;
  bool is_string() const;
  bool is_array() const;
  bool is_object() const;

  bool boolean() const;
  /// Always fits a float.
  double number(double min = -kLargest, double max = kLargest) const;
  double positive_number() const;
  /// `3.0` counts as whole.
  int integer(int min = std::numeric_limits<int>::min(), int max = std::numeric_limits<int>::max()) const;
  std::string string() const;

  /// A string from a table of `Word`s, in any letter case. `kind` is for the message: `unknown KIND "..."`.
  template <class Words>
  auto word(std::string_view kind, const Words& words) const {
    return parsed([&](std::string_view text) { return parse_word(kind, text, words); });
  }
  /// `parse(string())`, with this value's place before any `Error` from it.
  template <class Parse>
  auto parsed(Parse&& parse) const {
    const std::string text = string();
    return here([&] { return parse(text); });
  }

  std::vector<Value> items() const;
  /// The items of a list of from `min` to `max` numbers.
  std::vector<double> numbers(std::size_t min, std::size_t max) const;
  template <std::size_t N>
  std::array<double, N> numbers() const {
    const std::vector<double> found = numbers(N, N);
    std::array<double, N> result{};
    for (std::size_t i = 0; i < N; ++i) result[i] = found[i];
    return result;
  }

  /// The values of an object, in the file's order, and the key of one of them.
  std::vector<Value> members() const;
  std::string key() const;
  /// Throws for any other key of this object, and suggests the nearest of these.
  void allow_keys(std::span<const std::string_view> known) const;
  void allow_keys(std::initializer_list<std::string_view> known) const { allow_keys({known.begin(), known.size()}); }
  /// A key whose value is `null` counts as missing.
  std::optional<Value> find(std::string_view key) const;
  Value at(std::string_view key) const;

  /// Takes time in proportion to the file, so it is for errors and not for every value.
  std::string place() const;
  template <class... Args>
  [[noreturn]] void fail(fmt::format_string<Args...> format, Args&&... args) const {
    sheer::fail("{}: {}", place(), fmt::format(format, std::forward<Args>(args)...));
  }
  /// Runs `work`, and puts this value's place before the message of any `Error` from it.
  template <class Work>
  decltype(auto) here(Work&& work) const {
    try {
      return std::forward<Work>(work)();
    } catch (const Error& error) {
      fail("{}", error.what());
    }
  }
  /// Throws `expected WHAT, but found ...`.
  [[noreturn]] void expected(std::string_view what) const;

 private:
  friend class Document;
  static constexpr double kLargest = 1e30;
  Value(const Parsed* parsed, const rapidjson::Value* node, const rapidjson::Value* key = nullptr)
      : parsed_(parsed), node_(node), key_(key) {}

  const Parsed* parsed_;
  const rapidjson::Value *node_, *key_;
};

class Document {
 public:
  /// Takes UTF-8 or UTF-16, a byte-order mark, any line ends, comments and trailing commas. A key that stands twice
  /// in one object is an error, since one of the two would be lost.
  Document(std::span<const std::uint8_t> bytes, const Limits& limits);
  Document(Document&&) noexcept;
  ~Document();

  Value root() const;

 private:
  std::unique_ptr<const Parsed> parsed_;
};

}  // namespace sheer::json
