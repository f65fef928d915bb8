#include "renderer/scene/state_words.h"

#include <gtest/gtest.h>

namespace sheer::scene {
namespace {

template <class State>
void expect_every_word_to_read_back(State last) {
  for (int value = 0; value <= static_cast<int>(last); ++value) {
    for (const Dialect dialect : {Dialect::unity, Dialect::gl, Dialect::d3d}) {
      const std::string_view word = state_word(static_cast<State>(value), dialect);
      EXPECT_EQ(parse_state<State>(word), static_cast<State>(value)) << word;
    }
  }
  EXPECT_EQ(state_words<State>().size(), 3 * (static_cast<size_t>(last) + 1));
}

TEST(StateWords, EveryWordReadsBack) {
  expect_every_word_to_read_back(BlendFactor::src_alpha_saturate);
  expect_every_word_to_read_back(BlendOp::max);
  expect_every_word_to_read_back(Compare::always);
  expect_every_word_to_read_back(Cull::off);
}

TEST(StateWords, EnginesSpellingsAreOneWord) {
  for (const char* word :
       {"OneMinusSrcAlpha", "GL_ONE_MINUS_SRC_ALPHA", "D3DBLEND_INVSRCALPHA", "oneminussrcalpha",
        "d3dblend_invsrcalpha", "one-minus-src-alpha", "gl.ONE_MINUS_SRC_ALPHA", "D3D11_BLEND_INV_SRC_ALPHA",
        "VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA", "BlendMode.OneMinusSrcAlpha"}) {
    EXPECT_EQ(parse_state<BlendFactor>(word), BlendFactor::one_minus_src_alpha) << word;
  }
  for (const char* word : {"D3D11_BLEND_BLEND_FACTOR", "BlendFactor", "GL_CONSTANT_COLOR"}) {
    EXPECT_EQ(parse_state<BlendFactor>(word), BlendFactor::constant_color) << word;
  }
  EXPECT_EQ(parse_state<BlendFactor>("D3D12_BLEND_DEST_COLOR"), BlendFactor::dst_color);
  EXPECT_EQ(parse_state<BlendFactor>("D3D11_BLEND_SRC_ALPHA_SAT"), BlendFactor::src_alpha_saturate);
  EXPECT_EQ(parse_state<BlendOp>("D3D11_BLEND_OP_REV_SUBTRACT"), BlendOp::reverse_subtract);
  EXPECT_EQ(parse_state<BlendOp>("subtract"), BlendOp::subtract);
  EXPECT_EQ(parse_state<Compare>("D3D12_COMPARISON_FUNC_LESS_EQUAL"), Compare::less_equal);
  EXPECT_EQ(parse_state<Compare>("VK_COMPARE_OP_GREATER_OR_EQUAL"), Compare::greater_equal);
  EXPECT_EQ(parse_state<Compare>("Off"), Compare::always);
  EXPECT_EQ(parse_state<Cull>("D3D11_CULL_FRONT"), Cull::front);
  EXPECT_EQ(parse_state<Cull>("none"), Cull::off);
}

TEST(StateWords, OtherWordsAreRefused) {
  for (const char* word : {"", "GL_", "SrcAlfa", "Add", "One One", "GL_SRC1_ALPHA"}) {
    EXPECT_EQ(parse_state<BlendFactor>(word), std::nullopt) << word;
  }
}

TEST(StateWords, Queues) {
  const std::pair<const char*, int> queues[] = {{"Background", 1000},   {"Geometry", 2000},     {"AlphaTest", 2450},
                                                {"GeometryLast", 2500}, {"Transparent", 3000},  {"Overlay", 4000},
                                                {"Geometry-10", 1990},  {"Transparent+1", 3001}};
  for (const auto& [word, queue] : queues) {
    EXPECT_EQ(parse_queue(word), queue);
    EXPECT_EQ(queue_word(queue), word);
  }
  EXPECT_EQ(parse_queue(" transparent + 1"), 3001);
  EXPECT_EQ(parse_queue("alpha-test+2"), 2452);
  EXPECT_EQ(parse_queue("2501"), 2501);
  for (const char* word :
       {"", "Transparent+", "Transparent+-1", "Opaque", "30.5", "Overlay+2147483647", "99999999999"}) {
    EXPECT_EQ(parse_queue(word), std::nullopt) << word;
  }
}

TEST(StateWords, ColorMasks) {
  EXPECT_EQ(parse_color_mask("aR"), (std::array{true, false, false, true}));
  EXPECT_EQ(parse_color_mask("0"), (std::array{false, false, false, false}));
  EXPECT_EQ(color_mask_word({true, true, true, false}), "RGB");
  EXPECT_EQ(color_mask_word({}), "0");
  for (const char* word : {"", "RGBX", "RR"}) EXPECT_EQ(parse_color_mask(word), std::nullopt) << word;
}

}  // namespace
}  // namespace sheer::scene
