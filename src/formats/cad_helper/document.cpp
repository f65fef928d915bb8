#include "formats/cad_helper/document.h"

#include <sys/mman.h>
#include <sys/resource.h>
#include <IGESCAFControl_Reader.hxx>
#include <Interface_Check.hxx>
#include <Interface_InterfaceModel.hxx>
#include <STEPCAFControl_Reader.hxx>
#include <XCAFApp_Application.hxx>
#include <cstring>

#include "base/fail.h"
#include "base/text.h"
#include "formats/models/input.h"
#include "formats/os/descriptor.h"
#include "formats/text/utf8.h"

namespace sheer::cad_helper {
namespace {

/// Open CASCADE would draw what it has of a file that is cut short.
void check_step_is_whole(std::string_view text) {
  if (text.find("ISO-10303-21") == std::string_view::npos) fail("it is not STEP: it does not begin with ISO-10303-21");
  if (text.rfind("END-ISO-10303-21") == std::string_view::npos)
    fail("the file is cut short: END-ISO-10303-21 is missing");
}

/// Each line of IGES has the letter of its section in column 73. The last section is T, which is one line.
void check_iges_is_whole(std::string_view text) {
  const std::size_t last = text.rfind('T');
  const bool has_start = text.substr(0, 256).find_first_of("SG", 72) != std::string_view::npos;
  if (!has_start) fail("it is not IGES: it has no start section");
  std::string_view number = last == std::string_view::npos ? "" : text.substr(last + 1, 7);
  if (double line = 0; !models::take_number(number, line) || text.size() - last > 1024)
    fail("the file is cut short, or not IGES: its terminate section is missing");
}

/// Has `reader` parse `content`, by way of a file in memory, since it takes only a path.
template <class Reader>
void parse(Reader& reader, std::string content) {
  const os::Descriptor file(memfd_create("model", 0));
  if (!file.write(content)) fail("cannot hand the file to Open CASCADE: {}", std::strerror(errno));
  std::string().swap(content);
  if (reader.ReadFile(fmt::format("/proc/self/fd/{}", file.number()).c_str()) != IFSelect_RetDone)
    fail("the file is damaged: Open CASCADE cannot parse it");
  const rlimit none{0, 0};
  if (setrlimit(RLIMIT_NOFILE, &none) != 0) fail("cannot keep Open CASCADE from other files: {}", std::strerror(errno));
}

/// Open CASCADE skips what it cannot parse, and goes on.
void warn_of_faults(const Interface_InterfaceModel& model, std::vector<std::string>& warnings) {
  const opencascade::handle<Interface_Check>& check = model.GlobalCheck();
  if (check->HasFailed())
    warnings.push_back(fmt::format("the file is damaged, so parts may be missing: {:.150}", one_line(check->CFail(1))));
}

}  // namespace

Document read_document(ModelFormat format, std::string content, std::vector<std::string>& warnings) {
  content = to_utf8(as_bytes(content));
  Document document;
  XCAFApp_Application::GetApplication()->NewDocument("XCAF", document);
  // The readers are never freed: for a large file that takes long, and the program is about to end.
  if (format == ModelFormat::iges) {
    check_iges_is_whole(content);
    static auto& reader = *new IGESCAFControl_Reader;
    reader.SetReadVisible(true);
    parse(reader, std::move(content));
    warn_of_faults(*reader.Model(), warnings);
    reader.Transfer(document);
    return document;
  }
  check_step_is_whole(content);
  static auto& reader = *new STEPCAFControl_Reader;
  reader.SetGDTMode(false);
  reader.SetPropsMode(false);
  reader.SetMatMode(false);
  reader.SetViewMode(false);
  parse(reader, std::move(content));
  warn_of_faults(*reader.Reader().Model(), warnings);
  reader.Transfer(document);
  if (const auto others = reader.ExternFiles().Extent(); others > 0)
    warnings.push_back(
        fmt::format("parts that lie in other files are not read, and it names {}: export it as one file", others));
  return document;
}

}  // namespace sheer::cad_helper
