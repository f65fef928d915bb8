#include "renderer/scene/layer_words.h"

#include <array>
#include <vector>

#include "base/fail.h"
#include "base/words.h"
#include "renderer/scene/state_words.h"

namespace sheer {
namespace {

constexpr std::array<Word<LayerMode>, 7> kModes{{{"normal", LayerMode::normal},
                                                 {"add", LayerMode::add},
                                                 {"erase", LayerMode::erase},
                                                 {"shadow", LayerMode::shadow},
                                                 {"glow", LayerMode::glow},
                                                 {"saturate", LayerMode::saturate},
                                                 {"over", LayerMode::over}}};

template <class State>
std::vector<State> parse_states(std::string_view kind, std::string_view text) {
  constexpr std::string_view kSeparators = " ,\t\r\n";
  std::vector<State> states;
  for (std::size_t end = 0, begin = 0; (begin = text.find_first_not_of(kSeparators, end)) != text.npos;) {
    end = text.find_first_of(kSeparators, begin);
    const std::string_view word = text.substr(begin, end - begin);
    const std::optional<State> state = scene::parse_state<State>(word);
    if (!state) fail("unknown {} \"{}\"; {}", kind, word, suggest_word(word, scene::state_words<State>()));
    states.push_back(*state);
  }
  return states;
}

}  // namespace

std::string_view to_string(LayerMode mode) { return name_in(kModes, mode); }
LayerMode parse_layer_mode(std::string_view name) { return parse_word("mode", name, kModes); }

scene::BlendState scene::parse_layer_blend(const LayerBlend& blend) {
  const auto factors = parse_states<BlendFactor>("blend factor", blend.factors);
  if (factors.size() != 2 && factors.size() != 4) fail("a blend has 2 or 4 factors, not {}", factors.size());
  const auto ops = parse_states<BlendOp>("blend operation", blend.op);
  if (ops.size() != 1 && ops.size() != 2) fail("a blend has 1 or 2 operations, not {}", ops.size());
  return {{factors[0], factors[1], ops.front()}, {factors.end()[-2], factors.back(), ops.back()}, blend.constant};
}

std::string scene::with_layer_name(std::string_view message, std::string_view name) {
  return name.empty() ? std::string(message) : fmt::format("{} (in the layer \"{}\")", message, name);
}

}  // namespace sheer
