// Texels in 16-bit lanes, four lanes to a texel.
#if defined(SHEER_TEXTURE_TEXELS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_TEXTURE_TEXELS_INL_H
#undef SHEER_TEXTURE_TEXELS_INL_H
#else
#define SHEER_TEXTURE_TEXELS_INL_H
#endif

#include "base/lanes-inl.h"
#include "renderer/texture/mipmap.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::texture::HWY_NAMESPACE {
inline namespace SHEER_WIDTH {

using namespace simd::HWY_NAMESPACE;

inline constexpr hn::Repartition<std::uint8_t, FloatTag> kBytes;
inline constexpr hn::Repartition<std::uint16_t, FloatTag> kWords;
using Words = hn::Vec<decltype(kWords)>;

/// Decodes sRGB from 0 to 65535 into linear light from 0 to `kFullWord`, and only scales alpha. The curve is its
/// straight part plus a quartic beyond the knee, fitted to within 1/7 of an 8-bit step and exact at both ends.
class SrgbDecoder {
 public:
  /// Each channel fills `lanes_per_channel` lanes in a row: 1 or 2.
  HWY_INLINE explicit SrgbDecoder(int lanes_per_channel) {
    const auto is_alpha = hn::And(hn::Iota(kWords, 0), word(3 * lanes_per_channel)) == word(3 * lanes_per_channel);
    slope_ = hn::IfThenElse(is_alpha, word(32768), word(2540));
    knee_ = hn::IfThenElse(is_alpha, word(65535), word(2600));
  }

  HWY_INLINE Words operator()(Words encoded) const {
    const Words past = hn::SaturatedSub(encoded, knee_);
#if HWY_ARCH_WASM
    // WebAssembly's MulHigh takes a dozen instructions, so this is the same sum in signed, rounded products of halves.
    // What would not fit a signed word is negated or taken apart.
    const auto product = [](Words a, Words b) {
      const hn::RebindToSigned<decltype(kWords)> signed_words;
      return hn::BitCast(kWords, hn::MulFixedPoint15(hn::BitCast(signed_words, a), hn::BitCast(signed_words, b)));
    };
    const Words half = hn::ShiftRight<1>(past), square = product(half, half);
    const Words rest = word(19918 - 16384) + product(half, word(17463) - product(half, word(4239)));
    return hn::ShiftRight<1>(square) + product(square, rest) - product(hn::ShiftRight<1>(encoded), word(0) - slope_);
#else
    const Words factor = word(19918) + hn::MulHigh(past, word(17463) - hn::MulHigh(past, word(4239)));
    return hn::MulHigh(encoded, slope_) + hn::MulHigh(hn::MulHigh(past, past), factor);
#endif
  }

 private:
  HWY_INLINE static Words word(int value) { return hn::Set(kWords, static_cast<std::uint16_t>(value)); }

  Words slope_, knee_;
};

}  // namespace SHEER_WIDTH
}  // namespace sheer::texture::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
