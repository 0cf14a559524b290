#include "server/problem/collections.h"

#include "common/status.h"
#include "common/text.h"
#include "core/problem/field_error.h"

namespace physarum::server {

std::string ChildField(const std::string& field, const std::string& key) {
  return (field.empty() ? "" : field + ".") + Abridge(key, 200);
}

absl::Status ForEachItem(const Node& node, const std::string& field, const ItemReader& read) {
  if (node.kind != Node::Kind::kList && node.kind != Node::Kind::kEmpty) {
    return core::InvalidField(field, "expected a list");
  }
  for (size_t i = 0; i < node.items.size(); ++i) {
    const std::string item = fmt::format("{}[{}]", field, i);
    RETURN_IF_ERROR(core::Blame(item, read(*node.items[i], item)));
  }
  return absl::OkStatus();
}

absl::Status ForEachEntry(const Node& node, const std::string& field, const EntryReader& read) {
  if (node.kind != Node::Kind::kMap && node.kind != Node::Kind::kEmpty) {
    return core::InvalidField(field.empty() ? "problem" : field, "expected keys with values");
  }
  for (size_t i = 0; i < node.keys.size(); ++i) {
    const std::string entry = ChildField(field, node.keys[i]->text);
    RETURN_IF_ERROR(core::Blame(entry, read(node.keys[i]->text, *node.items[i], entry)));
  }
  return absl::OkStatus();
}

absl::Status UnknownKey(const std::string& key, const Node& value,
                        const std::vector<std::string>& known) {
  std::string advice = Suggest(key, known);
  if (advice.empty() && value.kind == Node::Kind::kEmpty) {
    advice = "; inside { }, a comma ends a value: quote formulas, and write 0.5 rather than 0,5";
  }
  if (advice.empty()) advice = "; the keys here are " + ListOf(known);
  return Invalid("unknown key {}{}", Quote(key), advice);
}

}  // namespace physarum::server
