#include "realtime/texture_tools/repairs.h"

#include "realtime/texture_tools/texels.h"

namespace sheer::texture_tools {
namespace {

int brightest(const Texel& texel) { return std::max({texel[0], texel[1], texel[2]}); }

/// Each texel through `change(texel, in, out)`.
template <class Change>
Bitmap changed(const Bitmap& bitmap, ColorSpace space, int bit_depth, const Change& change) {
  const SampleCodec in(bit_depth_of(bitmap), space), out(bit_depth, space);
  return make_bitmap(bitmap.width, bitmap.height, bit_depth,
                     [&](std::size_t index) { return change(texel_at(bitmap, index), in, out); });
}

Texel scaled(const Texel& texel, float scale, int alpha_sample, const SampleCodec& in, const SampleCodec& out) {
  const auto color = [&](int sample) { return out.color_sample(in.color(sample) * scale); };
  return {color(texel[0]), color(texel[1]), color(texel[2]), alpha_sample};
}

/// The straight texel that shows `texel`'s colour times `scale` on black, with the least alpha that can.
Texel as_coverage(const Texel& texel, float scale, const SampleCodec& in, const SampleCodec& out) {
  const float peak = in.color(brightest(texel)) * scale;
  int alpha = out.alpha_sample(peak);
  // In linear light one step of alpha is many steps of a dark colour, and rounding down would lose them.
  if (out.color_sample(out.alpha(alpha)) < out.color_sample(peak)) alpha = std::min(alpha + 1, out.largest());
  return alpha == 0 ? Texel{} : scaled(texel, scale / out.alpha(alpha), alpha, in, out);
}

}  // namespace

Bitmap premultiplied(const Bitmap& straight, ColorSpace space, int bit_depth) {
  return changed(straight, space, bit_depth, [](const Texel& texel, const SampleCodec& in, const SampleCodec& out) {
    const int alpha = out.alpha_sample(in.alpha(texel[3]));
    return scaled(texel, out.alpha(alpha), alpha, in, out);
  });
}

Bitmap unpremultiplied(const Bitmap& bitmap, ColorSpace space, int bit_depth) {
  return changed(bitmap, space, bit_depth, [](const Texel& texel, const SampleCodec& in, const SampleCodec& out) {
    const float alpha = in.alpha(texel[3]);
    if (brightest(texel) > in.color_sample(alpha)) return as_coverage(texel, 1, in, out);
    return alpha == 0 ? Texel{} : scaled(texel, 1 / alpha, out.alpha_sample(alpha), in, out);
  });
}

Bitmap from_additive(const Bitmap& straight, ColorSpace space, int bit_depth) {
  return changed(straight, space, bit_depth, [](const Texel& texel, const SampleCodec& in, const SampleCodec& out) {
    return as_coverage(texel, in.alpha(texel[3]), in, out);
  });
}

}  // namespace sheer::texture_tools
