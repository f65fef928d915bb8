#include "apps/jobs/batch/record.h"

#include <rapidjson/document.h>

#include <algorithm>
#include <cmath>

#include "formats/json/writer.h"

namespace sheer::jobs {
namespace {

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
  if (!record.source.empty()) json.field("source", record.source);
  if (!record.lookups.empty()) json.field("lookups", record.lookups);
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
  record.source = text_of(member(json, "source"));
  if (const auto& lookups = member(json, "lookups"); lookups.IsArray()) {
    for (const rapidjson::Value& lookup : lookups.GetArray()) {
      if (const auto texts = texts_of(lookup); texts.size() == 3)
        record.lookups.push_back({texts[0], texts[1], texts[2]});
    }
  }
  record.stamp = text_of(member(json, "stamp"));
  return record;
}

std::vector<std::string> files_of(const Record& record) {
  std::vector<std::string> files = record.other_outputs;
  files.insert(files.begin(), record.job.output);
  return files;
}

}  // namespace sheer::jobs
