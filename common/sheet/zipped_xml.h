#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

struct zip;

namespace physarum {

// An element that has just opened or closed. Names are without their namespace prefixes.
class XmlElement {
 public:
  XmlElement(std::string_view name, const char** attributes)
      : name_(name), attributes_(attributes) {}

  std::string_view name() const { return name_; }
  std::string_view Attribute(std::string_view name) const;  // "" if it has none.

 private:
  std::string_view name_;
  const char** attributes_;
};

struct XmlHandlers {
  std::function<absl::Status(const XmlElement&)> on_open;
  // Optional. `text` is all since the last tag.
  std::function<absl::Status(std::string_view name, std::string_view text)> on_close;
};

// The XML parts of a ZIP archive. They are streamed, so memory stays small however far they unpack.
class ZippedXml {
 public:
  static constexpr size_t kMostBytesUnpacked = size_t{256} << 20;  // By all calls of Read.

  // `bytes` must outlive it.
  static absl::StatusOr<ZippedXml> Open(std::string_view bytes);

  bool Has(const std::string& part) const;

  // Stops at a handler's first error.
  absl::Status Read(const std::string& part, const XmlHandlers& handlers);

 private:
  ZippedXml() = default;

  std::shared_ptr<zip> archive_;
  size_t bytes_unpacked_ = 0;
};

}  // namespace physarum
