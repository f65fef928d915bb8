#include "renderer/scene/state_words.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <cstdlib>
#include <span>
#include <utility>

#include "base/words.h"
#include "renderer/scene/sort_keys.h"

namespace sheer::scene {
namespace {

/// One state in each `Dialect`, and then other spellings that are read but never written.
using Spellings = std::array<std::string_view, 5>;
constexpr size_t kDialects = 3;

// Each table is in the order of its enumeration.
constexpr Spellings kFactors[] = {
    {"Zero", "GL_ZERO", "D3DBLEND_ZERO"},
    {"One", "GL_ONE", "D3DBLEND_ONE"},
    {"SrcColor", "GL_SRC_COLOR", "D3DBLEND_SRCCOLOR"},
    {"OneMinusSrcColor", "GL_ONE_MINUS_SRC_COLOR", "D3DBLEND_INVSRCCOLOR"},
    {"SrcAlpha", "GL_SRC_ALPHA", "D3DBLEND_SRCALPHA"},
    {"OneMinusSrcAlpha", "GL_ONE_MINUS_SRC_ALPHA", "D3DBLEND_INVSRCALPHA"},
    {"DstColor", "GL_DST_COLOR", "D3DBLEND_DESTCOLOR"},
    {"OneMinusDstColor", "GL_ONE_MINUS_DST_COLOR", "D3DBLEND_INVDESTCOLOR"},
    {"DstAlpha", "GL_DST_ALPHA", "D3DBLEND_DESTALPHA"},
    {"OneMinusDstAlpha", "GL_ONE_MINUS_DST_ALPHA", "D3DBLEND_INVDESTALPHA"},
    {"ConstantColor", "GL_CONSTANT_COLOR", "D3DBLEND_BLENDFACTOR", "Factor"},
    {"OneMinusConstantColor", "GL_ONE_MINUS_CONSTANT_COLOR", "D3DBLEND_INVBLENDFACTOR"},
    {"ConstantAlpha", "GL_CONSTANT_ALPHA", "D3D12_BLEND_ALPHA_FACTOR"},
    {"OneMinusConstantAlpha", "GL_ONE_MINUS_CONSTANT_ALPHA", "D3D12_BLEND_INV_ALPHA_FACTOR"},
    {"SrcAlphaSaturate", "GL_SRC_ALPHA_SATURATE", "D3DBLEND_SRCALPHASAT"},
};
constexpr Spellings kOperations[] = {
    {"Add", "GL_FUNC_ADD", "D3DBLENDOP_ADD"},
    {"Sub", "GL_FUNC_SUBTRACT", "D3DBLENDOP_SUBTRACT"},
    {"RevSub", "GL_FUNC_REVERSE_SUBTRACT", "D3DBLENDOP_REVSUBTRACT", "ReverseSubtract"},
    {"Min", "GL_MIN", "D3DBLENDOP_MIN"},
    {"Max", "GL_MAX", "D3DBLENDOP_MAX"},
};
constexpr Spellings kComparisons[] = {
    {"Never", "GL_NEVER", "D3DCMP_NEVER"},
    {"Less", "GL_LESS", "D3DCMP_LESS"},
    {"Equal", "GL_EQUAL", "D3DCMP_EQUAL"},
    {"LEqual", "GL_LEQUAL", "D3DCMP_LESSEQUAL", "LessOrEqual"},
    {"Greater", "GL_GREATER", "D3DCMP_GREATER"},
    {"NotEqual", "GL_NOTEQUAL", "D3DCMP_NOTEQUAL"},
    {"GEqual", "GL_GEQUAL", "D3DCMP_GREATEREQUAL", "GreaterOrEqual"},
    {"Always", "GL_ALWAYS", "D3DCMP_ALWAYS", "Off", "Disabled"},
};
// Direct3D 9 names the winding that it culls, and its front faces are clockwise.
constexpr Spellings kCulls[] = {
    {"Back", "GL_BACK", "D3DCULL_CCW", "BackBit"},
    {"Front", "GL_FRONT", "D3DCULL_CW", "FrontBit"},
    {"Off", "GL_NONE", "D3DCULL_NONE"},
};

std::span<const Spellings> table_of(BlendFactor /*kind*/) { return kFactors; }
std::span<const Spellings> table_of(BlendOp /*kind*/) { return kOperations; }
std::span<const Spellings> table_of(Compare /*kind*/) { return kComparisons; }
std::span<const Spellings> table_of(Cull /*kind*/) { return kCulls; }

constexpr std::pair<std::string_view, int> kQueues[] = {
    {"Background", kBackgroundQueue},     {"Geometry", kGeometryQueue},       {"AlphaTest", kAlphaTestQueue},
    {"GeometryLast", kGeometryLastQueue}, {"Transparent", kTransparentQueue}, {"Overlay", kOverlayQueue},
};

void drop_one_prefix(std::string& word, std::initializer_list<std::string_view> prefixes) {
  const auto* found = std::ranges::find_if(
      prefixes, [&](std::string_view prefix) { return word.starts_with(prefix) && word.size() > prefix.size(); });
  if (found != prefixes.end()) word.erase(0, found->size());
}

/// What is left of a word without its case, its separators, and the prefixes that name the API and the kind of state.
std::string stem(std::string_view text) {
  std::string word = fold_word(text);
  std::erase(word, '.');
  drop_one_prefix(word, {"gl", "d3d10", "d3d11", "d3d12", "d3d", "vk"});
  if (word == "blendblendfactor") return "factor";
  drop_one_prefix(word, {"blendfactor", "blendmode", "blendop", "blend", "func", "comparisonfunc", "comparison",
                         "comparefunction", "compareop", "cmp", "cullmode", "cull"});
  return word;
}

std::optional<int> parse_integer(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  int value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc{} || end != text.data() + text.size()) return std::nullopt;
  return value;
}

}  // namespace

template <class State>
std::optional<State> parse_state(std::string_view word) {
  const std::string wanted = stem(word);
  const auto table = table_of(State{});
  for (size_t state = 0; state < table.size(); ++state) {
    const auto matches = [&](std::string_view known) { return !known.empty() && stem(known) == wanted; };
    if (std::ranges::any_of(table[state], matches)) return static_cast<State>(state);
  }
  return std::nullopt;
}

template <class State>
std::string_view state_word(State state, Dialect dialect) {
  return table_of(state)[static_cast<size_t>(state)][static_cast<size_t>(dialect)];
}

template <class State>
std::vector<std::string_view> state_words() {
  std::vector<std::string_view> words;
  for (size_t dialect = 0; dialect < kDialects; ++dialect) {
    for (const Spellings& spellings : table_of(State{})) words.push_back(spellings[dialect]);
  }
  return words;
}

template std::optional<BlendFactor> parse_state(std::string_view);
template std::optional<BlendOp> parse_state(std::string_view);
template std::optional<Compare> parse_state(std::string_view);
template std::optional<Cull> parse_state(std::string_view);
template std::string_view state_word(BlendFactor, Dialect);
template std::string_view state_word(BlendOp, Dialect);
template std::string_view state_word(Compare, Dialect);
template std::string_view state_word(Cull, Dialect);
template std::vector<std::string_view> state_words<BlendFactor>();
template std::vector<std::string_view> state_words<BlendOp>();
template std::vector<std::string_view> state_words<Compare>();
template std::vector<std::string_view> state_words<Cull>();

std::optional<int> parse_queue(std::string_view text) {
  std::string word(text);
  std::erase(word, ' ');
  if (const auto number = parse_integer(word)) return number;

  // A hyphen before a letter is part of the name.
  const size_t sign = word.find_last_not_of("+-0123456789") + 1;
  if (sign < word.size() && word[sign] != '+' && word[sign] != '-') return std::nullopt;
  const std::optional<int> offset = sign == word.size() ? 0 : parse_integer(std::string_view(word).substr(sign));
  if (!offset) return std::nullopt;
  for (const auto& [name, queue] : kQueues) {
    const int64_t sum = int64_t{queue} + *offset;
    if (fold_word(name) == fold_word(word.substr(0, sign)) && std::in_range<int>(sum)) return static_cast<int>(sum);
  }
  return std::nullopt;
}

std::string queue_word(int queue) {
  const auto offset_from = [queue](const auto& named) { return int64_t{queue} - named.second; };
  const auto* nearest = std::ranges::min_element(kQueues, {}, [&](const auto& n) { return std::abs(offset_from(n)); });
  const int64_t offset = offset_from(*nearest);
  return offset == 0 ? std::string(nearest->first) : fmt::format("{}{:+}", nearest->first, offset);
}

std::vector<std::string_view> queue_words() {
  std::vector<std::string_view> words;
  for (const auto& named : kQueues) words.push_back(named.first);
  return words;
}

std::optional<std::array<bool, 4>> parse_color_mask(std::string_view text) {
  const std::string word = fold_word(text);
  if (word.empty()) return std::nullopt;
  std::array<bool, 4> mask{};
  if (word == "0" || word == "none" || word == "off") return mask;
  for (const char letter : word) {
    const size_t channel = std::string_view("rgba").find(letter);
    if (channel == std::string_view::npos || mask[channel]) return std::nullopt;
    mask[channel] = true;
  }
  return mask;
}

std::string color_mask_word(const std::array<bool, 4>& mask) {
  std::string word;
  for (size_t channel = 0; channel < mask.size(); ++channel) {
    if (mask[channel]) word += "RGBA"[channel];
  }
  return word.empty() ? "0" : word;
}

}  // namespace sheer::scene
