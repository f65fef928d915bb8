// Uses all that the headers of 1.0.0 offered, and prints the sizes of their structs. Those are filled in by position,
// so a new field that is not at the end does not compile.
#include <sheer/error.h>
#include <sheer/inspect.h>
#include <sheer/layers.h>
#include <sheer/passes.h>
#include <sheer/texture.h>

#include <cstdlib>
#include <iostream>

namespace {

using namespace sheer;

void expect(bool holds, int line = __builtin_LINE()) {
  if (holds) return;
  std::cerr << "line " << line << " does not hold\n";
  std::exit(1);
}

const Limits kLimits{1 << 20, 1 << 20, 1 << 20, 64};
const LoadOptions kLoad{".", true, true, kLimits};

void images() {
  Image image(2, 1, ColorSpace::srgb);
  image.set_space(ColorSpace::linear);
  image.at(1, 0) = PremulRgba{0.5F, 0, 0, 0.5F};
  Image copy = image;
  image = std::move(copy);
  expect(image.width() == 2 && image.height() == 1 && image.pixels()[1].a == 0.5F &&
         image.space() == ColorSpace::linear);
  expect(std::get<0>(to_pixels(image, 8).samples)[4] == 255 && parse_color("#f00") == StraightRgba{1, 0, 0, 1});
  save_image(image, "a.exr", SaveOptions{8, 90});
  expect(difference(load_image("a.exr", ColorSpace::linear, kLimits), image).max == 0);
  save_pixels(Pixels{1, 1, std::vector<std::uint16_t>(4, 65535)}, "a.png");
  expect(to_image(load_pixels("a.png", kLimits), ColorSpace::srgb).at(0, 0).a == 1 &&
         image_format("a.JPG") == ImageFormat::jpeg);
  for (const ImageFormat format : {ImageFormat::png, ImageFormat::webp, ImageFormat::exr})
    expect(!encode_image(image, format).empty());
}

void scenes() {
  Scene scene;
  const Material red{{1, 0, 0, 0.5F}, std::nullopt, AlphaMode::blend, 0.5F, 0, 1, true, true};
  scene.add(Mesh{"pane", {{-9, -9, 0}, {9, -9, 0}, {0, 9, 0}}, {0, 1, 2}, {}, {{0, 0}, {1, 0}, {0, 1}}, {}, red});
  const CameraOptions camera{{}, {}, {}, 30, Vec3{0, 0, 5}, Vec3{0, 0, 0}, 1, false, UpAxis::y, {}, false};
  RenderOptions options{Size{4, 4},
                        StraightRgba{},
                        camera,
                        Technique::exact,
                        AntiAliasing::none,
                        Backend::cpu,
                        ColorSpace::linear,
                        TargetFormat::float32,
                        SsamOptions{0.4F, 0.8F, StraightRgba{}},
                        Target::picture,
                        Channels::rgba,
                        0.0,
                        "",
                        "",
                        "",
                        0,
                        ToneMap::neutral,
                        1,
                        kLimits};
  expect(render(scene, options).at(2, 2) == PremulRgba{0.5F, 0, 0, 0.5F});
  Renderer first, renderer = std::move(first);
  renderer = Renderer();
  Image image;
  renderer.render(scene, options, image);
  const StageTime stage = renderer.stage_times().at(0);
  expect(!stage.name.empty() && stage.milliseconds >= 0);
  const CameraPose pose = camera_pose(scene, options);
  expect(pose.position[2] == 5 && pose.target[0] == 0 && !pose.orthographic && pose.fov_degrees > 29);

  options.technique = parse_technique("two_pass");
  options.aa = parse_anti_aliasing("MSAA4");
  expect(to_string(technique_of(scene, options)) == "two-pass" && to_string(*options.aa) == "msaa4");
  const std::vector<TechniqueResult> results = compare(scene, options);
  const TechniqueResult& result = results.at(1);
  expect(result.technique == Technique::two_pass && result.aa && result.image.width() == 4 && result.milliseconds > 0);
  expect(result.error.rms + result.error.max + result.error.wrong_share < 1);
  save_report(results, "title", "page.html");

  const Explanation why = explain(scene, options, 1, 2);
  expect(why.x == 1 && why.y == 2 && why.technique == Technique::two_pass && why.space == ColorSpace::linear);
  expect(why.exact_color == why.color && why.exact_fragments.size() == 1 && why.findings.empty() &&
         !to_string(why).empty());
  const ExplainedFragment& f = why.fragments.at(0);
  expect(f.object == "pane" && f.material == "pane" && !f.camera.empty() && f.triangle == 0 && !f.back_facing &&
         f.depth > 4);
  expect(f.coverage == 1 && f.color.r == 1 && f.share == 0.5F && to_string(f.fate) == "shown" && f.pass == 1);
  expect(f.target == "picture" && f.after.a == 0.5F && !f.order_key.empty() && !f.order.empty());
  const PassListing listing = list_passes(scene, options, Dialect::unity);
  const PassListing::Shader& shader = listing.shaders.at(0);
  expect(listing.technique == Technique::two_pass && listing.text.find(shader.name) != std::string::npos &&
         shader.vertex != shader.fragment);
  save_shaders(listing, "shaders");

  const Scene card = Scene::load("card.gltf", kLoad);
  const SceneInfo i = card.info();
  expect(card.warnings().empty() && i.triangles == 2 && i.vertices == 4 && i.draws == 1 && i.textures + i.lights == 0);
  expect(i.opaque_materials + i.mask_materials == 0 && i.blend_materials == 1 && i.lower[0] == 0 && i.upper[0] == 1);
  expect(i.cameras == i.variants && i.animations.at(0).name == "slide" && i.animations[0].seconds == 2);
  expect(i.extensions.size() == 1 && i.files.size() == 1 && i.missing_files.empty());
  try {
    Scene::load("absent.glb");
    expect(false);
  } catch (const Error& error) {
    expect(std::string(error.what()).starts_with("absent.glb"));
  }
}

void layers_and_textures() {
  const Pixels sprite = load_pixels("sprite.png");
  const LayerImage picture(sprite, false);
  expect(picture && picture.size() == Size{8, 8} && LayerImage(to_image(sprite)) && !LayerImage());
  const Layer layer{"one",
                    picture,
                    std::array{0, 0, 4, 4},
                    {},
                    {1, 1, 1, 1},
                    1,
                    {9, 9},
                    Vec2{4, 4},
                    {1, 1},
                    0,
                    Vec2{0, 0},
                    true,
                    parse_layer_mode("Over"),
                    LayerBlend{"One One", "Add", {}, true}};
  const Composition composition{{16, 16}, ColorSpace::srgb, {}, {layer}, in_color_space({0, 0, 0, 1}, ColorSpace::srgb),
                                {}};
  expect(compose(composition, ComposeOptions{Backend::cpu, 1, kLimits}).at(0, 0).a == 1 &&
         to_string(layer.mode) == "over");
  const LayerFile file = load_layers("layers.json", kLoad, 1);
  Image out;
  compose(file.composition, {}, out);
  expect(out.width() == 64 && file.files.size() == 3 && file.warnings.empty());

  const TextureOptions options{ColorSpace::linear, 8, 0.5F, 1};
  for (const auto tool : {premultiply_texture, unpremultiply_texture, bleed_texture, texture_from_additive})
    expect(tool(sprite, options).width == 8);
  const TextureFinding finding = check_texture(sprite, options).at(0);
  expect(make_mips(sprite, options).size() == 4 && to_string(finding.kind) == "fringe" &&
         finding.problem != finding.remedy);
  const TextureCheck check = check_textures("sprite.png", options, kLoad);
  const TextureReport& report = check.textures.at(0);
  expect(check.warnings.empty() && report.use.empty() && report.file == "sprite.png" && report.size.height == 8);
  expect(!report.findings.empty() && report.pixels.width == 0);
}

// The last value of each: one that is added before it would renumber it.
static_assert(Technique{8} == Technique::ssam && AntiAliasing{4} == AntiAliasing::ssaa256 && Backend{1} == Backend::gl);
static_assert(ToneMap{2} == ToneMap::none && UpAxis{2} == UpAxis::x && TargetFormat{2} == TargetFormat::srgb8);
static_assert(Target{3} == Target::ssam_foliage && Channels{2} == Channels::alpha && AlphaMode{2} == AlphaMode::blend);
static_assert(ImageFormat{3} == ImageFormat::exr && LayerMode{6} == LayerMode::over && Dialect{2} == Dialect::unity);
static_assert(ExplainedFragment::Fate{4} == ExplainedFragment::Fate::no_color &&
              TextureFinding::Kind{3} == TextureFinding::Kind::thinning);

template <class... Structs>
void print_sizes() {
  ((std::cout << sizeof(Structs) << '\n'), ...);
}

}  // namespace

int main() {
  images();
  scenes();
  layers_and_textures();
  print_sizes<Image, Pixels, SaveOptions, Limits, Material, Mesh, LoadOptions, SceneInfo, SceneInfo::Animation, Scene,
              CameraOptions, SsamOptions, RenderOptions, StageTime, Renderer, CameraPose, Difference, TechniqueResult,
              ExplainedFragment, Explanation, PassListing, PassListing::Shader, LayerImage, LayerBlend, Layer,
              Composition, LayerFile, ComposeOptions, TextureOptions, TextureFinding, TextureReport, TextureCheck>();
}
