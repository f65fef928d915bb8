#pragma once

#include <cstdint>
#include <type_traits>
#include <vector>

#include "formats/models/gltf/buffers.h"

namespace sheer::models::gltf {

/// glTF's codes for them.
enum ComponentType : int { kInt8 = 5120, kUint8, kInt16, kUint16, kInt32, kUint32, kFloat };

/// Which elements to read: the first `count`, or those that `chosen` lists, in rising order.
struct Picks {
  std::size_t count = 0;
  std::vector<std::uint32_t> chosen{};
};

/// An accessor whose bytes are known to be in range. Any thread may read it.
struct Accessor {
  struct Elements {
    const std::uint8_t* data = nullptr;  // if null, they are all 0
    std::size_t count = 0, stride = 0;
    int component_type = 0;
  };
  std::size_t index = 0;  // for messages
  int components = 0;
  bool normalized = false;
  Elements dense, sparse_indices, sparse_values;

  std::size_t count() const { return dense.count; }
  bool is_all_zeros() const { return dense.data == nullptr && sparse_indices.count == 0; }

  /// Throws unless an element has from `least` to `most` components.
  const Accessor& expect(int least, int most) const;
  const Accessor& expect(int exactly) const { return expect(exactly, exactly); }

  /// Every element. Throws if that is a great many zeros, which a few bytes of a file could claim.
  Picks all() const;

  /// `Value` is a float, or a vector or matrix of them. Components that the file lacks are those of `fill`.
  template <class Value>
  std::vector<Value> floats(const Picks& picks, Value fill = Value(0)) const {
    check(picks);
    std::vector<Value> values(picks.count, fill);
    read(picks, reinterpret_cast<float*>(values.data()), sizeof(Value) / sizeof(std::uint32_t));
    return values;
  }
  /// All the components of the picked elements, one after the other. Throws if they are not whole numbers.
  std::vector<std::uint32_t> integers(const Picks& picks) const;

 private:
  void check(const Picks& picks) const;
  template <class Number>
  void read(const Picks& picks, Number* out, std::size_t width) const;
};

std::size_t component_bytes(int component_type);

/// Checks every accessor of the file against its views, used or not. The result points into `buffers`.
std::vector<Accessor> bind_accessors(Field gltf, const Buffers& buffers);

}  // namespace sheer::models::gltf
