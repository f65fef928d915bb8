#include "formats/models/gltf/buffers.h"

#include <meshoptimizer.h>

#include "base/fail.h"
#include "formats/models/gltf/meshopt.h"

namespace sheer::models::gltf {
namespace {

/// meshopt spends at least two bits on 256 bytes.
constexpr std::uint64_t kBestMeshoptRatio = 1024;

struct MeshoptStream {
  Bytes bytes;
  std::size_t count = 0, stride = 0;
  std::string mode, filter;
};

Field meshopt_of(Field view) {
  const Field ratified = view.extension("KHR_meshopt_compression");
  return ratified ? ratified : view.extension("EXT_meshopt_compression");
}

/// The library asserts these.
void check_layout(const MeshoptStream& stream, std::size_t view_length) {
  const std::size_t stride = stream.stride;
  bool fits = stream.mode == "ATTRIBUTES" ? stride > 0 && stride <= 256 && stride % 4 == 0
                                          : (stride == 2 || stride == 4) && stream.filter == "NONE";
  if (stream.filter == "OCTAHEDRAL" || stream.filter == "COLOR") fits = fits && stride <= 8;
  if (stream.filter == "QUATERNION") fits = fits && stride == 8;
  if (!fits) fail("meshopt mode {} with filter {:.20} cannot have a stride of {}", stream.mode, stream.filter, stride);
  if (stream.mode == "TRIANGLES" && stream.count % 3 != 0)
    fail("{} meshopt indices are not whole triangles", stream.count);
  if (stream.count * stride < view_length) {
    fail("{} meshopt elements of {} bytes do not fill its {} bytes", stream.count, stride, view_length);
  }
}

std::vector<std::uint8_t> decompress(const MeshoptStream& stream) {
  std::vector<std::uint8_t> out(stream.count * stream.stride);
  if (out.empty()) return out;
  auto* decode = meshopt_decodeVertexBuffer;
  if (stream.mode == "TRIANGLES") decode = meshopt_decodeIndexBuffer;
  if (stream.mode == "INDICES") decode = meshopt_decodeIndexSequence;
  constexpr std::uint8_t kVersion1 = 0xA1;
  if (stream.mode == "ATTRIBUTES" && !stream.bytes.empty() && stream.bytes[0] == kVersion1) {
    decode_attributes_1(stream.bytes, stream.stride, out);
  } else if (decode(out.data(), stream.count, stream.stride, stream.bytes.data(), stream.bytes.size()) != 0) {
    fail("the meshopt data is damaged");
  }
  if (stream.filter == "OCTAHEDRAL") meshopt_decodeFilterOct(out.data(), stream.count, stream.stride);
  if (stream.filter == "QUATERNION") meshopt_decodeFilterQuat(out.data(), stream.count, stream.stride);
  if (stream.filter == "COLOR") unfilter_colors(out, stream.stride);
  if (stream.filter == "EXPONENTIAL") meshopt_decodeFilterExp(out.data(), stream.count, stream.stride);
  return out;
}

}  // namespace

Buffers::Buffers(const Document& document, const Loading& loading)
    : document_(document), loading_(loading), buffers_(document.root()["buffers"].size()) {
  for (const Field view : document.root()["bufferViews"].items()) {
    // A buffer's own faults are told under its own name.
    if (!meshopt_of(view)) buffer(view["buffer"].whole());
    views_.push_back(in_context(fmt::format("bufferViews[{}]", views_.size()), [&] { return resolve(view); }));
  }
}

Bytes Buffers::load(std::size_t index) {
  const std::string_view uri = document_.root()["buffers"].at(index)["uri"].text();
  if (uri.empty()) {
    const std::optional<Bytes>& chunk = document_.binary_chunk();
    if (index != 0 || !chunk) fail("has no data: neither a uri nor a GLB's binary chunk");
    loaded_bytes_ += chunk->size();
    return *chunk;
  }
  const auto keep = [&](std::vector<std::uint8_t> bytes) {
    loaded_bytes_ += bytes.size();
    return Bytes(owned_.emplace_back(std::move(bytes)));
  };
  if (is_data_uri(uri)) return keep(decode_data_uri(uri));
  const std::filesystem::path path = loading_.sandbox.require(uri, loading_.folder());
  std::error_code error;
  const std::filesystem::path real = std::filesystem::canonical(path, error);
  const auto [file, is_new] = files_.try_emplace(error ? path : real);
  if (is_new) file->second = keep(loading_.sandbox.read(path));
  return file->second;
}

Bytes Buffers::buffer(std::size_t index) {
  std::optional<Bytes>& known = buffers_[index];
  if (known) return *known;
  const Field entry = document_.root()["buffers"].at(index);
  const std::string_view uri = entry["uri"].text();
  const std::size_t length = entry["byteLength"].whole();
  return known.emplace(in_context(fmt::format("buffers[{}]", index), [&] {
    const Bytes bytes = load(index);
    if (bytes.size() < length) {
      const std::string name = !uri.empty() && !is_data_uri(uri) ? fmt::format("\"{}\"", uri) : "the data";
      fail("{} is cut short: byteLength is {}, but there are {} bytes", name, length, bytes.size());
    }
    return bytes.first(length);
  }));
}

Bytes Buffers::slice(std::size_t buffer_index, std::uint64_t offset, std::uint64_t length) {
  const Bytes bytes = buffer(buffer_index);
  if (offset + length > bytes.size()) {
    fail("bytes {} to {} are out of range: buffers[{}] has {}", offset, offset + length, buffer_index, bytes.size());
  }
  return bytes.subspan(offset, length);
}

Bytes Buffers::resolve(Field view) {
  const Field meshopt = meshopt_of(view);
  const std::size_t index = view["buffer"].whole(), offset = view["byteOffset"].whole(),
                    length = view["byteLength"].whole();
  if (!meshopt) return slice(index, offset, length);

  const auto size = [&](const char* key) -> std::size_t { return meshopt[key].integer(0); };
  const MeshoptStream stream{slice(size("buffer"), size("byteOffset"), size("byteLength")), size("count"),
                             size("byteStride"), meshopt["mode"].string(),
                             meshopt["filter"] ? meshopt["filter"].string() : "NONE"};

  check_layout(stream, length);
  // Against all that was loaded, since views may overlap.
  decompressed_bytes_ += stream.count * stream.stride;
  if (decompressed_bytes_ > kBestMeshoptRatio * loaded_bytes_) {
    fail("claims {} meshopt elements of {} bytes, more than the file can hold", stream.count, stream.stride);
  }
  return Bytes(owned_.emplace_back(decompress(stream))).first(length);
}

}  // namespace sheer::models::gltf
