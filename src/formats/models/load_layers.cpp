#include <exception>
#include <map>
#include <utility>

#include "base/parallel.h"
#include "formats/images/decode.h"
#include "formats/images/orientation.h"
#include "formats/models/layer_file.h"
#include "formats/models/load_layers.h"
#include "renderer/scene/layer_words.h"

namespace sheer::models {
namespace {

using Reference = LayerDocument::Reference;

/// Fills in the images of a document's layers. Each file is read once, however many layers name it.
class Loader {
 public:
  Loader(LayerDocument& document, std::filesystem::path folder, const LoadOptions& options, Sandbox sandbox,
         const LayerImageMakers& make)
      : document_(document), folder_(std::move(folder)), options_(options), sandbox_(std::move(sandbox)), make_(make) {}

  LayerFile load() {
    for (const Reference& reference : document_.references) {
      if (!reference.scene) naming(reference, [&] { read_image(reference); });
    }
    decode_images();
    for (const Reference& reference : document_.references) {
      if (reference.scene) naming(reference, [&] { render_scene(reference, *reference.scene); });
    }
    return {std::move(document_.composition), sandbox_.files(), sandbox_.named_files(), std::move(warnings_)};
  }

 private:
  struct ImageFile {
    std::vector<std::uint8_t> bytes;
    std::vector<const Reference*> users;
    std::exception_ptr failure;
  };

  template <class Work>
  void naming(const Reference& reference, const Work& work) {
    try {
      reference.file.here(work);
    } catch (const Error& error) {
      throw_error(scene::with_layer_name(error.what(), document_.layer_of(reference).name));
    }
  }

  void count_memory(std::uint64_t bytes) {
    image_bytes_ += bytes;
    if (image_bytes_ > options_.limits.texture_bytes) {
      fail("the layers' images take more than the limit of {} bytes", options_.limits.texture_bytes);
    }
  }

  void read_image(const Reference& reference) {
    const std::string& name = reference.file.string();
    const auto [entry, is_new] = image_indices_.try_emplace({name, reference.premultiplied}, images_.size());
    if (is_new) {
      images_.push_back({sandbox_.read(sandbox_.require(name, folder_)), {}, {}});
      in_context(name,
                 [&] { count_memory(images::read_image_header(images_.back().bytes, options_.limits).decoded_bytes); });
    }
    images_[entry->second].users.push_back(&reference);
  }

  void decode_images() {
    parallel_for(images_.size(), 1, [&](std::size_t index, std::size_t /*end*/) {
      ImageFile& file = images_[index];
      try {
        const std::vector<std::uint8_t> bytes = std::move(file.bytes);
        const LayerImage image = make_.from_pixels(images::upright(images::decode_image(bytes, options_.limits), bytes),
                                                   file.users[0]->premultiplied);
        for (const Reference* user : file.users) document_.layer_of(*user).image = image;
      } catch (const Error&) {
        file.failure = std::current_exception();  // so that the first is reported, whichever thread was faster
      }
    });
    for (const ImageFile& file : images_) {
      if (!file.failure) continue;
      const Reference& user = *file.users[0];
      naming(user, [&] { in_context(user.file.string(), [&] { std::rethrow_exception(file.failure); }); });
    }
  }

  void render_scene(const Reference& reference, const RenderOptions& options) {
    const std::filesystem::path path = sandbox_.require(reference.file.string(), folder_);
    auto scene = scenes_.find(path);
    if (scene == scenes_.end()) {
      scene = scenes_.emplace(path, make_.load_scene(path, sandbox_, warnings_)).first;
    }
    Size size = options.size.value_or(Size{});
    const LayerImageMakers::Region region = make_.crop(document_.layer_of(reference), size, document_.composition.size);
    if (region) size = {(*region)[2], (*region)[3]};
    count_memory(sizeof(PremulRgba) * size.width * size.height);
    document_.layer_of(reference).image = scene->second(options, region);
  }

  LayerDocument& document_;
  std::filesystem::path folder_;
  const LoadOptions& options_;
  Sandbox sandbox_;
  const LayerImageMakers& make_;
  std::vector<ImageFile> images_;
  std::map<std::pair<std::string, bool>, std::size_t> image_indices_;
  std::uint64_t image_bytes_ = 0;
  std::map<std::filesystem::path, LayerImageMakers::Render> scenes_;
  std::vector<std::string> warnings_;
};

}  // namespace

LayerFile load_layers(const std::filesystem::path& path, const LoadOptions& options, int threads,
                      const LayerImageMakers& make) {
  const Sandbox sandbox = Sandbox(options.root).for_file(path);
  const std::vector<std::uint8_t> bytes = sandbox.read(path);
  LayerFile loaded;
  in_context(path.string(), [&] {
    LayerDocument document = read_layer_file(bytes, options.limits);
    with_threads(threads, [&] { loaded = Loader(document, path.parent_path(), options, sandbox, make).load(); });
  });
  return loaded;
}

}  // namespace sheer::models
