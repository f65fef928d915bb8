#pragma once

#include <ImfIO.h>
#include <algorithm>
#include <cstdint>
#include <vector>

namespace sheer::images {

class MemoryOut : public Imf::OStream {
 public:
  explicit MemoryOut(std::vector<std::uint8_t>& bytes) : OStream("image"), bytes_(bytes) {}
  void write(const char* in, int count) override {
    bytes_.resize(std::max<std::size_t>(bytes_.size(), position_ + count));
    std::copy_n(in, count, bytes_.data() + position_);
    position_ += count;
  }
  std::uint64_t tellp() override { return position_; }
  void seekp(std::uint64_t position) override { position_ = position; }

 private:
  std::vector<std::uint8_t>& bytes_;
  std::uint64_t position_ = 0;
};

}  // namespace sheer::images
