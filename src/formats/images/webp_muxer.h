#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

struct WebPMux;

namespace sheer::images {

/// Puts encoded WebP pictures into one file, with its metadata. Each member throws `Error` with the cause alone.
class WebpMuxer {
 public:
  WebpMuxer();

  void set_still(std::span<const std::uint8_t> picture);
  /// The frame replaces the whole picture, and the movie loops for ever.
  void add_frame(std::span<const std::uint8_t> picture, int milliseconds);

  std::vector<std::uint8_t> assemble(bool marked);

 private:
  std::unique_ptr<WebPMux, void (*)(WebPMux*)> mux_;
};

}  // namespace sheer::images
