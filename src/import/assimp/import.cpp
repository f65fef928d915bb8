#include "import/assimp/import.h"

#include <assimp/cfileio.h>
#include <assimp/cimport.h>
#include <assimp/postprocess.h>
#include <dlfcn.h>

#include <algorithm>
#include <deque>
#include <map>

#include "core/fail.h"
#include "import/assimp/convert.h"
#include "import/assimp/isolate.h"
#include "import/assimp/prepare.h"

namespace sheer::importing::assimp {
namespace {

/// Assimp is loaded when it is first needed: linked, it would slow the start of every run.
struct Library {
  decltype(&aiImportFileEx) import_file = nullptr;
  decltype(&aiGetErrorString) last_error = nullptr;
};

const Library& library() {
  static const Library loaded = [] {
    void* handle = dlopen(SHEER_ASSIMP_LIBRARY, RTLD_LAZY | RTLD_LOCAL);
    if (handle == nullptr) fail("this format needs the Assimp library: {}", dlerror());
    const Library found{reinterpret_cast<decltype(Library::import_file)>(dlsym(handle, "aiImportFileEx")),
                        reinterpret_cast<decltype(Library::last_error)>(dlsym(handle, "aiGetErrorString"))};
    if (found.import_file == nullptr || found.last_error == nullptr)
      fail("{} is not the Assimp library", SHEER_ASSIMP_LIBRARY);
    return found;
  }();
  return loaded;
}

/// Content in memory, as Assimp reads a file.
struct Stream : aiFile {
  explicit Stream(std::string_view text) : aiFile{}, content(text) {
    ReadProc = [](aiFile* file, char* out, std::size_t size, std::size_t count) {
      Stream& stream = *static_cast<Stream*>(file);
      count = size > 0 ? std::min(count, (stream.content.size() - stream.position) / size) : 0;
      stream.position += stream.content.copy(out, size * count, stream.position);
      return count;
    };
    SeekProc = [](aiFile* file, std::size_t offset, aiOrigin origin) {
      Stream& stream = *static_cast<Stream*>(file);
      const std::size_t target = offset + (origin == aiOrigin_SET   ? 0
                                           : origin == aiOrigin_CUR ? stream.position
                                                                    : stream.content.size());
      if (target > stream.content.size()) return aiReturn_FAILURE;
      stream.position = target;
      return aiReturn_SUCCESS;
    };
    TellProc = [](aiFile* file) { return static_cast<Stream*>(file)->position; };
    FileSizeProc = [](aiFile* file) { return static_cast<Stream*>(file)->content.size(); };
    WriteProc = [](aiFile*, const char*, std::size_t, std::size_t) { return std::size_t{0}; };
    FlushProc = [](aiFile*) {};
  }

  std::string_view content;
  std::size_t position = 0;
};

/// All the files that Assimp can see: the model and, for an OBJ, its material libraries.
class Files : public aiFileIO {
 public:
  Files(const Loading& loading, Format format, std::string model) : aiFileIO{}, loading_(loading), format_(format) {
    contents_[model_name()] = std::move(model);
    OpenProc = [](aiFileIO* files, const char* name, const char*) { return static_cast<Files*>(files)->open(name); };
    CloseProc = [](aiFileIO*, aiFile*) {};
  }

  std::string model_name() const { return loading_.path.filename(); }
  const std::vector<std::string>& references() const { return references_; }

 private:
  aiFile* open(const std::string& name) {
    const auto [entry, is_new] = contents_.try_emplace(name);
    if (is_new && format_ == Format::obj) entry->second = read_library(name);
    return entry->second ? &streams_.emplace_back(*entry->second) : nullptr;
  }

  std::optional<std::string> read_library(const std::string& name) {
    references_.push_back(name);
    try {
      const auto path = loading_.sandbox.find(name, loading_.folder());
      if (path) return prepare_material_library(loading_.sandbox.read(*path));
    } catch (const Error&) {
      return {};  // the parent meets the same error when it goes through the references
    }
    return {};
  }

  const Loading& loading_;
  Format format_;
  std::map<std::string, std::optional<std::string>> contents_;
  std::deque<Stream> streams_;
  std::vector<std::string> references_;
};

Imported run_assimp(const Library& assimp, Files& files, Format format) {
  Imported imported;
  try {
    const aiScene* scene = assimp.import_file(files.model_name().c_str(), aiProcess_Triangulate, &files);
    if (scene == nullptr) fail("Assimp cannot read it: {:.300}", assimp.last_error());
    imported = convert(*scene, format);  // the scene goes with the process
  } catch (const Error& error) {
    imported.error = error.what();
  }
  imported.references = files.references();
  return imported;
}

/// Many times what a sound file of that size needs, even a zipped one.
Allowance allowance_for(std::size_t file_bytes, Format format) {
  constexpr std::uint64_t kMebibyte = 1 << 20;
  const std::uint64_t mebibytes = (format == Format::three_mf ? 10 : 1) * file_bytes / kMebibyte;
  return {.memory_bytes = (1024 + 200 * mebibytes) * kMebibyte, .cpu_seconds = 10 + 2 * mebibytes};
}

}  // namespace

Imported import_file(Bytes bytes, Format format, const Loading& loading) {
  const Library& assimp = library();
  return unpack(run_isolated(allowance_for(bytes.size(), format), [&] {
    try {
      Files files(loading, format, prepare_model(bytes, format));
      return pack(run_assimp(assimp, files, format));
    } catch (const Error& error) {
      Imported failed;
      failed.error = error.what();
      return pack(std::move(failed));
    }
  }));
}

}  // namespace sheer::importing::assimp
