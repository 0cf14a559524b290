#include "client/cli/evaluators/deck/log_decoder.h"

#include <cstdint>

namespace physarum::cli {
namespace {

constexpr size_t kBytesThatTellUnits = 4;

void AppendAsUtf8(unsigned unit, std::string& text) {
  const auto add = [&](unsigned byte) { text += static_cast<char>(byte); };
  if (unit < 0x80) return add(unit);
  if (unit >= 0xD800 && unit < 0xE000) return add('?');  // Half of an emoji, or the like.
  if (unit >= 0x800) add(0xE0 | unit >> 12);
  add(unit < 0x800 ? 0xC0 | unit >> 6 : 0x80 | (unit >> 6 & 0x3F));
  add(0x80 | (unit & 0x3F));
}

}  // namespace

void LogDecoder::Decode(std::string_view bytes, bool is_last, std::string& text) {
  if (units_ == Units::kBytes) return AppendLines(bytes, text);
  waiting_ += bytes;
  if (!units_ && waiting_.size() < kBytesThatTellUnits && !is_last) return;
  if (!units_) DetectUnits();
  AppendLines(units_ == Units::kBytes ? waiting_ : TakeWideCharacters(), text);
}

void LogDecoder::DetectUnits() {
  const auto take_mark = [this](std::string_view mark) {
    const bool is_there = waiting_.starts_with(mark);
    if (is_there) waiting_.erase(0, mark.size());
    return is_there;
  };
  std::string shape = waiting_.substr(0, kBytesThatTellUnits);
  for (char& byte : shape) byte = byte == 0 ? '0' : 'x';
  if (take_mark("\xFF\xFE") || shape == "x0x0") {
    units_ = Units::kLittleEndian;
  } else if (take_mark("\xFE\xFF") || shape == "0x0x") {
    units_ = Units::kBigEndian;
  } else {
    take_mark("\xEF\xBB\xBF");
    units_ = Units::kBytes;
  }
}

std::string LogDecoder::TakeWideCharacters() {
  const size_t high = units_ == Units::kLittleEndian ? 1 : 0;
  const auto byte = [this](size_t place) { return static_cast<uint8_t>(waiting_[place]); };
  std::string text;
  size_t taken = 0;
  for (; taken + 2 <= waiting_.size(); taken += 2) {
    AppendAsUtf8(byte(taken + high) << 8 | byte(taken + 1 - high), text);
  }
  waiting_.erase(0, taken);
  return text;
}

void LogDecoder::AppendLines(std::string_view bytes, std::string& text) {
  while (!bytes.empty()) {
    if (follows_return_ && bytes.starts_with('\n')) bytes.remove_prefix(1);
    const size_t end = bytes.find('\r');
    text += bytes.substr(0, end);
    follows_return_ = end != std::string::npos;
    if (!follows_return_) return;
    text += '\n';
    bytes.remove_prefix(end + 1);
  }
}

}  // namespace physarum::cli
