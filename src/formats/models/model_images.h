#pragma once

#include <deque>
#include <map>
#include <memory>
#include <string>
#include <string_view>

#include "base/bitmap.h"
#include "formats/models/model_loading.h"

namespace sheer::models {

/// A model's images. Each is checked against the limits from its header when it is added, and its bitmap stays empty
/// until `tasks` have run, or for good if it is an `encoded_bitmap`. `place` starts the messages. A null bitmap means
/// that the image was left out, with a warning.
class ModelImages {
 public:
  /// What to do with an image that cannot be recognised.
  enum class Unreadable { refuse, warn };

  ModelImages(Loading& loading, Unreadable unreadable) : loading_(loading), unreadable_(unreadable) {}

  /// `bytes` must outlive this object. Exporters write a copy of an image for each material: copies share a bitmap.
  std::shared_ptr<const Bitmap> add(const std::string& place, Bytes bytes);
  std::shared_ptr<const Bitmap> add(const std::string& place, std::vector<std::uint8_t>&& bytes);
  /// The file that `reference` means in `folder`. It is decoded once, however often it is named.
  std::shared_ptr<const Bitmap> add_file(const std::string& place, std::string_view reference,
                                         const std::filesystem::path& folder);

  /// Counts memory that is about to be taken against the limit on textures.
  void reserve(std::uint64_t bytes);

  const std::vector<Task>& tasks() const { return tasks_; }

 private:
  Loading& loading_;
  Unreadable unreadable_;
  std::uint64_t reserved_bytes_ = 0;
  std::deque<std::vector<std::uint8_t>> encoded_;
  std::map<std::filesystem::path, std::shared_ptr<const Bitmap>> files_;
  std::map<std::string_view, std::shared_ptr<const Bitmap>> by_content_;
  std::vector<Task> tasks_;
};

}  // namespace sheer::models
