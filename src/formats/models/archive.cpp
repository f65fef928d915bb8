#include "formats/models/archive.h"

#include <zip.h>
#include <algorithm>
#include <cstdint>
#include <deque>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/fail.h"
#include "base/text.h"
#include "formats/os/shared_library.h"

namespace sheer::models {
namespace {

struct LibZip : os::SharedLibrary {
  using SharedLibrary::SharedLibrary;
  SHEER_LOADED_FUNCTION(zip_source_buffer_create);
  SHEER_LOADED_FUNCTION(zip_source_free);
  SHEER_LOADED_FUNCTION(zip_open_from_source);
  SHEER_LOADED_FUNCTION(zip_discard);
  SHEER_LOADED_FUNCTION(zip_get_num_entries);
  SHEER_LOADED_FUNCTION(zip_stat_index);
  SHEER_LOADED_FUNCTION(zip_fopen_index);
  SHEER_LOADED_FUNCTION(zip_fread);
  SHEER_LOADED_FUNCTION(zip_fclose);
  SHEER_LOADED_FUNCTION(zip_strerror);
};

const LibZip& libzip() {
  static const LibZip loaded(SHEER_LIBZIP, "a zip or 3MF file");
  return loaded;
}

/// The path that a name in the list of files stands for, in an archive that is mounted at `folder`.
std::filesystem::path path_of_entry(std::string name, const std::filesystem::path& folder) {
  std::ranges::replace(name, '\\', '/');
  return (folder / std::filesystem::path(name).relative_path()).lexically_normal();
}

}  // namespace

struct Archive::State {
  struct Entry {
    zip_t* archive = nullptr;
    std::uint64_t index = 0, size = 0;
  };

  std::uint64_t limit = 0, unpacked = 0;
  std::deque<std::vector<std::uint8_t>> packed;
  std::vector<std::shared_ptr<zip_t>> archives;
  std::map<std::filesystem::path, Entry> entries;
  std::map<std::string, std::filesystem::path> by_path;  // in lower case
};

Archive::Archive(std::vector<std::uint8_t> bytes, const Limits& limits) : state_(std::make_unique<State>()) {
  state_->limit = limits.texture_bytes;
  add(std::move(bytes), {});
}

Archive::~Archive() = default;

void Archive::mount(const std::filesystem::path& path) {
  in_context(path.string(), [&] { add(open(path).read_all(), path); });
}

void Archive::add(std::vector<std::uint8_t> bytes, const std::filesystem::path& folder) {
  const std::vector<std::uint8_t>& kept = state_->packed.emplace_back(std::move(bytes));
  if (!as_text(kept).starts_with("PK")) fail("not a zip archive");
  zip_source_t* source = libzip().zip_source_buffer_create(kept.data(), kept.size(), 0, nullptr);
  if (source == nullptr) throw std::bad_alloc();
  zip_t* archive = libzip().zip_open_from_source(source, ZIP_RDONLY, nullptr);
  if (archive == nullptr) {
    libzip().zip_source_free(source);
    fail("the zip archive is cut short or damaged: its list of files cannot be read");
  }
  state_->archives.emplace_back(archive, libzip().zip_discard);

  for (std::int64_t i = 0; i < libzip().zip_get_num_entries(archive, 0); ++i) {
    zip_stat_t status{};
    if (libzip().zip_stat_index(archive, i, 0, &status) != 0) continue;
    const std::filesystem::path path = path_of_entry(status.name, folder);
    if (!path.has_filename() || path.filename().native().starts_with("._")) continue;  // a folder, or macOS's metadata
    state_->entries[path] = {archive, status.index, status.size};
    state_->by_path.try_emplace(ascii_lower(path.native()), path);
    // A name that is not UTF-8 was written with the same bytes in the model that uses it.
    if (libzip().zip_stat_index(archive, i, ZIP_FL_ENC_RAW, &status) == 0)
      state_->by_path.try_emplace(ascii_lower(path_of_entry(status.name, folder).native()), path);
  }
}

std::vector<std::filesystem::path> Archive::names() {
  std::vector<std::filesystem::path> paths;
  paths.reserve(state_->entries.size());
  for (const auto& [path, entry] : state_->entries) paths.push_back(path);
  return paths;
}

std::optional<std::filesystem::path> Archive::entry(const std::filesystem::path& path) const {
  const std::filesystem::path plain = path.relative_path().lexically_normal();
  if (state_->entries.contains(plain)) return plain;
  const auto found = state_->by_path.find(ascii_lower(plain.native()));
  return found != state_->by_path.end() ? std::optional(found->second) : std::nullopt;
}

ByteSource Archive::open(const std::filesystem::path& path) {
  const State::Entry& entry = state_->entries.at(path);
  if (entry.size > state_->limit - state_->unpacked) {
    fail("\"{}\" unpacks to {} bytes, which takes the archive over the limit of {} (`max_texture_bytes`)",
         path.string(), entry.size, state_->limit);
  }
  state_->unpacked += entry.size;
  zip_file_t* opened = libzip().zip_fopen_index(entry.archive, entry.index, 0);
  if (opened == nullptr) fail("\"{}\" cannot be unpacked: {}", path.string(), libzip().zip_strerror(entry.archive));

  const std::shared_ptr<zip_file_t> file(opened, libzip().zip_fclose);
  return {entry.size, [file, path, left = entry.size](std::span<std::uint8_t> out) mutable {
            const std::size_t wanted = std::min<std::uint64_t>(out.size(), left);
            left -= wanted;
            // The checksum is checked by a read at the end.
            char beyond = 0;
            const bool is_sound =
                libzip().zip_fread(file.get(), out.data(), wanted) == static_cast<std::int64_t>(wanted) &&
                (left > 0 || libzip().zip_fread(file.get(), &beyond, 1) == 0);
            if (!is_sound) fail("\"{}\" is damaged in the archive: its length or its checksum is wrong", path.string());
            return wanted;
          }};
}

}  // namespace sheer::models
