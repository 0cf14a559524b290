#include "common/unicode.h"

#include <utf8proc.h>

#include <algorithm>
#include <cstdlib>

#include "absl/strings/ascii.h"

namespace physarum {
namespace {

const utf8proc_uint8_t* BytesOf(std::string_view text) {
  return reinterpret_cast<const utf8proc_uint8_t*>(text.data());
}

std::string Normalize(std::string_view text, int more_options) {
  if (std::ranges::all_of(text, absl::ascii_isascii)) return std::string(text);
  const auto options =
      static_cast<utf8proc_option_t>(UTF8PROC_STABLE | UTF8PROC_COMPOSE | more_options);
  utf8proc_uint8_t* mapped = nullptr;
  const utf8proc_ssize_t length = utf8proc_map(BytesOf(text), std::ssize(text), &mapped, options);
  std::string result = length < 0 ? std::string(text) : std::string(mapped, mapped + length);
  std::free(mapped);
  return result;
}

}  // namespace

std::string ComposeAccents(std::string_view text) { return Normalize(text, 0); }

std::string FoldCase(std::string_view text) {
  return absl::AsciiStrToLower(Normalize(text, UTF8PROC_CASEFOLD));
}

size_t TakeCharacter(std::string_view& text) {
  utf8proc_int32_t code = 0;
  const utf8proc_ssize_t length = utf8proc_iterate(BytesOf(text), std::ssize(text), &code);
  text.remove_prefix(std::max<utf8proc_ssize_t>(length, 1));
  return length > 1 ? utf8proc_charwidth(code) : 1;
}

}  // namespace physarum
