#pragma once

#include <cstddef>
#include <string_view>

namespace sheer::models::gltf {

/// What one key of a glTF object must hold.
struct Rule {
  enum class Kind {
    boolean,
    string,
    word,  // one of the strings in `detail`, which has a space around each
    code,  // one of the numbers in `detail`, likewise
    number,
    numbers,     // `length` of them
    size,        // a whole number from 0
    small_size,  // the same, up to what an int holds
    index,       // into the list that `detail` names, as a path from the root with dots
    index_map,   // an object of such indices, under any keys; with no `detail`, of small sizes
    object,      // of `length` `members`
  };
  std::string_view key;
  Kind kind = Kind::string;
  std::string_view detail{};
  const Rule* members = nullptr;
  std::size_t length = 0;
  bool is_list = false;
  bool is_required = false;
};

/// The whole file: every key that is read.
const Rule& root_rule();

/// Whether the extension is read, or does not change the picture.
bool is_supported(std::string_view extension);

}  // namespace sheer::models::gltf
