// What the npm package's worker calls. A request and its answer are JSON, and arrays go beside the answer.
#include <emscripten/em_asm.h>
#include <emscripten/emscripten.h>

#include <algorithm>
#include <map>
#include <memory>
#include <span>

#include "apps/jobs/inspection.h"
#include "apps/jobs/outputs.h"
#include "apps/jobs/summary.h"
#include "base/fail.h"
#include "base/parallel_wasm.h"
#include "formats/json/writer.h"
#include "formats/os/machine.h"
#include "properties.h"
#include "sheer/texture.h"

namespace sheer::js {
namespace {

/// Hands a copy of the items to JavaScript. An answer's arrays arrive in the order in which they are sent.
template <class Items>
void send_array(const Items& items) {
  const std::span bytes = std::as_bytes(std::span(items));
  EM_ASM(Module.takeArray($0 >>> 0, $1 >>> 0), bytes.data(), bytes.size());
}

void send_pixels(const Pixels& pixels) {
  std::visit([](const auto& samples) { send_array(samples); }, pixels.samples);
}

/// The settings of all the calls.
struct Settings : jobs::PictureFlags {
  int pixel_bits = 8;
  ImageFormat format = ImageFormat::png;
};

/// Removes the flags that act while a file is read, which would come too late for a scene that is loaded.
void remove_load_flags(options::Command& table) {
  for (const char* flag : {"--root", "--strict", "--detail"}) table.remove(flag);
}

void add_pixel_bits(options::Command& table, Settings& settings) {
  table.choice<int>("--bit-depth", "BITS", settings.pixel_bits, {{"8", 8}, {"16", 16}, {"32", 32}},
                    "8 or 16 give sRGB with straight alpha, and 32 linear premultiplied floats (default: 8)");
}

options::Command table_of(std::string_view call, Settings& settings) {
  options::Command table;
  if (call == "load") {
    options::add_load_flags(table, settings.load);
    table.remove("--detail");
    return table;
  }
  if (call == "render" || call == "encode") {
    jobs::add_picture_flags(table, settings);
    // These name further files to write.
    for (const char* flag : {"--atlas", "--cameras", "--dataset", "--depth-scale", "--fps", "--map-format"})
      table.remove(flag);
  } else {
    options::add_render_flags(table, settings);
  }
  remove_load_flags(table);
  if (call == "render") {
    for (const char* flag : {"--bit-depth", "--matte", "--max-bytes", "--quality"}) table.remove(flag);
    add_pixel_bits(table, settings);
  } else if (call == "encode") {
    table.remove("--maps");
    table.choice<ImageFormat>("--format", "NAME", settings.format,
                              {{"png", ImageFormat::png},
                               {"jpeg", ImageFormat::jpeg},
                               {"webp", ImageFormat::webp},
                               {"exr", ImageFormat::exr}},
                              "The kind of file (default: png)");
  } else if (call == "compare") {
    table.remove("--read-target");
  }
  return table;
}

/// The scenes that are loaded, and the renderer's memory, which lasts from one call to the next.
class Session {
 public:
  std::string answer(const json::Value& request) {
    const std::string call = request.at("call").string();
    if (call == "free") return scenes_.erase(request.at("scene").integer()), "{}";
    if (call == "keep_picture") return keep_picture(request);
    settings_ = {};
    options::Command table = table_of(call == "describe" ? request.at("of").string() : call, settings_);
    if (call == "describe") return describe(table);
    set_properties(table, request.at("options"), pictures_);
    if (call == "load") return load(request);

    const Scene& scene = scenes_.at(request.at("scene").integer());
    if (call == "render") return render(scene);
    if (call == "encode") return encode(scene);
    if (call == "compare") return rank(scene, request.at("path").string(), table);
    if (call == "explain") return explain_pixel(scene, request.at("pixel"));
    return camera(scene);
  }

  /// A frame that was broken off leaves nothing behind for the next one.
  void drop_renderer() { maker_ = std::make_unique<jobs::PictureMaker>(settings_); }

 private:
  std::string load(const json::Value& request) {
    const Scene scene = Scene::load(request.at("path").string(), settings_.load);
    std::string info = request.find("with_info") ? jobs::info_as_json(scene) : warnings_as_json(scene.warnings());
    scenes_.insert_or_assign(request.at("scene").integer(), scene);
    return info;
  }

  std::string keep_picture(const json::Value& request) {
    pictures_[request.at("name").string()] = std::make_shared<Pixels>(load_pixels(request.at("path").string()));
    return "{}";
  }

  static std::string warnings_as_json(const std::vector<std::string>& warnings) {
    return json::Writer().begin_object().field("warnings", warnings).end_object().line();
  }

  const jobs::Picture& draw(const Scene& scene) {
    jobs::settle_flags(settings_);
    if (settings_.sequence.frame_count() > 0 && !settings_.sheet.wanted && !settings_.sequence.frame)
      throw options::UsageError(message("a call makes one picture, so add `frame=N` or `sprite_sheet`"));
    jobs::Sequence sequence(scene, settings_, settings_.render.variant);
    return maker_->draw(scene, sequence, settings_.sequence.frame);
  }

  std::string render(const Scene& scene) {
    const jobs::Picture& picture = draw(scene);
    const Pixels pixels = to_pixels(picture.image, settings_.pixel_bits);
    settings_.sheet.bleed&& settings_.pixel_bits != 32 ? send_pixels(bleed_texture(pixels)) : send_pixels(pixels);
    json::Writer json;
    json.begin_object().field("width", pixels.width).field("height", pixels.height);
    json.field("bit_depth", settings_.pixel_bits).field("warnings", maker_->take_warnings()).key("maps").begin_array();
    for (const DataMap& map : picture.maps) {
      send_array(map.values);
      send_array(map.sample_counts);
      json.begin_object().field("kind", to_string(map.kind)).field("channels", map.channels);
      json.field("names", map.names).end_object();
    }
    return json.end_array().end_object().line();
  }

  std::string encode(const Scene& scene) {
    send_array(jobs::encode_picture(draw(scene).image, settings_.format, settings_));
    return warnings_as_json(maker_->take_warnings());
  }

  std::string rank(const Scene& scene, const std::string& path, const options::Command& table) const {
    const std::vector<TechniqueResult> results = compare(scene, settings_.render);
    for (const TechniqueResult& result : results) send_pixels(to_pixels(result.image));
    return jobs::as_json(path, results, jobs::explain_start(path, table));
  }

  std::string explain_pixel(const Scene& scene, const json::Value& pixel) const {
    const std::vector<json::Value> place = pixel.items();
    const Explanation explanation = explain(scene, settings_.render, place.at(0).integer(), place.at(1).integer());
    send_array(to_string(explanation));
    return jobs::as_json(explanation);
  }

  std::string camera(const Scene& scene) const {
    const CameraPose pose = camera_pose(scene, settings_.render);
    const char* up = pose.up == UpAxis::x ? "x" : pose.up == UpAxis::y ? "y" : pose.up == UpAxis::z ? "z" : "-y";
    json::Writer json;
    json.begin_object().field("position", pose.position).field("target", pose.target).field("fov", pose.fov_degrees);
    return json.field("orthographic", pose.orthographic).field("up", up).end_object().line();
  }

  Settings settings_;
  std::unique_ptr<jobs::PictureMaker> maker_ = std::make_unique<jobs::PictureMaker>(settings_);
  std::map<int, Scene> scenes_;
  Pictures pictures_;
};

std::string failure(std::string_view kind, std::string_view text) {
  return json::Writer().begin_object().field("failure", kind).field("message", text).end_object().line();
}

std::string answer_or_failure(std::span<const std::uint8_t> request) {
  static Session session;
  std::string answer;
  try {
    return session.answer(json::Document(request, {}).root());
  } catch (const options::UsageError& error) {
    return failure("usage", error.what());
  } catch (const Cancelled&) {
    answer = failure("cancelled", "");
  } catch (const std::bad_alloc&) {
    answer = failure("input", out_of_memory());
  } catch (const std::length_error&) {
    answer = failure("input", out_of_memory());  // An array would be larger than a 32-bit address can reach.
  } catch (const std::exception& error) {
    answer = failure("input", error.what());
  }
  session.drop_renderer();
  return answer;
}

}  // namespace

/// Returns the address of the flag that cancels a call.
extern "C" EMSCRIPTEN_KEEPALIVE void* sheer_start() {
  spell_settings_with(spell_as_property);
  os::limit_threads(0);
  start_workers();
  return &cancel_requested;
}

/// The answer is the last array that it sends.
extern "C" EMSCRIPTEN_KEEPALIVE void sheer_call(const std::uint8_t* request, std::size_t size) {
  send_array(answer_or_failure({request, size}));
}

}  // namespace sheer::js
