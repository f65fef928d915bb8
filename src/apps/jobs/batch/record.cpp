#include "apps/jobs/batch/record.h"

#include <fmt/format.h>
#include <rapidjson/document.h>
#include <sys/stat.h>

#include <algorithm>
#include <cmath>

#include "formats/json/writer.h"

namespace sheer::jobs {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kStatusWords[] = {"rendered", "skipped", "failed"};

const rapidjson::Value& member(const rapidjson::Value& object, const char* key) {
  static const rapidjson::Value null;
  const auto found = object.FindMember(key);
  return found == object.MemberEnd() ? null : found->value;
}

std::string text_of(const rapidjson::Value& value) {
  return value.IsString() ? json::original_bytes(value.GetString()) : "";
}

std::vector<std::string> texts_of(const rapidjson::Value& value) {
  std::vector<std::string> texts;
  if (!value.IsArray()) return texts;
  for (const rapidjson::Value& item : value.GetArray()) texts.push_back(text_of(item));
  return texts;
}

/// FNV-1a: unlike `std::hash`, the same on every machine of a cluster.
std::string digest(std::string_view text) {
  std::uint64_t hash = 0xCBF29CE484222325;
  for (const unsigned char byte : text) hash = (hash ^ byte) * 0x100000001B3;
  return fmt::format("{:016x}", hash);
}

/// The time of the last change also shows an input that was swapped for one of the same size and date.
std::string state_of(const fs::path& path, bool with_change_time) {
  struct stat file {};
  if (stat(path.c_str(), &file) != 0) return "absent;";
  const timespec changed = with_change_time ? file.st_ctim : timespec{};
  return fmt::format("{} {}.{} {}.{};", file.st_size, file.st_mtim.tv_sec, file.st_mtim.tv_nsec, changed.tv_sec,
                     changed.tv_nsec);
}

}  // namespace

std::string to_line(const Record& record) {
  const Job& job = record.job;
  json::Writer json;
  json.begin_object().field("input", job.input);
  json.field("output", job.output.empty() ? std::nullopt : std::optional(job.output)).field("frame", job.frame);
  json.field("status", kStatusWords[static_cast<int>(record.status)]);
  json.field("error", record.status == Status::failed ? std::optional(record.error) : std::nullopt);
  json.field("warnings", record.warnings).field("seconds", std::round(record.seconds * 1e4) / 1e4);
  json.field("triangles", record.triangles).field("uses", record.uses).field("stamp", record.stamp);
  if (!record.other_outputs.empty()) json.field("other_outputs", record.other_outputs);
  return json.end_object().line();
}

std::optional<Record> parse_record(std::string_view line) {
  rapidjson::Document json;
  json.Parse<rapidjson::kParseIterativeFlag>(line.data(), line.size());
  if (json.HasParseError() || !json.IsObject()) return std::nullopt;
  const auto* const status = std::ranges::find(kStatusWords, text_of(member(json, "status")));
  if (status == std::end(kStatusWords)) return std::nullopt;

  Record record;
  record.job.input = text_of(member(json, "input"));
  record.job.output = text_of(member(json, "output"));
  if (const auto& frame = member(json, "frame"); frame.IsInt()) record.job.frame = frame.GetInt();
  record.status = static_cast<Status>(status - kStatusWords);
  record.error = text_of(member(json, "error"));
  record.warnings = texts_of(member(json, "warnings"));
  if (const auto& seconds = member(json, "seconds"); seconds.IsNumber()) record.seconds = seconds.GetDouble();
  if (const auto& triangles = member(json, "triangles"); triangles.IsUint64()) record.triangles = triangles.GetUint64();
  record.uses = texts_of(member(json, "uses"));
  record.other_outputs = texts_of(member(json, "other_outputs"));
  record.stamp = text_of(member(json, "stamp"));
  return record;
}

Stamper::Stamper(const BatchSettings& settings, const std::vector<std::string>& picture_words)
    : folder_(settings.folder),
      common_(SHEER_VERSION "\n" + options::join(picture_words, "\n") +
              state_of(settings.flags.render.environment, true) +
              (settings.flags.sequence.views_file.empty() ? "" : state_of(settings.flags.sequence.views_file, true))) {}

std::string Stamper::of_inputs(const Job& job, const std::vector<std::string>& uses) const {
  const fs::path input = job.input;
  std::string text = common_ + fs::absolute(input).lexically_normal().native() + state_of(input, true);
  for (const std::string& file : uses) text += state_of(input.parent_path() / file, true);
  return digest(text);
}

std::string Stamper::of_outputs(const std::vector<std::string>& outputs) const {
  std::string text;
  for (const std::string& output : outputs) text += state_of(folder_ / output, false);
  return digest(text);
}

std::vector<std::string> files_of(const Record& record) {
  std::vector<std::string> files = record.other_outputs;
  files.insert(files.begin(), record.job.output);
  return files;
}

}  // namespace sheer::jobs
