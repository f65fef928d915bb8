#include "formats/models/pass_state.h"

#include <charconv>

#include "formats/models/json_values.h"
#include "renderer/scene/state_words.h"

namespace sheer::models {
namespace {

/// Unity puts a comma between colour and alpha and OpenGL between all words, so a comma counts as a space.
std::vector<std::string_view> words_of(std::string_view text) {
  constexpr std::string_view kSeparators = " \t,";
  std::vector<std::string_view> words;
  for (std::size_t start = 0; (start = text.find_first_not_of(kSeparators, start)) != std::string_view::npos;) {
    words.push_back(text.substr(start, text.find_first_of(kSeparators, start) - start));
    start += words.back().size();
  }
  return words;
}

template <class State>
State state_of(std::string_view kind, std::string_view word) {
  if (const std::optional<State> state = scene::parse_state<State>(word)) return *state;
  fail("unknown {} \"{:.80}\"; {}", kind, word, suggest_word(word, scene::state_words<State>()));
}

template <class State>
State read_state(const json::Value& value, std::string_view kind) {
  return value.parsed([&](std::string_view word) { return state_of<State>(kind, word); });
}

/// `Greater 0.5`. `Always`, `Never` and `Off` need no reference.
void parse_alpha_test(std::string_view text, scene::Pass& pass) {
  const std::vector<std::string_view> words = words_of(text);
  if (!words.empty()) pass.alpha_test = state_of<scene::Compare>("comparison", words[0]);
  const bool is_constant = pass.alpha_test == scene::Compare::always || pass.alpha_test == scene::Compare::never;
  if (words.size() == 1 && is_constant) return;
  if (words.size() == 2) {
    const char* end = words[1].data() + words[1].size();
    const std::from_chars_result read = std::from_chars(words[1].data(), end, pass.alpha_reference);
    if (read.ec == std::errc{} && read.ptr == end && pass.alpha_reference >= 0 && pass.alpha_reference <= 1) return;
  }
  fail("expected a comparison and an alpha from 0 to 1, such as \"Greater 0.5\"");
}

bool read_switch(const json::Value& value) {
  static constexpr Word<bool> kSwitches[] = {
      {"On", true}, {"Off", false}, {"True", true}, {"False", false}, {"GL_TRUE", true}, {"GL_FALSE", false},
  };
  return value.is_string() ? value.word("setting", kSwitches) : value.boolean();
}

std::array<bool, 4> read_color_mask(const json::Value& value) {
  if (value.is_number() && value.number() == 0) return {};
  const auto mask = value.is_string() ? scene::parse_color_mask(value.string()) : std::nullopt;
  if (!mask) value.expected("any of the letters RGBA, or 0");
  return *mask;
}

}  // namespace

void parse_factors(std::string_view text, scene::BlendState& blend) {
  if (fold_word(text) == "off") return;
  std::vector<scene::BlendFactor> factors;
  for (const std::string_view word : words_of(text)) {
    factors.push_back(state_of<scene::BlendFactor>("blend factor", word));
  }
  if (factors.size() != 2 && factors.size() != 4) {
    fail("expected Off, two factors (source and destination), or two for colour and two for alpha, but found {}",
         factors.size());
  }
  blend.color.src = factors[0];
  blend.color.dst = factors[1];
  blend.alpha.src = factors[factors.size() - 2];
  blend.alpha.dst = factors.back();
}

void parse_operations(std::string_view text, scene::BlendState& blend) {
  const std::vector<std::string_view> words = words_of(text);
  if (words.empty() || words.size() > 2) {
    fail("expected one operation, or one for colour and one for alpha, but found {}", words.size());
  }
  blend.color.op = state_of<scene::BlendOp>("blend operation", words.front());
  blend.alpha.op = state_of<scene::BlendOp>("blend operation", words.back());
}

scene::BlendState read_blend_state(const json::Value& object, ColorSpace space) {
  scene::BlendState blend;
  if (const auto value = object.find("blend")) value->parsed([&](auto& text) { parse_factors(text, blend); });
  if (const auto value = object.find("blend_op")) value->parsed([&](auto& text) { parse_operations(text, blend); });
  if (const auto value = object.find("blend_color")) blend.constant = read_color(*value, space);
  return blend;
}

scene::Pass read_pass(const json::Value& value, ColorSpace space, const scene::Pass& defaults) {
  value.allow_keys({"blend", "blend_op", "blend_color", "alpha_test", "zwrite", "ztest", "cull", "color_mask",
                    "premultiplied_output"});
  scene::Pass pass = defaults;
  pass.blend = read_blend_state(value, space);
  if (const auto test = value.find("alpha_test")) test->parsed([&](auto& text) { parse_alpha_test(text, pass); });
  if (const auto write = value.find("zwrite")) pass.depth_write = read_switch(*write);
  if (const auto test = value.find("ztest")) pass.depth_test = read_state<scene::Compare>(*test, "comparison");
  if (const auto cull = value.find("cull")) pass.cull = read_state<scene::Cull>(*cull, "cull mode");
  if (const auto mask = value.find("color_mask")) pass.color_mask = read_color_mask(*mask);
  if (const auto output = value.find("premultiplied_output")) pass.premultiplied_output = output->boolean();
  return pass;
}

int read_queue(const json::Value& value) {
  if (value.is_number()) return value.integer();
  if (const std::optional<int> queue = scene::parse_queue(value.string())) return *queue;
  const std::string name = value.string().substr(0, value.string().find_first_of("+-"));
  if (scene::parse_queue(name)) value.expected("a queue's name and a whole number, such as \"Transparent+1\"");
  value.fail("unknown queue \"{:.80}\"; {}", value.string(), suggest_word(name, scene::queue_words()));
}

}  // namespace sheer::models
