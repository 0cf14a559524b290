#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace physarum::cli {

// Makes a log plain as it streams past: with no byte-order mark, every line ending as \n, and
// UTF-16, which LTspice and PowerShell write, as UTF-8. All other bytes stay, and none is refused.
class LogDecoder {
 public:
  // Appends to `text`. A few bytes may wait for the next call, unless this `is_last`.
  void Decode(std::string_view bytes, bool is_last, std::string& text);

 private:
  enum class Units { kBytes, kLittleEndian, kBigEndian };

  void DetectUnits();
  std::string TakeWideCharacters();
  void AppendLines(std::string_view bytes, std::string& text);

  std::optional<Units> units_;
  std::string waiting_;
  bool follows_return_ = false;
};

}  // namespace physarum::cli
