#include "common/encoding.h"

#include <iconv.h>

#include <algorithm>
#include <cstdint>

#include "common/status.h"
#include "common/text.h"

namespace physarum {
namespace {

using std::string_view_literals::operator""sv;

constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";

// Windows-1252 seldom forms a character of UTF-8 by chance, so text with as many of those as stray
// bytes is UTF-8 that was damaged. Read the other way, every accent in it would silently change.
bool IsMostlyUtf8(std::string_view bytes) {
  std::ptrdiff_t balance = 0;
  while (!bytes.empty()) {
    const std::string_view valid = bytes.substr(0, ValidUtf8Prefix(bytes));
    balance += std::ranges::count_if(valid, [](char byte) { return (byte & 0xC0) == 0xC0; });
    if (valid.size() == bytes.size()) break;
    --balance;
    bytes.remove_prefix(valid.size() + 1);
  }
  return balance >= 0;
}

const char* DetectEncoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE") || (bytes.size() > 1 && bytes[1] == 0)) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF") || (bytes.size() > 1 && bytes[0] == 0)) return "UTF-16BE";
  const bool is_utf8 = bytes.starts_with(kByteOrderMark) || IsMostlyUtf8(bytes);
  return is_utf8 ? "UTF-8" : "WINDOWS-1252";
}

}  // namespace

absl::StatusOr<std::string> DecodeText(std::string_view bytes) {
  const char* encoding = DetectEncoding(bytes);
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<intptr_t>(converter) == -1) {
    return Invalid("this system cannot read {}; save the file as UTF-8", encoding);
  }
  std::string text(3 * bytes.size(), '\0');
  char* in = const_cast<char*>(bytes.data());
  char* out = text.data();
  size_t in_left = bytes.size();
  size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  text.resize(text.size() - out_left);
  if (in_left > 0) {
    return Invalid("line {}: this is not valid {} text; save the file as UTF-8",
                   std::ranges::count(text, '\n') + 1, encoding);
  }
  if (text.find('\0') != std::string::npos) return Invalid("this is not a text file");
  while (text.starts_with(kByteOrderMark)) text.erase(0, kByteOrderMark.size());
  return text;
}

}  // namespace physarum
