#include "client/cpp/src/details.h"

#include <fmt/core.h>

#include <cmath>
#include <map>

#include "absl/strings/str_join.h"
#include "absl/time/time.h"
#include "common/columns.h"
#include "common/text.h"
#include "physarum/results.h"

namespace physarum {
namespace {

using Members = std::vector<std::string>;

void Put(Members& members, const std::string& name, const std::string& json) {
  members.push_back(JsonString(name) + ": " + json);
}

std::string JsonObject(const Members& members) { return "{" + absl::StrJoin(members, ", ") + "}"; }
std::string JsonArray(const Members& items) { return "[" + absl::StrJoin(items, ", ") + "]"; }

std::string TimeText(const google::protobuf::Timestamp& time) {
  return absl::FormatTime("%Y-%m-%dT%H:%M:%E3SZ",
                          absl::FromUnixSeconds(time.seconds()) + absl::Nanoseconds(time.nanos()),
                          absl::UTCTimeZone());
}

v1::Value LabelValue(const std::string& text) {
  v1::Value value;
  if (!text.empty()) value.set_label(text);
  return value;
}

v1::Value SecondsOf(const v1::Attempt& attempt) {
  v1::Value value;
  if (attempt.has_seconds()) value.set_real(std::round(attempt.seconds() * 1e6) / 1e6);
  return value;
}

v1::Value StartOf(const v1::Attempt& attempt) {
  return LabelValue(attempt.has_start_time() ? TimeText(attempt.start_time()) : "");
}

std::string JsonAttempt(const v1::Attempt& attempt) {
  Members members;
  Put(members, "worker", JsonValue(LabelValue(attempt.worker())));
  Put(members, "started", JsonValue(StartOf(attempt)));
  Put(members, "seconds", JsonValue(SecondsOf(attempt)));
  Put(members, "error", JsonValue(LabelValue(attempt.error())));
  return JsonObject(members);
}

std::string JsonRevision(const v1::Columns& columns, const v1::Revision& revision) {
  const v1::Evaluation& earlier = revision.earlier();
  const std::vector<std::string> names = AllNames(columns);
  const std::vector<v1::Value> values = ValuesOf(earlier);
  Members was;
  for (size_t i = 0; i < values.size(); ++i) Put(was, names[i], JsonValue(values[i]));
  Members members;
  Put(members, "was", JsonObject(was));
  Put(members, "status", JsonString(StatusWord(earlier)));
  Put(members, "replaced", JsonString(TimeText(revision.time())));
  Put(members, "by", JsonValue(LabelValue(revision.author())));
  Put(members, "reason", JsonValue(LabelValue(revision.reason())));
  return JsonObject(members);
}

}  // namespace

void DetailColumns::Notice(const v1::Evaluation& evaluation) {
  for (const auto& [name, value] : evaluation.details().extras()) extras_.insert(name);
}

std::vector<std::string> DetailColumns::Names(std::vector<std::string> taken) const {
  std::vector<std::string> names = {"error", "attempts", "worker", "started", "seconds"};
  names.insert(names.end(), extras_.begin(), extras_.end());
  for (std::string& name : names) taken.push_back(name = NameBeside(taken, name));
  return names;
}

std::vector<v1::Value> DetailColumns::Values(const v1::Evaluation& evaluation) const {
  const v1::EvaluationDetails& details = evaluation.details();
  const v1::Attempt& last =
      details.attempts().empty() ? v1::Attempt::default_instance() : *details.attempts().rbegin();
  v1::Value attempts;
  if (!details.attempts().empty()) attempts.set_integer(details.attempts_size());
  std::vector<v1::Value> values = {LabelValue(evaluation.error()), attempts,
                                   LabelValue(last.worker()), StartOf(last), SecondsOf(last)};
  for (const std::string& name : extras_) {
    const auto extra = details.extras().find(name);
    values.push_back(extra == details.extras().end() ? v1::Value() : extra->second);
  }
  return values;
}

std::string JsonDetails(const v1::Columns& columns, const v1::Evaluation& evaluation) {
  const v1::EvaluationDetails& details = evaluation.details();
  Members members;
  Put(members, "number", std::to_string(evaluation.number()));
  Put(members, "id", JsonString(details.candidate_id()));
  const DetailColumns story;
  const std::vector<std::string> names = story.Names({});
  const std::vector<v1::Value> values = story.Values(evaluation);
  for (size_t i = 0; i < names.size(); ++i) Put(members, names[i], JsonValue(values[i]));

  Members extras;
  for (const auto& [name, value] :
       std::map<std::string, v1::Value>(details.extras().begin(), details.extras().end())) {
    Put(extras, name, JsonValue(value));
  }
  Put(members, "extras", JsonObject(extras));

  // The rest are left out where there is nothing to say, which is nearly everywhere.
  const auto put_list = [&](const char* name, const auto& items, int count, auto spell) {
    Members list;
    for (int i = 0; i < count; ++i) list.push_back(spell(items[i]));
    if (count > 0) Put(members, name, JsonArray(list));
  };
  put_list("dropped_extras", details.dropped_extras(), details.dropped_extras_size(), JsonString);
  put_list("earlier_attempts", details.attempts(), details.attempts_size() - 1, JsonAttempt);
  put_list("revisions", details.revisions(), details.revisions_size(),
           [&](const v1::Revision& revision) { return JsonRevision(columns, revision); });
  Members proposed;
  for (int i = 0; i < details.proposed_variables_size(); ++i) {
    Put(proposed, columns.variables(i), JsonValue(details.proposed_variables(i)));
  }
  if (!proposed.empty()) Put(members, "proposed", JsonObject(proposed));
  return JsonObject(members);
}

}  // namespace physarum
