#include "realtime/texture_tools/texels.h"

#include "base/color.h"

namespace sheer::texture_tools {

SampleCodec::SampleCodec(int bit_depth, ColorSpace space) : space_(space), colors_(1 << bit_depth) {
  for (int sample = 0; sample <= largest(); ++sample) {
    colors_[sample] = space == ColorSpace::linear ? linear_from_srgb(alpha(sample)) : alpha(sample);
  }
}

int SampleCodec::color_sample(float color) const {
  return alpha_sample(space_ == ColorSpace::linear ? srgb_from_linear(color) : color);
}

Bitmap with_bit_depth(Bitmap bitmap, int bit_depth) {
  if (bit_depth == bit_depth_of(bitmap)) return bitmap;
  return make_bitmap(bitmap.width, bitmap.height, bit_depth, [&](std::size_t index) {
    Texel texel = texel_at(bitmap, index);
    for (int& sample : texel) sample = bit_depth == 16 ? sample * 257 : (sample + 128) / 257;
    return texel;
  });
}

}  // namespace sheer::texture_tools
