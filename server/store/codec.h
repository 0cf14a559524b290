#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "google/protobuf/message_lite.h"
#include "server/store/store.h"

// The store's blobs: a message, then its CRC-32, since a database checks only its own structure.
namespace physarum::server {

std::string Encode(const google::protobuf::MessageLite& message);
bool HasItsChecksum(std::string_view blob);
absl::Status Decode(std::string_view blob, google::protobuf::MessageLite& message);

// There must be some, all of one kind.
std::string EncodeBlock(absl::Span<const Fact> facts);
// Appends to `facts`.
absl::Status DecodeBlock(std::string_view blob, std::vector<Fact>& facts);

std::string EncodeCells(absl::Span<const core::Cell> cells);
// Appends to `cells`.
absl::Status DecodeCells(std::string_view blob, std::vector<core::Cell>& cells);

std::string EncodeLease(const StoredLease& lease);
absl::StatusOr<StoredLease> DecodeLease(uint64_t key, std::string_view blob);

}  // namespace physarum::server
