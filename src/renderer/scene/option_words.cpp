#include "base/words.h"
#include "sheer/render.h"

namespace sheer {
namespace {

constexpr Word<Technique> kTechniques[] = {
    {"exact", Technique::exact},
    {"sorted", Technique::sorted},
    {"alpha-test", Technique::alpha_test},
    {"prepass", Technique::prepass},
    {"two-pass", Technique::two_pass},
    {"zwrite", Technique::zwrite},
    {"alpha-to-coverage", Technique::alpha_to_coverage},
    {"weighted", Technique::weighted},
    {"ssam", Technique::ssam},
    {"peel", Technique::peel},
    {"linked-list", Technique::linked_list},
    {"mlab", Technique::mlab},
    {"moments", Technique::moments},
    {"hashed", Technique::hashed},
    {"dither", Technique::dither},
};
constexpr Word<AntiAliasing> kAntiAliasings[] = {
    {"none", AntiAliasing::none},     {"edge", AntiAliasing::edge},       {"msaa4", AntiAliasing::msaa4},
    {"ssaa16", AntiAliasing::ssaa16}, {"ssaa256", AntiAliasing::ssaa256},
};

}  // namespace

std::string_view to_string(Technique technique) { return name_in(kTechniques, technique); }
std::string_view to_string(AntiAliasing aa) { return name_in(kAntiAliasings, aa); }

Technique parse_technique(std::string_view name) { return parse_word("technique", name, kTechniques); }
AntiAliasing parse_anti_aliasing(std::string_view name) { return parse_word("anti-aliasing", name, kAntiAliasings); }

}  // namespace sheer
