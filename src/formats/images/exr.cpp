#include <ImfChannelList.h>
#include <ImfFrameBuffer.h>
#include <ImfHeader.h>
#include <ImfIO.h>
#include <ImfInputFile.h>
#include <ImfOutputFile.h>
#include <ImfStringAttribute.h>
#include <ImfVersion.h>
#include <ImfXdr.h>

#include <IexBaseExc.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <string>

#include "base/fail.h"
#include "formats/images/codecs.h"
#include "formats/images/exr_stream.h"

namespace sheer::images {
namespace {

constexpr std::size_t kPixelBytes = 4 * sizeof(float);

class MemoryIn : public Imf::IStream {
 public:
  explicit MemoryIn(ByteSpan bytes) : IStream("image"), bytes_(bytes) {}
  bool read(char* out, int count) override {
    if (position_ > bytes_.size() || static_cast<std::size_t>(count) > bytes_.size() - position_) {
      throw Iex::InputExc("It is cut short.");
    }
    std::copy_n(bytes_.data() + position_, count, out);
    position_ += count;
    return position_ < bytes_.size();
  }
  std::uint64_t tellg() override { return position_; }
  void seekg(std::uint64_t position) override { position_ = position; }

 private:
  ByteSpan bytes_;
  std::uint64_t position_ = 0;
};

template <class Work>
auto reporting_damage(const Work& work) {
  try {
    return work();
  } catch (const Iex::BaseExc& error) {
    fail("the EXR is damaged: {}", error.what());
  }
}

StoredSize size_of(const Imath::Box2i& box) {
  return {std::int64_t{box.max.x} - box.min.x + 1, std::int64_t{box.max.y} - box.min.y + 1, sizeof(float)};
}

/// Unlike opening the file, this takes no memory in proportion to the picture.
Imf::Header read_header(ByteSpan bytes) {
  MemoryIn in(bytes);
  int version = 0;
  in.seekg(sizeof(Imf::MAGIC));
  Imf::Xdr::read<Imf::StreamIO>(in, version);
  Imf::Header header;
  header.readFrom(in, version);
  header.sanityCheck(Imf::isTiled(version), Imf::isMultiPart(version));
  return header;
}

/// The names of R, G, B and A: those of the unnamed layer, or else of the first that has colour, or else of grey.
std::array<std::string, 4> channel_names(const Imf::ChannelList& channels) {
  const auto has = [&](const std::string& name) { return channels.findChannel(name) != nullptr; };
  std::string layer;
  for (auto channel = channels.begin(); channel != channels.end() && !has(layer + "R"); ++channel) {
    const std::string name = channel.name();
    if (name.ends_with(".R")) layer = name.substr(0, name.size() - 1);
  }
  if (has(layer + "R")) return {layer + "R", layer + "G", layer + "B", layer + "A"};
  if (has("RY")) fail("an EXR of luminance and chroma cannot be read: save it as RGB");
  if (!has("Y")) fail("the EXR has no R, G, B or Y channel");
  return {"Y", "Y", "Y", "A"};
}

/// One sample that is not finite would spread through every filter.
float finite(float value) {
  constexpr float kLargestHalf = 65504;
  return std::isfinite(value) ? value : value > 0 ? kLargestHalf : 0;
}

/// The picture is the display window; the file holds the data window, which may be smaller or larger.
void read_rows(Imf::InputFile& file, std::vector<float>& samples) {
  const Imath::Box2i data = file.header().dataWindow(), display = file.header().displayWindow();
  const std::array<std::string, 4> names = channel_names(file.header().channels());
  const bool grey = names[0] == names[1];
  std::vector<float> row(sample_count(size_of(data).width, 1));
  Imf::FrameBuffer frame;
  for (int c = 0; c < 4; c += grey ? 3 : 1) {
    Imf::Slice slice = Imf::Slice::Make(Imf::FLOAT, &row[c], {data.min.x, 0}, size_of(data).width, 1, kPixelBytes);
    slice.yStride = 0;
    slice.fillValue = c == 3 ? 1 : 0;
    frame.insert(names[c], slice);
  }
  file.setFrameBuffer(frame);
  for (int y = std::max(data.min.y, display.min.y); y <= std::min(data.max.y, display.max.y); ++y) {
    file.readPixels(y);
    for (int x = std::max(data.min.x, display.min.x); x <= std::min(data.max.x, display.max.x); ++x) {
      const float* in = &row[std::size_t{4} * (x - data.min.x)];
      float* out = &samples[4 * ((y - display.min.y) * size_of(display).width + (x - display.min.x))];
      for (int c = 0; c < 3; ++c) out[c] = finite(in[grey ? 0 : c]);
      out[3] = std::clamp(finite(in[3]), 0.0F, 1.0F);
    }
  }
}

/// Only the picture's size has met the limits, and the library takes memory for rows and tiles of the data.
void check_data_size(const Imf::Header& header) {
  constexpr std::int64_t kMargin = 2048;
  const StoredSize size = size_of(header.displayWindow()), data = size_of(header.dataWindow());
  const auto check = [&](std::int64_t width, std::int64_t height) {
    if (width > 2 * size.width + kMargin || height > 2 * size.height + kMargin) {
      fail("the EXR holds {}x{} of data for a picture of {}x{}: crop it", width, height, size.width, size.height);
    }
  };
  check(data.width, data.height);
  if (header.hasTileDescription()) check(header.tileDescription().xSize, header.tileDescription().ySize);
}

}  // namespace

StoredSize exr_size(ByteSpan bytes) {
  return reporting_damage([&] { return size_of(read_header(bytes).displayWindow()); });
}

Bitmap decode_exr(ByteSpan bytes) {
  return reporting_damage([&] {
    check_data_size(read_header(bytes));
    MemoryIn in(bytes);
    Imf::InputFile file(in, 0);
    const StoredSize size = size_of(file.header().displayWindow());
    std::vector<float> samples(sample_count(size.width, size.height));
    read_rows(file, samples);
    return Bitmap{static_cast<int>(size.width), static_cast<int>(size.height), std::move(samples)};
  });
}

std::vector<std::uint8_t> encode_exr(const Bitmap& bitmap, bool marked) {
  const auto& samples = std::get<std::vector<float>>(bitmap.samples);
  Imf::Header header(bitmap.width, bitmap.height);
  if (marked) header.insert("Software", Imf::StringAttribute("sheer"));
  Imf::FrameBuffer frame;
  for (int c = 0; c < 4; ++c) {
    const std::string name(1, "RGBA"[c]);
    header.channels().insert(name, Imf::Channel(Imf::FLOAT));
    frame.insert(
        name, Imf::Slice::Make(Imf::FLOAT, &samples[c], header.dataWindow(), kPixelBytes, kPixelBytes * bitmap.width));
  }
  std::vector<std::uint8_t> bytes;
  MemoryOut out(bytes);
  {
    Imf::OutputFile file(out, header, 0);  // writes its table of rows as it closes
    file.setFrameBuffer(frame);
    file.writePixels(bitmap.height);
  }
  return bytes;
}

}  // namespace sheer::images
