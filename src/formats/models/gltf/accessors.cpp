#include "formats/models/gltf/accessors.h"

#include <algorithm>
#include <cstring>
#include <limits>

#include "base/fail.h"

namespace sheer::models::gltf {
namespace {

/// How many elements an accessor with no buffer view may have beyond its sparse ones, where nothing else sets its
/// length.
constexpr std::size_t kMostImpliedZeros = 1 << 20;

/// Reads elements as `width` numbers each, of which the first `components` are written.
template <class Stored, class Number>
void convert_as(const Accessor::Elements& from, const Picks& picks, std::size_t components, bool normalized,
                Number* out, std::size_t width) {
  if (std::is_same_v<Stored, Number> && picks.chosen.empty() && components == width &&
      from.stride == width * sizeof(Stored)) {
    std::memcpy(out, from.data, picks.count * from.stride);
    return;
  }
  for (std::size_t i = 0; i < picks.count; ++i, out += width) {
    const std::uint8_t* element = from.data + (picks.chosen.empty() ? i : picks.chosen[i]) * from.stride;
    for (std::size_t c = 0; c < components; ++c) {
      Stored stored;
      std::memcpy(&stored, element + c * sizeof stored, sizeof stored);
      out[c] = static_cast<Number>(+stored);
      if constexpr (std::is_integral_v<Stored> && std::is_same_v<Number, float>) {
        if (normalized) out[c] = std::max(out[c] / static_cast<float>(std::numeric_limits<Stored>::max()), -1.0F);
      }
    }
  }
}

template <class Number>
void convert(const Accessor::Elements& from, const Picks& picks, std::size_t components, bool normalized, Number* out,
             std::size_t width) {
  if (from.data == nullptr || picks.count == 0) return;
  const auto as = [&](auto stored) { convert_as<decltype(stored)>(from, picks, components, normalized, out, width); };
  switch (from.component_type) {
    case kInt8:
      return as(std::int8_t{});
    case kUint8:
      return as(std::uint8_t{});
    case kInt16:
      return as(std::int16_t{});
    case kUint16:
      return as(std::uint16_t{});
    case kInt32:
      return as(std::int32_t{});
    case kUint32:
      return as(std::uint32_t{});
    default:
      return as(float{});
  }
}

Accessor::Elements bind(const Buffers& buffers, int view, std::size_t offset, std::size_t stride, std::size_t count,
                        int component_type, int components) {
  const std::size_t size = component_bytes(component_type) * components;
  if (stride == 0) stride = size;
  if (view < 0 || count == 0) return {nullptr, count, stride, component_type};
  if (stride < size) fail("its elements have {} bytes, but the stride of bufferViews[{}] is {}", size, view, stride);
  const Bytes bytes = buffers.view(view);
  if (offset + size > bytes.size() || count - 1 > (bytes.size() - offset - size) / stride) {
    fail("{} elements of {} bytes from byte {} are out of range: bufferViews[{}] has {} bytes", count, size, offset,
         view, bytes.size());
  }
  return {bytes.data() + offset, count, stride, component_type};
}

int components_of(std::string_view type) {
  const int side = type.back() - '0';
  return type == "SCALAR" ? 1 : type.starts_with("VEC") ? side : side * side;
}

Accessor bind(Field gltf, const Buffers& buffers, std::size_t index) {
  const Field source = gltf["accessors"].at(index);
  Accessor accessor;
  accessor.index = index;
  accessor.components = components_of(source["type"].text());
  accessor.normalized = source["normalized"].boolean(false);
  const auto elements = [&](Field place, std::size_t stride, std::size_t count, Field type, int components) {
    return bind(buffers, place["bufferView"].integer(), place["byteOffset"].whole(), stride, count,
                type["componentType"].integer(), components);
  };
  const std::size_t count = source["count"].whole(),
                    stride = gltf["bufferViews"].at(source["bufferView"].integer())["byteStride"].whole();
  accessor.dense = elements(source, stride, count, source, accessor.components);
  if (count > std::numeric_limits<std::uint32_t>::max())
    fail("claims {} elements, more than an index can reach", count);
  if (const Field sparse = source["sparse"]) {
    in_context("sparse", [&] {
      accessor.sparse_indices = elements(sparse["indices"], 0, sparse["count"].whole(), sparse["indices"], 1);
      accessor.sparse_values = elements(sparse["values"], 0, sparse["count"].whole(), source, accessor.components);
    });
  }
  return accessor;
}

}  // namespace

std::size_t component_bytes(int component_type) {
  return component_type <= kUint8 ? 1 : component_type <= kUint16 ? 2 : 4;
}

const Accessor& Accessor::expect(int least, int most) const {
  if (components < least || components > most) {
    fail("accessors[{}] has the wrong type: {} components in an element, where {} are needed", index, components, most);
  }
  return *this;
}

Picks Accessor::all() const {
  if (dense.data == nullptr && count() > sparse_indices.count + kMostImpliedZeros) {
    fail("accessors[{}] claims {} elements, but has no data for them", index, count());
  }
  return {count()};
}

void Accessor::check(const Picks& picks) const {
  const std::size_t needed = picks.chosen.empty() ? picks.count : picks.chosen.back() + std::size_t{1};
  if (needed > count()) fail("accessors[{}] has {} elements, but {} are needed", index, count(), needed);
}

template <class Number>
void Accessor::read(const Picks& picks, Number* out, std::size_t width) const {
  const std::size_t written = std::min<std::size_t>(components, width);
  convert(dense, picks, written, normalized, out, width);

  std::vector<std::uint32_t> changed(sparse_indices.count);
  convert(sparse_indices, {changed.size()}, 1, false, changed.data(), 1);
  Elements value = sparse_values;
  for (const std::uint32_t element : changed) {
    if (element >= count())
      fail("accessors[{}]: sparse index {} is out of range: there are {} elements", index, element, count());
    const std::size_t slot =
        picks.chosen.empty() ? element : std::ranges::lower_bound(picks.chosen, element) - picks.chosen.begin();
    if (slot < picks.count && (picks.chosen.empty() || picks.chosen[slot] == element)) {
      convert(value, {1}, written, normalized, out + slot * width, width);
    }
    value.data += value.stride;
  }
}

template void Accessor::read(const Picks&, float*, std::size_t) const;

std::vector<std::uint32_t> Accessor::integers(const Picks& picks) const {
  if (dense.component_type == kFloat) fail("accessors[{}] holds floats, where whole numbers are needed", index);
  check(picks);
  std::vector<std::uint32_t> values(picks.count * components);
  read(picks, values.data(), components);
  return values;
}

std::vector<Accessor> bind_accessors(Field gltf, const Buffers& buffers) {
  std::vector<Accessor> accessors;
  accessors.reserve(gltf["accessors"].size());
  for (std::size_t i = 0; i < gltf["accessors"].size(); ++i) {
    accessors.push_back(in_context(fmt::format("accessors[{}]", i), [&] { return bind(gltf, buffers, i); }));
  }
  return accessors;
}

}  // namespace sheer::models::gltf
