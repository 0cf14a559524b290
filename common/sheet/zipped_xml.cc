#include "common/sheet/zipped_xml.h"

#include <expat.h>
#include <zip.h>

#include <vector>

#include "common/status.h"
#include "common/text.h"

namespace physarum {
namespace {

constexpr size_t kChunkBytes = 64 << 10;
constexpr int64_t kLongestToken = 1 << 20;  // A tag, or the text between two.
constexpr int kDeepestXml = 64;

std::string_view WithoutPrefix(std::string_view name) { return name.substr(name.find(':') + 1); }

class XmlParser {
 public:
  explicit XmlParser(const XmlHandlers& handlers) : handlers_(handlers) {
    XML_SetUserData(expat_.get(), this);
    XML_SetElementHandler(expat_.get(), OnOpen, OnClose);
    XML_SetCharacterDataHandler(expat_.get(), OnText);
    // Its entities could swell without bound.
    XML_SetStartDoctypeDeclHandler(
        expat_.get(), [](void* self, const char*, const char*, const char*, int) {
          static_cast<XmlParser*>(self)->Heed(Invalid("its XML has a document type"));
        });
  }

  // An empty chunk ends the document.
  absl::Status Feed(std::string_view chunk) {
    const XML_Status outcome = XML_Parse(expat_.get(), chunk.data(), static_cast<int>(chunk.size()),
                                         static_cast<int>(chunk.empty()));
    RETURN_IF_ERROR(fault_);
    if (outcome != XML_STATUS_OK) {
      return Invalid("its XML is damaged ({})", XML_ErrorString(XML_GetErrorCode(expat_.get())));
    }
    bytes_since_a_tag_ += std::ssize(chunk);
    if (bytes_since_a_tag_ <= kLongestToken) return absl::OkStatus();
    return Invalid("it has a cell or tag of more than {} MiB", kLongestToken >> 20);
  }

 private:
  static void OnOpen(void* parser, const char* name, const char** attributes) {
    XmlParser& self = *static_cast<XmlParser*>(parser);
    if (++self.depth_ > kDeepestXml) self.Heed(Invalid("its XML is nested too deeply"));
    if (self.fault_.ok()) self.Heed(self.handlers_.on_open({WithoutPrefix(name), attributes}));
    self.PassTag();
  }

  static void OnClose(void* parser, const char* name) {
    XmlParser& self = *static_cast<XmlParser*>(parser);
    --self.depth_;
    if (self.fault_.ok() && self.handlers_.on_close) {
      self.Heed(self.handlers_.on_close(WithoutPrefix(name), self.text_));
    }
    self.PassTag();
  }

  static void OnText(void* parser, const char* text, int size) {
    static_cast<XmlParser*>(parser)->text_.append(text, size);
  }

  void PassTag() {
    text_.clear();
    bytes_since_a_tag_ = 0;
  }

  void Heed(const absl::Status& status) {
    fault_.Update(status);
    if (!status.ok()) XML_StopParser(expat_.get(), XML_FALSE);
  }

  const XmlHandlers& handlers_;
  const std::unique_ptr<XML_ParserStruct, decltype(&XML_ParserFree)> expat_{
      XML_ParserCreate(nullptr), XML_ParserFree};
  std::string text_;
  int depth_ = 0;
  int64_t bytes_since_a_tag_ = 0;
  absl::Status fault_;
};

}  // namespace

std::string_view XmlElement::Attribute(std::string_view name) const {
  for (const char** pair = attributes_; *pair != nullptr; pair += 2) {
    if (WithoutPrefix(pair[0]) == name) return pair[1];
  }
  return "";
}

absl::StatusOr<ZippedXml> ZippedXml::Open(std::string_view bytes) {
  zip_source_t* source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
  zip_t* archive = zip_open_from_source(source, ZIP_RDONLY, nullptr);
  if (archive == nullptr) {
    zip_source_free(source);
    return Invalid("it is damaged or cut short");
  }
  ZippedXml opened;
  opened.archive_.reset(archive, zip_discard);
  return opened;
}

bool ZippedXml::Has(const std::string& part) const {
  return zip_name_locate(archive_.get(), part.c_str(), 0) >= 0;
}

absl::Status ZippedXml::Read(const std::string& part, const XmlHandlers& handlers) {
  const std::unique_ptr<zip_file_t, decltype(&zip_fclose)> file(
      zip_fopen(archive_.get(), part.c_str(), 0), zip_fclose);
  if (!file) return Invalid("its part {} is missing or locked", Quote(part));
  XmlParser parser(handlers);
  for (std::vector<char> chunk(kChunkBytes);;) {
    const zip_int64_t size = zip_fread(file.get(), chunk.data(), chunk.size());
    if (size < 0) return Invalid("it is damaged or cut short");
    bytes_unpacked_ += size;
    if (bytes_unpacked_ > kMostBytesUnpacked) {
      return Invalid("it unpacks to more than {} MiB", kMostBytesUnpacked >> 20);
    }
    RETURN_IF_ERROR(parser.Feed({chunk.data(), static_cast<size_t>(size)}));
    if (size == 0) return absl::OkStatus();
  }
}

}  // namespace physarum
