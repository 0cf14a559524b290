#include "server/store/postgres/connection.h"

#include <endian.h>
#include <libpq-fe.h>
#include <poll.h>

#include <algorithm>
#include <array>
#include <utility>

#include "absl/strings/ascii.h"
#include "common/status.h"

namespace physarum::server {
namespace {

constexpr Oid kByteaType = 17;
constexpr Oid kBigintType = 20;
constexpr int kBinary = 1;
constexpr int kLongestSilenceSeconds = 30;
constexpr size_t kMostQueuedBytes = 4 << 20;
constexpr size_t kBytesOfAStatement = 64;

std::string OneLine(const char* text) {
  std::string line = text != nullptr ? text : "";
  std::ranges::replace_if(line, absl::ascii_isspace, ' ');
  absl::RemoveExtraAsciiWhitespace(&line);
  return line;
}

std::string FieldOf(const PGresult& result, int field) {
  return OneLine(PQresultErrorField(&result, field));
}

std::string NumberPlaceholders(std::string_view sql) {
  std::string numbered;
  int count = 0;
  for (const char letter : sql) {
    numbered += letter == '?' ? fmt::format("${}", ++count) : std::string(1, letter);
  }
  return numbered;
}

// A commit whose wait for replicas is cancelled still answers with success, after a warning.
void NoteDoubt(void* doubt, const PGresult* notice) {
  if (FieldOf(*notice, PG_DIAG_SEVERITY_NONLOCALIZED) != "WARNING") return;
  if (FieldOf(*notice, PG_DIAG_SOURCE_FUNCTION) == "SyncRepWaitForLSN") {
    *static_cast<std::string*>(doubt) = FieldOf(*notice, PG_DIAG_MESSAGE_PRIMARY);
  }
}

class PostgresRow final : public Database::Row {
 public:
  PostgresRow(const PGresult& result, int row) : result_(result), row_(row) {}

  // Big-endian, of any width. Only a bigint is ever negative here.
  int64_t Integer(int column) const override {
    uint64_t value = 0;
    for (const char byte : Bytes(column)) value = value << 8 | static_cast<unsigned char>(byte);
    return static_cast<int64_t>(value);
  }

  std::string_view Bytes(int column) const override {
    return {PQgetvalue(&result_, row_, column),
            static_cast<size_t>(PQgetlength(&result_, row_, column))};
  }

 private:
  const PGresult& result_;
  int row_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<PostgresConnection>> PostgresConnection::Open(
    const PostgresAddress& address) {
  // The URL comes last, so its own options win.
  const auto settings = std::to_array<std::pair<const char*, const char*>>({
      {"fallback_application_name", "physarumd"},
      {"target_session_attrs", "read-write"},
      {"connect_timeout", "4"},
      {"keepalives_idle", "2"},
      {"keepalives_interval", "1"},
      {"tcp_user_timeout", "5000"},
      {"dbname", address.secret_url().c_str()},
      {nullptr, nullptr},
  });
  std::vector<const char*> keys;
  std::vector<const char*> values;
  for (const auto& [key, value] : settings) {
    keys.push_back(key);
    values.push_back(value);
  }
  PGconn* handle = PQconnectdbParams(keys.data(), values.data(), /*expand_dbname=*/1);
  std::unique_ptr<PostgresConnection> connection(new PostgresConnection(handle));
  if (PQstatus(handle) != CONNECTION_OK || PQsetnonblocking(handle, 1) != 0 ||
      PQenterPipelineMode(handle) != 1) {
    return absl::UnavailableError(OneLine(PQerrorMessage(handle)));
  }
  PQsetNoticeReceiver(handle, NoteDoubt, &connection->doubt_);
  return connection;
}

PostgresConnection::~PostgresConnection() { PQfinish(handle_); }

absl::Status PostgresConnection::Send(std::string_view sql, Database::Parameters parameters) {
  RETURN_IF_ERROR(loss_);
  if (queued_bytes_ > kMostQueuedBytes) RETURN_IF_ERROR(Finish());
  const int count = static_cast<int>(parameters.size());
  std::vector<uint64_t> integers(count);
  std::vector<Oid> types;
  std::vector<const char*> values;
  std::vector<int> lengths;
  for (const Database::Parameter& parameter : parameters) {
    std::string_view bytes;
    if (const auto* integer = std::get_if<int64_t>(&parameter)) {
      const uint64_t& sent = integers[values.size()] = htobe64(*integer);
      bytes = {reinterpret_cast<const char*>(&sent), sizeof(sent)};
    } else {
      const auto* text = std::get_if<std::string_view>(&parameter);
      bytes = text != nullptr ? *text : std::get<Database::Blob>(parameter).bytes;
    }
    types.push_back(std::holds_alternative<int64_t>(parameter) ? kBigintType : kByteaType);
    values.push_back(bytes.empty() ? "" : bytes.data());
    lengths.push_back(static_cast<int>(bytes.size()));
    queued_bytes_ += bytes.size();
  }
  auto statement = statements_.find(sql);
  if (statement == statements_.end()) {
    statement = statements_.emplace(sql, fmt::format("physarum_{}", ++statements_named_)).first;
    queued_.push_back(statement);
    if (PQsendPrepare(handle_, statement->second.c_str(), NumberPlaceholders(sql).c_str(), count,
                      types.data()) != 1) {
      return Drop(PQerrorMessage(handle_));
    }
  }
  queued_.push_back(statements_.end());
  queued_bytes_ += kBytesOfAStatement;
  const std::vector<int> formats(count, kBinary);
  const int sent = PQsendQueryPrepared(handle_, statement->second.c_str(), count, values.data(),
                                       lengths.data(), formats.data(), kBinary);
  return sent == 1 ? absl::OkStatus() : Drop(PQerrorMessage(handle_));
}

absl::Status PostgresConnection::Finish(const Database::RowReader& read) {
  RETURN_IF_ERROR(loss_);
  const Clock::time_point start = Clock::now();
  if (PQpipelineSync(handle_) != 1) return Drop(PQerrorMessage(handle_));
  queued_bytes_ = 0;
  absl::Status status;
  Result last(nullptr, PQclear);
  for (const Statements::iterator prepared : std::exchange(queued_, {})) {
    ASSIGN_OR_RETURN(last, NextResult());
    if (!last) return Drop(PQerrorMessage(handle_));
    if (status.ok()) status = Check(*last);
    if (!status.ok() && prepared != statements_.end()) statements_.erase(prepared);
    RETURN_IF_ERROR(NextResult().status());  // Null ends each statement's results.
  }
  ASSIGN_OR_RETURN(const Result end, NextResult());
  if (PQresultStatus(end.get()) != PGRES_PIPELINE_SYNC) return Drop(PQerrorMessage(handle_));
  if (!doubt_.empty()) return Drop(doubt_);
  last_open_ = start;
  for (int row = 0; status.ok() && read && row < PQntuples(last.get()); ++row) {
    ASSIGN_OR_RETURN(const bool wants_more, read(PostgresRow(*last, row)));
    if (!wants_more) break;
  }
  return status;
}

void PostgresConnection::RollBack() {
  Finish().IgnoreError();  // An error in what is queued would have the next statement skipped.
  if (!loss_.ok() || PQtransactionStatus(handle_) == PQTRANS_IDLE) return;
  absl::Status status = Send("ROLLBACK");
  if (status.ok()) status = Finish();
  if (!status.ok() && loss_.ok()) Drop(MessageOf(status)).IgnoreError();
}

bool PostgresConnection::WasOpenWithin(absl::Duration time) const {
  return last_open_.load() > Clock::now() - absl::ToChronoNanoseconds(time);
}

absl::StatusOr<PostgresConnection::Result> PostgresConnection::NextResult() {
  RETURN_IF_ERROR(loss_);
  while (PQisBusy(handle_) == 1) {
    const int unsent = PQflush(handle_);
    if (unsent < 0) return Drop(PQerrorMessage(handle_));
    if (PQisBusy(handle_) == 0) break;  // Flushing reads too.
    pollfd socket{PQsocket(handle_), static_cast<int16_t>(unsent > 0 ? POLLIN | POLLOUT : POLLIN)};
    if (poll(&socket, 1, 1000 * kLongestSilenceSeconds) == 0) {
      return Drop(fmt::format("no answer in {} s", kLongestSilenceSeconds));
    }
    if (PQconsumeInput(handle_) != 1) return Drop(PQerrorMessage(handle_));
  }
  return Result(PQgetResult(handle_), PQclear);
}

absl::Status PostgresConnection::Check(const PGresult& result) {
  const ExecStatusType outcome = PQresultStatus(&result);
  if (outcome == PGRES_COMMAND_OK || outcome == PGRES_TUPLES_OK) return absl::OkStatus();
  const std::string state = FieldOf(result, PG_DIAG_SQLSTATE);
  const std::string cause = FieldOf(result, PG_DIAG_MESSAGE_PRIMARY);
  // Only an ERROR from the server itself says for certain that nothing was committed.
  if (FieldOf(result, PG_DIAG_SEVERITY_NONLOCALIZED) != "ERROR" || state.starts_with("08")) {
    return Drop(cause.empty() ? PQresultErrorMessage(&result) : cause);
  }
  if (state == "25006") return Drop(cause);  // It has become read-only: another may be the primary.
  if (state == "22012") return Drop("another server has taken the lead");  // See kFence.
  if (state == "XX001" || state == "XX002") {
    return Error(absl::StatusCode::kDataLoss, "the store is damaged: {}", cause);
  }
  return Error(absl::StatusCode::kResourceExhausted, "the store cannot be used: {}", cause);
}

absl::Status PostgresConnection::Drop(const std::string& cause) {
  loss_ = Error(absl::StatusCode::kUnavailable, "lost the database: {}", OneLine(cause.c_str()));
  last_open_ = Clock::time_point::min();
  PQfinish(std::exchange(handle_, nullptr));
  return loss_;
}

}  // namespace physarum::server
