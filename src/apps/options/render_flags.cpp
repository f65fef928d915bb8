#include "apps/options/render_flags.h"

#include <utility>

#include "base/model_formats.h"

namespace sheer::options {
namespace {

template <class Enum>
Choices<Enum> named_values_up_to(Enum last) {
  Choices<Enum> choices;
  for (int i = 0; i <= static_cast<int>(last); ++i) choices.emplace_back(to_string(Enum{i}), Enum{i});
  return choices;
}

void read_up_axes(const Value& given, CameraOptions& camera) {
  std::vector<std::string> formats;
  for (const auto& extension : kFormatExtensions) formats.emplace_back(extension.name);
  camera.up = UpAxis::automatic;
  camera.up_by_format.clear();
  const std::vector<std::string> items = read_list<std::string>(given);
  for (const std::string& item : items) {
    const std::size_t equals = item.find('=');
    const auto axis = static_cast<UpAxis>(find_word(item.substr(equals + 1), {"y", "z", "x", "-y"}));
    if (equals != std::string::npos) {
      camera.up_by_format[formats[find_word(item.substr(0, equals), formats)]] = axis;
    } else {
      if (items.size() > 1) throw UsageError("give one axis, or FORMAT=AXIS for each format");
      camera.up = axis;
    }
  }
}

void add_pinhole_flags(Command& command, PinholeFlags& flags, CameraOptions& camera) {
  const auto read_lens = [&](const Value& given) {
    std::vector<double> k = read_list<double>(given);
    if (k.size() == 9 && k[1] == 0 && k[3] == 0 && k[6] == 0 && k[7] == 0 && k[8] == 1) k = {k[0], k[4], k[2], k[5]};
    if (k.size() != 4 || k[0] <= 0 || k[1] <= 0)
      throw UsageError("give FX,FY,CX,CY, or a 3x3 matrix with no skew, row by row");
    flags.lens = {k[0], k[1], k[2], k[3]};
    camera.pinhole = flags.camera();
  };
  const auto read_pose = [&](const Value& given) {
    flags.read_poses(given);
    if (flags.poses.size() > 1) throw UsageError("give one matrix");
    camera.pinhole = flags.camera();
  };
  command.option_read_by("--intrinsics", "FX,FY,CX,CY", read_lens,
                         "With --pose: the focal lengths and principal point, in pixels");
  command.option_read_by("--pose", "MATRIX", read_pose, "From the camera to the world: 12 or 16 numbers, row by row");
  Option& convention = command.choice<bool>("--convention", "NAME", flags.is_opencv,
                                            {{"opengl", false}, {"opencv", true}}, "Of those two (default: opengl)");
  convention.read = [&, read = convention.read](const Value& given) {
    read(given);
    if (camera.pinhole) camera.pinhole = flags.camera();
  };
}

/// A photograph's name has an extension. Of the colours, only a list of numbers may have a full stop.
void read_background(const Value& given, RenderOptions& render) {
  render.background.reset(), render.background_file.clear(), render.background_pixels.reset();
  const auto* text = given.as<std::string>();
  if (const auto* picture = given.as<Value::Picture>()) {
    render.background_pixels = *picture;
  } else if (text != nullptr && text->find('.') != text->npos &&
             text->find_first_not_of("0123456789.,+-eE ") != text->npos) {
    read_value(given, render.background_file);
  } else {
    read_value(given, render.background);
  }
}

void add_camera_flags(Command& command, CameraOptions& camera) {
  command.heading = "Camera";
  command.option("--camera", "N", camera.index, "Look through the file's camera N, counted from 0").range(0, 1e9);
  command.option("--azimuth", "DEGREES", camera.azimuth_degrees, "Go round the model; 0 looks at its front");
  command.option("--elevation", "DEGREES", camera.elevation_degrees, "Look from above (up to 90) or below")
      .range(-90, 90);
  command.option("--zoom", "FACTOR", camera.zoom, "Magnify; 1 fits the model").range(0.001, 1e6);
  command.option("--fov", "DEGREES", camera.fov_degrees, "The vertical field of view").range(0.01, 179);
  command.flag("--orthographic", camera.orthographic, "No perspective");
  command.option_read_by(
      "--up", "AXIS", [&camera](const Value& given) { read_up_axes(given, camera); },
      "The model's up axis: x, y, z or -y, or by format, as stl=z,ply=z (default: the format's)");
  command.option("--position", "X,Y,Z", camera.position, "Put the camera here");
  command.option("--target", "X,Y,Z", camera.target, "Look at this point (default: the model's middle)");
  command.option("--margin", "SHARE", camera.margin, "Of the picture, left empty on each side (default: 0.04)")
      .range(0, 0.49);
  command.choice<Align>("--align", "SIDE", camera.align,
                        {{"center", Align::center},
                         {"top", Align::top},
                         {"bottom", Align::bottom},
                         {"left", Align::left},
                         {"right", Align::right}},
                        "The margin that the model touches (default: center)");
  command.option("--pixels-per-unit", "N", camera.pixels_per_unit, "An orthographic view at this scale")
      .range(1e-9, 1e12);
  command.flag("--uncropped", camera.uncropped, "Show all of the frame of the file's camera, whatever the size");
  command.flag("--normalize", camera.normalize, "Measure cameras and maps as if the model filled a unit cube at 0");
  command.option("--near", "DEPTH", camera.near, "The least depth that shows (default: all of the scene does)");
  command.option("--far", "DEPTH", camera.far, "The greatest depth that shows");
}

void add_look_flags(Command& command, RenderOptions& render) {
  command.heading = "Pose and light";
  command.option("--time", "SECONDS", render.time_seconds, "Pose the animation at this time (default: the rest pose)");
  command.option("--animation", "NAME", render.animation, "The animation, by name or number (default: the first)");
  command.option("--variant", "NAME", render.variant, "Use this material variant");
  for (const auto& [name, member, help] :
       {std::tuple{"--hide", &RenderOptions::hide,
                   "Leave out these nodes; * and ? are wildcards, and info lists the names"},
        {"--only", &RenderOptions::only, "Leave out all nodes but these"}}) {
    command.option(name, "NAMES", render.*member, help);
  }
  const auto read_environment = [&render](const Value& given) {
    const auto* picture = given.as<Value::Picture>();
    picture ? void(render.environment_pixels = *picture) : read_value(given, render.environment);
  };
  command
      .option_read_by("--environment", "FILE", read_environment,
                      "Light from an equirectangular .hdr or .exr (default: a studio)")
      .takes_picture = true;
  const auto read_ambient = [&render](const Value& given) {
    const std::vector<float> parts = read_list<float>(given);
    if (parts.size() != 1 && parts.size() != 3) throw UsageError("give one number, or linear R,G,B");
    render.ambient = {parts[0], parts[1 % parts.size()], parts[2 % parts.size()]};
  };
  command.option_read_by("--ambient", "R,G,B", read_ambient, "The same light from every side, in place of the studio");
  command.choice<bool>("--lamps", "WHEN", render.lamps, {{"on", true}, {"off", false}},
                       "Whether the file's own lights shine (default: on)");
  command.option("--exposure", "STOPS", render.exposure_stops, "Brighten or darken lit surfaces").range(-64, 64);
  command.choice<ToneMap>("--tone-map", "NAME", render.tone_map,
                          {{"neutral", ToneMap::neutral}, {"aces", ToneMap::aces}, {"none", ToneMap::none}},
                          "How bright light is brought into range (default: neutral)");
}

void add_light_flags(Command& command, RenderOptions& render) {
  command.heading = "Shadows and studios";
  command.choice<LightMode>(
      "--light", "NAME", render.light,
      {{"fast", LightMode::fast}, {"shadowed", LightMode::shadowed}, {"traced", LightMode::traced}},
      "fast has no shadows; traced adds reflections and true refraction (default: shadowed)");
  command.option("--samples", "N", render.samples, "Paths for each pixel, if traced (default: as the noise asks)")
      .range(1, 1 << 20);
  command.choice<Denoise>("--denoise", "WHEN", render.denoise,
                          {{"auto", Denoise::automatic}, {"on", Denoise::on}, {"off", Denoise::off}},
                          "With Open Image Denoise, if traced (default: auto, if it is there)");

  const auto ground = [&render]() -> Ground& { return render.ground ? *render.ground : render.ground.emplace(); };
  command.flag("--ground", command.settings<bool>(), "An unseen floor that shows only its shadow").read =
      [ground](const Value&) { ground(); };
  for (const auto& [name, member, help] :
       {std::tuple{"--ground-opacity", &Ground::opacity, "Of a full shadow (default: 0.8)"},
        {"--ground-softness", &Ground::softness, "How much the shadow is blurred (default: 0.25)"}}) {
    Option& option = command.option(name, "SHARE", command.settings<float>(), help);
    option.read = [ground, member = member](const Value& given) { read_value(given, ground().*member); };
    option.range(0, 1);
  }
  command.choice<Studio>("--studio", "NAME", render.studio,
                         {{"standard", Studio::standard},
                          {"soft", Studio::soft},
                          {"contrast", Studio::contrast},
                          {"flags", Studio::flags}},
                         "The built-in light; flags outlines glass and white things (default: standard)");
  command.flag("--fixed-light", render.fixed_light, "Keep the studio still while the camera moves");
  command.option("--environment-rotation", "DEGREES", render.environment_degrees, "Turn the light about the up axis");
  command.flag("--show-environment", render.show_environment, "Draw the light's surroundings as the background");
}

void add_drawing_flags(Command& command, RenderOptions& render) {
  command.heading = "Colour and edges";
  command.option("--color", "COLOR", render.color, "The colour of a model that has no material (default: a mid grey)");
  const auto edges = [&render]() -> Edges& { return render.edges ? *render.edges : render.edges.emplace(); };
  command.flag("--edges", command.settings<bool>(), "Draw creases, borders and silhouettes as lines").read =
      [edges](const Value&) { edges(); };
  const auto add = [&]<class T>(const char* name, const char* value_name, T Edges::*member,
                                const char* help) -> Option& {
    return command.option_read_by(
        name, value_name, [edges, member](const Value& given) { read_value(given, edges().*member); }, help);
  };
  add("--edge-width", "PIXELS", &Edges::width, "The lines' width (default: 1.5 in a picture of 1024)").range(0.01, 100);
  add("--edge-color", "COLOR", &Edges::color, "The lines' colour (default: nearly black)");
  add("--edge-angle", "DEGREES", &Edges::crease_degrees,
      "Faces that meet at a larger angle make a crease (default: 30)")
      .range(0, 180);
}

void add_technique_flags(Command& command, RenderOptions& render) {
  command.heading = "Technique";
  command.choice("--technique", "NAME", render.technique, technique_choices(),
                 "How transparency is resolved (default: exact)");
  command.choice("--aa", "NAME", render.aa, anti_aliasing_choices(),
                 "Anti-aliasing for the techniques other than exact (default: none)");
  command
      .option("--layers", "N", render.layers,
              "For each pixel: of peel and mlab (default: 4), or of linked-list's pool (8)")
      .range(1, 256);
  command.option("--taa-frames", "N", render.taa_frames, "Average that many frames of hashed or dither (default: 1)")
      .range(1, 256);
  command.choice("--backend", "NAME", render.backend, backend_choices(), "What draws (default: cpu)");
  command.choice("--color-space", "NAME", render.color_space, color_space_choices(),
                 "The numbers in which colours blend (default: linear)");
  command.choice<SplatOrder>("--splat-order", "NAME", render.splat_order,
                             {{"center", SplatOrder::center}, {"pixel", SplatOrder::pixel}},
                             "Sort splats by their centres, or along each ray (default: center)");
  command
      .option("--point-size", "PIXELS", render.point_size, "The width of a cloud's points (default: by their spacing)")
      .range(0.01, 1024);
  add_threads_flag(command, render.threads);
}

void add_target_flags(Command& command, RenderOptions& render) {
  command.heading = "Render targets, for the techniques other than exact";
  command.choice<TargetFormat>(
      "--target-format", "NAME", render.target_format,
      {{"float32", TargetFormat::float32}, {"unorm8", TargetFormat::unorm8}, {"srgb8", TargetFormat::srgb8}},
      "The 8-bit ones round at each draw, as most engines do (default: float32)");
  command.choice<Target>("--read-target", "NAME", render.target,
                         {{"picture", Target::picture},
                          {"ssam-opaque", Target::ssam_opaque},
                          {"ssam-mask", Target::ssam_mask},
                          {"ssam-foliage", Target::ssam_foliage}},
                         "Which target to write (default: picture)");
  command.choice<Channels>("--channels", "NAME", render.channels,
                           {{"rgba", Channels::rgba}, {"rgb", Channels::rgb}, {"alpha", Channels::alpha}},
                           "rgb and alpha write the target raw, as an opaque image (default: rgba)");
  command
      .option("--ssam-reference", "ALPHA", render.ssam.alpha_reference,
              "Foliage with less alpha draws no colour (default: 0.376)")
      .range(0, 1);
  command
      .option("--ssam-weight", "SHARE", render.ssam.sum_weight,
              "The mask, from the greatest alpha at 0 to the sum at 1 (default: 0.85)")
      .range(0, 1);
  command.option("--ssam-color", "COLOR", render.ssam.foliage_color,
                 "Where no foliage colour was drawn (default: the foliage's mean)");
}

/// One flag sets the limit for reading and for drawing.
void share_limits(Command& command, RenderFlags& flags) {
  for (Option& option : command.options) {
    if (option.heading != "Limits") continue;
    option.read = [&flags, read_limit = std::move(option.read)](const Value& given) {
      read_limit(given);
      flags.render.limits = flags.load.limits;
    };
  }
}

/// A CAD model is cut into triangles while it is read, so the reader must know how large it will be seen.
void let_detail_follow_size(Command& command, RenderFlags& flags) {
  for (const char* keyword : {"size", "zoom"}) {
    Option& option = *command.find_keyword(keyword);
    option.read = [&command, &flags, read_own = std::move(option.read)](const Value& given) {
      read_own(given);
      if (command.has("--detail")) return;
      const Size size = flags.render.size.value_or(Size{1024, 1024});
      const float longer = static_cast<float>(std::max(size.width, size.height));
      // A zoom is followed only so far, since all of the model is cut that finely, and not just what shows.
      const float zoomed = flags.render.camera.zoom > 1 ? std::min(longer * flags.render.camera.zoom, 16384.0F) : 0;
      flags.load.detail = static_cast<int>(std::max(longer, zoomed));
    };
  }
}

}  // namespace

void PinholeFlags::read_poses(const Value& given) {
  const std::vector<double> m = read_list<double>(given);
  // Forty-eight numbers may be three matrices or four, which their last rows tell.
  bool has_last_rows = m.size() % 16 == 0;
  for (std::size_t i = 12; has_last_rows && i < m.size(); i += 16)
    has_last_rows = m[i] == 0 && m[i + 1] == 0 && m[i + 2] == 0;
  const std::size_t step = has_last_rows ? 16 : 12;
  if (m.empty() || m.size() % step != 0) throw UsageError("give a 3x4 or 4x4 matrix, row by row");
  poses.assign(m.size() / step, kIdentity);
  for (std::size_t i = 0; i < m.size(); ++i) {
    if (i % step < 12) poses[i / step][i % step / 4][i % 4] = m[i];
  }
}

PinholeCamera PinholeFlags::camera(std::size_t pose) const {
  PinholeCamera made;
  if (pose < poses.size()) made.world_from_camera = poses[pose];
  for (int row = 0; is_opencv && row < 3; ++row)
    made.world_from_camera[row][1] *= -1, made.world_from_camera[row][2] *= -1;
  const double to_corner = is_opencv ? 0.5 : 0;
  if (lens)
    made.fx = (*lens)[0], made.fy = (*lens)[1], made.cx = (*lens)[2] + to_corner, made.cy = (*lens)[3] + to_corner;
  return made;
}

void add_render_flags(Command& command, RenderFlags& flags) {
  const std::string heading = std::exchange(command.heading, "Picture");
  command.option("--size", "WxH", flags.render.size, "In pixels (default: a scene file's own, or 1024x1024)");
  command
      .option_read_by(
          "--background", "COLOR", [&flags](const Value& given) { read_background(given, flags.render); },
          "#rrggbb[aa], white, black, linear R,G,B[,A], or a photograph (default: transparent)")
      .takes_picture = true;
  add_camera_flags(command, flags.render.camera);
  add_pinhole_flags(command, flags.pinhole, flags.render.camera);
  add_look_flags(command, flags.render);
  add_light_flags(command, flags.render);
  add_drawing_flags(command, flags.render);
  add_technique_flags(command, flags.render);
  add_target_flags(command, flags.render);
  add_load_flags(command, flags.load);
  share_limits(command, flags);
  let_detail_follow_size(command, flags);
  command.heading = heading;
}

void add_load_flags(Command& command, LoadOptions& load) {
  const std::string heading = std::exchange(command.heading, "Reading");
  command.option("--root", "DIR", load.root,
                 "Read only under this folder (default: each file's own folder, or its package)");
  command.flag("--strict", load.strict, "Make every warning an error");
  command
      .option("--detail", "PIXELS", load.detail,
              "Cut a STEP or IGES model finely enough for this size (default: the picture's, times the zoom)")
      .range(1, 65536);
  add_limit_flags(command, load.limits);
  command.heading = heading;
}

void add_limit_flags(Command& command, Limits& limits) {
  const std::string heading = std::exchange(command.heading, "Limits");
  command.option("--max-pixels", "N", limits.pixels, "In one picture, read or written (default: 16384 x 16384)");
  command.option("--max-texture-bytes", "N", limits.texture_bytes, "Of a model's decoded images (default: 4GiB)");
  command.option("--max-triangles", "N", limits.triangles, "After instancing (default: 100M)");
  command.option("--max-nesting", "N", limits.nesting, "Of JSON, nodes, and files that name files (default: 512)");
  command.heading = heading;
}

void add_threads_flag(Command& command, int& threads) {
  command.option("--threads", "N", threads, "The result does not depend on it (default: 0, every core)").range(0, 1024);
}

void add_save_flags(Command& command, SaveOptions& save) {
  command.choice<int>("--bit-depth", "BITS", save.bit_depth, {{"8", 8}, {"16", 16}},
                      "Of a PNG's channels (default: 8)");
  command.option("--quality", "N", save.quality, "Of a JPEG (default: 92) or a WebP (default: 100, lossless)")
      .range(1, 100);
  command.option("--max-bytes", "N", save.max_bytes, "Lower the quality of a JPEG or a WebP until it is no larger");
  command.option("--matte", "COLOR", save.matte,
                 "Under what is partly clear in a JPEG, an MP4 or a GIF (default: white)");
}

void add_compose_flags(Command& command, ComposeOptions& compose) {
  command.choice("--backend", "NAME", compose.backend, backend_choices(),
                 "What blends the layers; 3D scenes are rendered on the CPU (default: cpu)");
  add_threads_flag(command, compose.threads);
}

void add_texture_flags(Command& command, TextureOptions& texture) {
  command.option("--cutoff", "ALPHA", texture.cutoff, "Keep the coverage of this alpha test");
  command.choice("--color-space", "NAME", texture.color_space, color_space_choices(), "In which the engine blends");
  command.choice<int>("--bit-depth", "BITS", texture.bit_depth, {{"8", 8}, {"16", 16}}, "Of the result");
  add_threads_flag(command, texture.threads);
}

const Choices<Technique>& technique_choices() {
  static const auto choices = named_values_up_to(Technique::dither);
  return choices;
}

const Choices<AntiAliasing>& anti_aliasing_choices() {
  static const auto choices = named_values_up_to(AntiAliasing::ssaa256);
  return choices;
}

const Choices<Backend>& backend_choices() {
  static const Choices<Backend> choices{{"cpu", Backend::cpu}, {"gl", Backend::gl}};
  return choices;
}

const Choices<ColorSpace>& color_space_choices() {
  static const Choices<ColorSpace> choices{{"linear", ColorSpace::linear}, {"srgb", ColorSpace::srgb}};
  return choices;
}

}  // namespace sheer::options
