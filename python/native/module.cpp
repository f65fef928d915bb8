// sheer._native, which the modules in python/sheer wrap. One file, since pybind11 is slow to compile.
#include <memory>

#include "apps/jobs/batch/batch.h"
#include "apps/jobs/batch/worker.h"
#include "apps/jobs/inspection.h"
#include "apps/jobs/outputs.h"
#include "base/fail.h"
#include "convert.h"
#include "gamma_renderer.h"
#include "keywords.h"
#include "scenes.h"
#include "sheer/error.h"
#include "sheer/movie.h"
#include "sheer/texture.h"

namespace sheer::python {
namespace {

void bind_errors(py::module_& module) {
  static const py::handle error = py::exception<Error>(module, "Error").release();
  static const py::handle usage_error =
      py::exception<options::UsageError>(module, "UsageError", py::make_tuple(error, py::handle(PyExc_ValueError)))
          .release();
  py::register_local_exception_translator([](std::exception_ptr thrown) {
    try {
      std::rethrow_exception(std::move(thrown));
    } catch (const options::UsageError& caught) {
      PyErr_SetObject(usage_error.ptr(), text_of(caught.what()).ptr());
    } catch (const Error& caught) {
      PyErr_SetObject(error.ptr(), text_of(caught.what()).ptr());
    }
  });
}

/// Keeps a renderer's memory from one call to the next.
struct PictureSource {
  Filled<jobs::PictureFlags> table{{}, jobs::add_picture_flags};
  jobs::PictureFlags& flags = table.settings;
  jobs::PictureMaker maker{flags};

  /// Returns the number of frames.
  int prepare(const Keywords& keywords, const std::optional<Scene>& next_scene) {
    table.refill(keywords).maps.options.next_scene = next_scene;
    jobs::settle_flags(flags);
    const auto stop_on_interrupt = [](double /*share*/ = 0) {
      const py::gil_scoped_acquire held;
      if (PyErr_CheckSignals() != 0) throw py::error_already_set();
    };
    flags.render.progress = stop_on_interrupt, maker.after_each_frame = stop_on_interrupt;
    return flags.sequence.frame_count();
  }

  /// The picture, its maps, and its camera as a transforms.json if `with_camera`.
  py::tuple draw(const Scene& shared, std::optional<int> frame, int bit_depth, bool with_camera) {
    const jobs::Picture* picture = nullptr;
    CameraFile cameras;
    // A copy, since another thread may add to the scene once the GIL is released.
    Pixels pixels = without_gil([&, scene = shared] {
      jobs::Sequence sequence(scene, flags, flags.render.variant);
      picture = &maker.draw(scene, sequence, frame);
      if (with_camera) cameras.frames.push_back({"", maker.camera(scene, sequence.at(frame.value_or(0)))});
      if (with_camera && flags.render.camera.normalize) cameras.normalization = normalization_of(scene);
      Pixels made = to_pixels(picture->image, bit_depth);
      return flags.sheet.bleed && bit_depth != 32 ? bleed_texture(made) : std::move(made);
    });
    py::list maps;
    for (const DataMap& map : picture->maps) {
      maps.append(py::make_tuple(to_string(map.kind),
                                 array_of(map.values, {std::ssize(map.values) / map.channels, map.channels}),
                                 array_of(map.sample_counts, {std::ssize(map.sample_counts)}), texts_of(map.names)));
    }
    return py::make_tuple(array_of(std::move(pixels)), maps, to_json(cameras));
  }

  py::list save(const Scene& shared, const std::string& pattern, const std::string& name, bool force) {
    py::list files;
    for (const auto& file : without_gil([&, scene = shared] {
           return jobs::write_all(scene, flags, maker, {pattern, name}, force, {});
         }))
      files.append(py::bytes(file.native()));
    return files;
  }
};

void bind_inspection(py::module_& module) {
  module.def("compare", [](const Scene& shared, const Keywords& keywords, int bit_depth, const std::string& page,
                           const std::string& title, const std::string& file) {
    const Filled given(keywords, options::add_render_flags);
    jobs::OutputPlan plan;
    plan.add_inputs(shared, given.settings.render);
    if (!page.empty()) plan.add_output(page, jobs::NamedBy::user);
    const std::vector<TechniqueResult> results =
        without_gil([&, scene = shared] { return compare(scene, given.settings.render); });
    const std::string explain = jobs::explain_start(file, given.command);
    if (!page.empty()) save_report(results, title, page, explain);
    py::list pictures;
    for (const TechniqueResult& result : results) pictures.append(array_of(to_pixels(result.image, bit_depth)));
    return py::make_tuple(jobs::as_json(title, results, explain), pictures);
  });
  module.def("explain", [](const Scene& shared, const Keywords& keywords, int x, int y) {
    const RenderOptions options = settings_of(keywords, options::add_render_flags).render;
    const Explanation explanation = without_gil([&, scene = shared] { return explain(scene, options, x, y); });
    return py::make_tuple(jobs::as_json(explanation), text_of(to_string(explanation)));
  });
}

void bind_scenes(py::module_& module) {
  bind_scene_graph(module);
  py::class_<GammaRenderer>(module, "GammaRenderer")
      .def(py::init())
      .def("draw", &GammaRenderer::draw)
      .def("draw_maps", &GammaRenderer::draw_maps)
      .def("paint_objects", &GammaRenderer::paint_objects);
  py::class_<PictureSource>(module, "PictureSource")
      .def(py::init())
      .def("prepare", &PictureSource::prepare, py::arg("keywords"), py::arg("next_scene") = py::none())
      .def("draw", &PictureSource::draw)
      .def("save", &PictureSource::save)
      .def("warnings", [](PictureSource& source) { return texts_of(source.maker.take_warnings()); });
  module.def("load_bytes", [](const py::bytes& data, const std::string& name, const py::function& read_file,
                              const Keywords& keywords) {
    const LoadOptions options = settings_of(keywords, options::add_load_flags);
    const auto bytes_of = [](std::string_view text) {
      return std::span(reinterpret_cast<const std::uint8_t*>(text.data()), text.size());
    };
    const FileReader reader = [&](const std::string& file) -> std::optional<std::vector<std::uint8_t>> {
      const py::gil_scoped_acquire held;
      const py::object found = read_file(py::bytes(file));
      if (found.is_none()) return {};
      const auto bytes = bytes_of(found.cast<std::string_view>());
      return std::vector(bytes.begin(), bytes.end());
    };
    return without_gil([&, bytes = bytes_of(data)] { return Scene::load_bytes(bytes, name, reader, options); });
  });
  module.def("load_scene", [](const std::string& path, const Keywords& keywords) {
    const LoadOptions options = settings_of(keywords, options::add_load_flags);
    return without_gil([&] { return Scene::load(path, options); });
  });
}

void bind_images(py::module_& module) {
  module.def("parse_color", [](const std::string& text) {
    const StraightRgba color = parse_color(text);
    return py::make_tuple(color.r, color.g, color.b, color.a);
  });
  module.def("load_image", [](const std::string& path, const Keywords& keywords) {
    const Limits limits = settings_of(keywords, options::add_limit_flags);
    return array_of(without_gil([&] { return load_pixels(path, limits); }));
  });
  module.def("encode_png", [](const Array& array) {
    const std::vector<std::uint8_t> bytes = encode_pixels(pixels_of(array), ImageFormat::png);
    return py::bytes(reinterpret_cast<const char*>(bytes.data()), bytes.size());
  });
  py::class_<MovieWriter>(module, "MovieWriter")
      .def(py::init([](const std::string& path, double frames_per_second, const Keywords& keywords) {
        return MovieWriter(path, frames_per_second, settings_of(keywords, options::add_save_flags));
      }))
      .def("add",
           [](MovieWriter& movie, const Array& array) {
             without_gil([&, pixels = pixels_of(array)] { movie.add(to_image(pixels)); });
           })
      .def("finish", &MovieWriter::finish, py::call_guard<py::gil_scoped_release>());
  module.def("save_image", [](const Array& array, const std::string& path, const Keywords& keywords) {
    const SaveOptions options = settings_of(keywords, options::add_save_flags);
    without_gil([&, pixels = pixels_of(array)] { save_pixels(pixels, path, options); });
  });
}

struct ComposeSettings {
  Composition composition;
  ComposeOptions options;
  LoadOptions load;

  static void add_flags(options::Command& command, ComposeSettings& settings) {
    command.option("--size", "WxH", settings.composition.size, "");
    command.choice("--color-space", "NAME", settings.composition.color_space, options::color_space_choices(), "");
    options::add_compose_flags(command, settings.options);
    options::add_load_flags(command, settings.load);
  }

  Array draw(int bit_depth) {
    options.limits = load.limits;
    return array_of(without_gil([&] { return to_pixels(compose(composition, options), bit_depth); }));
  }
};

void bind_layers(py::module_& module) {
  py::class_<LayerImage>(module, "LayerImage").def(py::init([](const Array& array, bool premultiplied) {
    return LayerImage(pixels_of(array), premultiplied);
  }));
  module.def("compose", [](const py::dict& parts, const Keywords& keywords, int bit_depth) {
    ComposeSettings settings = settings_of(keywords, ComposeSettings::add_flags);
    settings.composition.before = layers_of(parts["before"]);
    settings.composition.layers = layers_of(parts["layers"]);
    settings.composition.after = layers_of(parts["after"]);
    settings.composition.background = color_of(parts["background"]);
    return settings.draw(bit_depth);
  });
  module.def("compose_file", [](const std::string& path, const Keywords& keywords, int bit_depth) {
    ComposeSettings settings = settings_of(keywords, ComposeSettings::add_flags);
    LayerFile file = without_gil([&] { return load_layers(path, settings.load, settings.options.threads); });
    settings.composition = std::move(file.composition);
    return py::make_tuple(settings.draw(bit_depth), texts_of(file.warnings));
  });
}

template <class Result>
Result run_tool(Result (*tool)(const Pixels&, const TextureOptions&), const Array& array, const Keywords& keywords) {
  const TextureOptions options = settings_of(keywords, options::add_texture_flags);
  return without_gil([&, pixels = pixels_of(array)] { return tool(pixels, options); });
}

void bind_texture_tools(py::module_& module) {
  for (const auto& [name, tool] :
       {std::pair{"premultiply", &premultiply_texture}, std::pair{"unpremultiply", &unpremultiply_texture},
        std::pair{"bleed", &bleed_texture}, std::pair{"from_additive", &texture_from_additive}}) {
    module.def(name, [tool = tool](const Array& array, const Keywords& keywords) {
      return array_of(run_tool(tool, array, keywords));
    });
  }
  module.def("mips", [](const Array& array, const Keywords& keywords) {
    py::list levels;
    for (Pixels& level : run_tool(make_mips, array, keywords)) levels.append(array_of(std::move(level)));
    return levels;
  });
  module.def("save_mips", [](const std::vector<Array>& arrays, const std::string& path, const Keywords& keywords) {
    std::vector<Pixels> levels(arrays.size());
    std::ranges::transform(arrays, levels.begin(), [](const Array& array) { return pixels_of(array); });
    save_mips(levels, path, settings_of(keywords, options::add_texture_flags).color_space.value_or(ColorSpace::linear));
  });
  module.def("check", [](const Array& array, const Keywords& keywords) {
    py::list findings;
    for (const TextureFinding& finding : run_tool(check_texture, array, keywords)) {
      findings.append(py::make_tuple(to_string(finding.kind), finding.problem, finding.remedy));
    }
    return findings;
  });
}

/// A batch, with the settings that it refers to. A job crosses the cluster as (input, output, frame).
struct PendingBatch {
  jobs::BatchSettings settings;
  std::unique_ptr<jobs::Batch> batch;

  PendingBatch(const std::vector<std::string>& inputs, const Keywords& keywords) {
    options::Command command;
    jobs::add_batch_flags(command, settings);
    set_keywords(command, keywords);
    settings.inputs.assign(inputs.begin(), inputs.end());
    batch = without_gil([&] { return std::make_unique<jobs::Batch>(settings, jobs::picture_words(command)); });
  }

  py::dict next_round() const {
    py::dict jobs;
    for (const std::size_t place : batch->next_round()) {
      const jobs::Job& job = batch->records()[place].job;
      jobs[py::int_(place)] = py::make_tuple(py::bytes(job.input), py::bytes(job.output), job.frame);
    }
    return jobs;
  }

  py::list worker_words(int threads) const {
    py::list words;
    for (const std::string& word : batch->worker_words(threads)) words.append(py::bytes(word));
    return words;
  }

  py::list finish() const {
    without_gil([&] { batch->finish(); });
    py::list lines;
    for (const jobs::Record& record : batch->records()) lines.append(jobs::to_line(record));
    return lines;
  }
};

void bind_batches(py::module_& module) {
  py::class_<PendingBatch>(module, "PendingBatch")
      .def(py::init<const std::vector<std::string>&, const Keywords&>())
      .def("next_round", &PendingBatch::next_round)
      .def("worker_words", &PendingBatch::worker_words)
      .def("timeout", [](const PendingBatch& pending) { return pending.settings.timeout_seconds; })
      .def("record", [](PendingBatch& pending, std::size_t place,
                        const std::string& line) { pending.batch->record(place, jobs::parse_record(line).value()); })
      .def("finish", &PendingBatch::finish)
      .def("close", [](PendingBatch& pending) { pending.batch.reset(); });
  py::class_<jobs::Worker>(module, "Worker")
      .def(py::init<std::vector<std::string>, double>())
      .def("run",
           [](jobs::Worker& worker, const std::string& input, const std::string& output, std::optional<int> frame) {
             return without_gil([&] { return jobs::to_line(worker.run({input, output, frame})); });
           });
  py::class_<os::Progress>(module, "Progress")
      .def(py::init<std::size_t, std::string, bool>())
      .def("step", &os::Progress::step);
  module.def("serve_jobs", jobs::serve_jobs);
}

}  // namespace
}  // namespace sheer::python

PYBIND11_MODULE(_native, module) {
  using namespace sheer::python;
  sheer::spell_settings_with(sheer::options::spell_as_keyword);
  module.attr("version") = SHEER_VERSION;
  bind_errors(module);
  bind_array_memory(module);
  bind_scenes(module);
  bind_inspection(module);
  bind_images(module);
  bind_layers(module);
  bind_texture_tools(module);
  bind_batches(module);
}
