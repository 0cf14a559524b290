#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace physarum::server {

// The one place where tokens are checked. It keeps only their digests, and no error of its repeats
// any part of the file or of a call. Immutable.
class Gate {
 public:
  // The owner of every job on a server that has no tokens.
  static constexpr char kDefaultTenant[] = "default";

  // Lets everyone in.
  Gate() = default;

  // The file has lines of `tenant token`. Blank lines and those that start with # are skipped.
  static absl::StatusOr<Gate> FromTokenFile(const std::string& path);

  // The caller's tenant, or UNAUTHENTICATED. The time it takes says nothing of any token.
  absl::StatusOr<std::string> Identify(std::string_view authorization) const;

 private:
  using Digest = std::array<unsigned char, 32>;

  struct Key {
    std::string tenant;
    Digest digest;
  };

  static Digest DigestOf(std::string_view token);

  std::vector<Key> keys_;
};

}  // namespace physarum::server
