#include "server/access/gate.h"

#include <openssl/crypto.h>
#include <openssl/sha.h>

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "common/encoding.h"
#include "common/files.h"
#include "common/status.h"

namespace physarum::server {

Gate::Digest Gate::DigestOf(std::string_view token) {
  Digest digest;
  SHA256(reinterpret_cast<const unsigned char*>(token.data()), token.size(), digest.data());
  return digest;
}

absl::StatusOr<Gate> Gate::FromTokenFile(const std::string& path) {
  ASSIGN_OR_RETURN(const std::string bytes, ReadFile(path, 1 << 20));
  const absl::StatusOr<std::string> text = DecodeText(bytes);
  if (!text.ok()) return Invalid("{}: {}", path, MessageOf(text.status()));
  Gate gate;
  int line_number = 0;
  for (const absl::string_view line : absl::StrSplit(*text, '\n')) {
    ++line_number;
    const std::vector<std::string> words =
        absl::StrSplit(line, absl::ByAnyChar(" \t\r"), absl::SkipEmpty());
    if (words.empty() || words[0].starts_with('#')) continue;
    if (words.size() != 2 || !std::ranges::all_of(words[1], absl::ascii_isgraph)) {
      return Invalid("{}: line {}: expected a tenant and then a token of plain ASCII", path,
                     line_number);
    }
    if (std::ranges::count(gate.keys_, DigestOf(words[1]), &Key::digest) > 0) {
      return Invalid("{}: line {}: an earlier line has the same token", path, line_number);
    }
    gate.keys_.push_back({words[0], DigestOf(words[1])});
  }
  if (gate.keys_.empty()) return Invalid("{} has no tokens, so nobody could get in", path);
  return gate;
}

absl::StatusOr<std::string> Gate::Identify(std::string_view authorization) const {
  if (keys_.empty()) return kDefaultTenant;
  constexpr std::string_view kScheme = "bearer ";
  if (absl::AsciiStrToLower(std::string(authorization.substr(0, kScheme.size()))) != kScheme) {
    return absl::UnauthenticatedError("this server wants a token; set PHYSARUM_TOKEN");
  }
  const Digest given = DigestOf(authorization.substr(kScheme.size()));
  const Key* match = nullptr;
  for (const Key& key : keys_) {
    if (CRYPTO_memcmp(key.digest.data(), given.data(), given.size()) == 0) match = &key;
  }
  if (match == nullptr) return absl::UnauthenticatedError("the server does not know this token");
  return match->tenant;
}

}  // namespace physarum::server
