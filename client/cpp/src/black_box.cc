#include "physarum/black_box.h"

#include <fmt/core.h>

#include <algorithm>

#include "common/text.h"

namespace physarum {
namespace {

std::string ItemName(const std::string& name, size_t place) {
  return fmt::format("{}_{}", name, place + 1);
}

// The first is read even if it is not there, which is then the candidate's mistake.
template <typename Item, typename Read>
std::vector<Item> ReadItems(const Candidate& candidate, const std::string& name, Read read) {
  std::vector<Item> items;
  do {
    items.push_back((candidate.*read)(ItemName(name, items.size())));
  } while (candidate.message().variables().count(ItemName(name, items.size())) > 0);
  if (!candidate.IsActive(ItemName(name, 0))) items.clear();
  return items;
}

}  // namespace

const v1::Value& Candidate::Find(const std::string& name, const char* wanted,
                                 std::initializer_list<v1::Value::KindCase> kinds) const {
  const auto found = message_.variables().find(name);
  const bool exists = found != message_.variables().end();
  if (exists && std::ranges::count(kinds, found->second.kind_case()) > 0) return found->second;
  if (mistake_.empty() && exists) {
    mistake_ = fmt::format("the variable {} is not {}", Quote(name), wanted);
  } else if (mistake_.empty()) {
    std::vector<std::string> names;
    for (const auto& [known, value] : message_.variables()) names.push_back(known);
    mistake_ = fmt::format("there is no variable {}{}", Quote(name), Suggest(name, names));
    if (!mistake_.ends_with('?')) mistake_ += "; if it has a condition, ask IsActive first";
  }
  return v1::Value::default_instance();
}

double Candidate::Number(const std::string& name) const {
  const v1::Value& value =
      Find(name, "a number", {v1::Value::kInteger, v1::Value::kReal, v1::Value::kFlag});
  if (value.has_flag()) return value.flag() ? 1 : 0;
  return value.has_integer() ? static_cast<double>(value.integer()) : value.real();
}

int64_t Candidate::Integer(const std::string& name) const {
  return Find(name, "an integer", {v1::Value::kInteger}).integer();
}

const std::string& Candidate::Label(const std::string& name) const {
  return Find(name, "a label", {v1::Value::kLabel}).label();
}

bool Candidate::Flag(const std::string& name) const {
  return Find(name, "a boolean", {v1::Value::kFlag}).flag();
}

bool Candidate::IsActive(const std::string& name) const {
  return message_.variables().count(name) + message_.variables().count(ItemName(name, 0)) > 0;
}

std::vector<double> Candidate::Numbers(const std::string& name) const {
  return ReadItems<double>(*this, name, &Candidate::Number);
}

std::vector<int64_t> Candidate::Integers(const std::string& name) const {
  return ReadItems<int64_t>(*this, name, &Candidate::Integer);
}

std::vector<std::string> Candidate::Labels(const std::string& name) const {
  return ReadItems<std::string>(*this, name, &Candidate::Label);
}

Answer Answer::Infeasible() {
  Answer answer;
  answer.infeasible = true;
  return answer;
}

Answer Answer::Failure(std::string why) {
  Answer answer;
  answer.error = why.empty() ? "the evaluation failed" : std::move(why);
  return answer;
}

}  // namespace physarum
