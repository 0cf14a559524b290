#include "server/store/codec.h"

#include <zlib.h>

#include <algorithm>
#include <array>

#include "common/status.h"
#include "physarum/store/v1/store.pb.h"

namespace physarum::server {
namespace {

// A status is stored as its place here.
constexpr std::array kStoredStatuses = {core::EvaluationStatus::kOk,
                                        core::EvaluationStatus::kInfeasible,
                                        core::EvaluationStatus::kFailed};

constexpr size_t kChecksumBytes = 4;

std::string Checksum(std::string_view bytes) {
  const uLong crc = crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
  std::string checksum;
  for (size_t i = 0; i < kChecksumBytes; ++i) checksum += static_cast<char>(crc >> (8 * i));
  return checksum;
}

absl::Status DamagedRecord() { return absl::DataLossError("the store is damaged: a bad record"); }

template <typename Message>
absl::Status ParseShared(const std::string& bytes, std::shared_ptr<const Message>& shared) {
  auto message = std::make_shared<Message>();
  if (!message->ParseFromString(bytes)) return DamagedRecord();
  shared = std::move(message);
  return absl::OkStatus();
}

}  // namespace

std::string Encode(const google::protobuf::MessageLite& message) {
  std::string blob = message.SerializeAsString();
  return blob += Checksum(blob);
}

bool HasItsChecksum(std::string_view blob) {
  return blob.size() >= kChecksumBytes &&
         blob.ends_with(Checksum(blob.substr(0, blob.size() - kChecksumBytes)));
}

absl::Status Decode(std::string_view blob, google::protobuf::MessageLite& message) {
  const bool is_whole =
      HasItsChecksum(blob) &&
      message.ParseFromArray(blob.data(), static_cast<int>(blob.size() - kChecksumBytes));
  return is_whole ? absl::OkStatus() : DamagedRecord();
}

std::string EncodeBlock(absl::Span<const Fact> facts) {
  const bool has_keys = std::ranges::any_of(facts, [](const Fact& fact) { return fact.key != 0; });
  const bool has_details =
      std::ranges::any_of(facts, [](const Fact& fact) { return fact.details != nullptr; });
  const bool is_on_demand =
      std::ranges::any_of(facts, [](const Fact& fact) { return fact.results_heard != 0; });
  store::v1::EvaluationBlock block;
  block.set_kind(static_cast<uint32_t>(facts[0].kind));
  if (facts[0].settings) block.set_settings(facts[0].settings->SerializeAsString());
  for (const Fact& fact : facts) {
    const core::Evaluation& evaluation = fact.evaluation;
    if (evaluation.imported) block.add_imported(block.numbers_size());
    if (fact.withdrawn) block.add_withdrawn(block.numbers_size());
    block.add_numbers(evaluation.number);
    block.add_statuses(std::ranges::find(kStoredStatuses, evaluation.status) -
                       kStoredStatuses.begin());
    block.mutable_indices()->Add(evaluation.cell.begin(), evaluation.cell.end());
    block.mutable_outputs()->Add(evaluation.outputs.begin(), evaluation.outputs.end());
    if (evaluation.status == core::EvaluationStatus::kFailed) block.add_errors(evaluation.error);
    if (has_keys) block.add_keys(fact.key);
    if (is_on_demand) block.add_results_heard(fact.results_heard);
    if (has_details) block.add_details(fact.details ? fact.details->SerializeAsString() : "");
  }
  return Encode(block);
}

absl::Status DecodeBlock(std::string_view blob, std::vector<Fact>& facts) {
  store::v1::EvaluationBlock block;
  RETURN_IF_ERROR(Decode(blob, block));
  const int count = block.numbers_size();
  if (count == 0 || block.statuses_size() != count) return DamagedRecord();
  const auto row = [count](const auto& column, int i) {
    const int width = column.size() / count;
    return std::vector(column.begin() + i * width, column.begin() + (i + 1) * width);
  };
  auto error = block.errors().begin();
  for (int i = 0; i < count; ++i) {
    if (block.statuses(i) >= kStoredStatuses.size()) return DamagedRecord();
    const core::EvaluationStatus status = kStoredStatuses[block.statuses(i)];
    const bool has_error =
        status == core::EvaluationStatus::kFailed && error != block.errors().end();
    const auto is_among = [i](const auto& places) {
      return std::ranges::binary_search(places, static_cast<uint32_t>(i));
    };
    Fact& fact = facts.emplace_back(Fact{
        .kind = static_cast<Fact::Kind>(block.kind()),
        .evaluation = {block.numbers(i), row(block.indices(), i), status, row(block.outputs(), i),
                       has_error ? *error++ : "", is_among(block.imported())},
        .key = i < block.keys_size() ? block.keys(i) : 0,
        .withdrawn = is_among(block.withdrawn()),
        .results_heard = i < block.results_heard_size() ? block.results_heard(i) : 0});
    if (i < block.details_size() && !block.details(i).empty()) {
      RETURN_IF_ERROR(ParseShared(block.details(i), fact.details));
    }
    if (block.has_settings()) RETURN_IF_ERROR(ParseShared(block.settings(), fact.settings));
  }
  return absl::OkStatus();
}

std::string EncodeCells(absl::Span<const core::Cell> cells) {
  store::v1::CellList list;
  list.set_count(cells.size());
  for (const core::Cell& cell : cells) list.mutable_indices()->Add(cell.begin(), cell.end());
  return Encode(list);
}

absl::Status DecodeCells(std::string_view blob, std::vector<core::Cell>& cells) {
  store::v1::CellList list;
  RETURN_IF_ERROR(Decode(blob, list));
  for (uint64_t i = 0; i < list.count(); ++i) {
    const uint64_t width = list.indices_size() / list.count();
    cells.emplace_back(list.indices().begin() + i * width,
                       list.indices().begin() + (i + 1) * width);
  }
  return absl::OkStatus();
}

std::string EncodeLease(const StoredLease& lease) {
  store::v1::Lease message;
  message.mutable_cell()->Add(lease.cell.begin(), lease.cell.end());
  message.set_expiry_unix_millis(absl::ToUnixMillis(lease.expiry));
  message.set_request_id(lease.request_id);
  message.set_worker(lease.worker);
  if (lease.start) message.set_start_unix_millis(absl::ToUnixMillis(*lease.start));
  return Encode(message);
}

absl::StatusOr<StoredLease> DecodeLease(uint64_t key, std::string_view blob) {
  store::v1::Lease message;
  RETURN_IF_ERROR(Decode(blob, message));
  StoredLease lease{key,
                    {message.cell().begin(), message.cell().end()},
                    absl::FromUnixMillis(message.expiry_unix_millis()),
                    message.request_id(),
                    message.worker()};
  if (message.has_start_unix_millis()) {
    lease.start = absl::FromUnixMillis(message.start_unix_millis());
  }
  return lease;
}

}  // namespace physarum::server
