#include "server/problem/problem_file.h"

#include <algorithm>
#include <functional>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "common/status.h"
#include "common/text.h"
#include "core/problem/field_error.h"
#include "server/problem/scalars.h"

namespace physarum::server {
namespace {

using core::Blame;
using core::InvalidField;
using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

std::string Child(const std::string& field, const std::string& key) {
  return (field.empty() ? "" : field + ".") + Abridge(key, 200);
}

using ItemReader = std::function<absl::Status(const Node& item, const std::string& field)>;

absl::Status ForEachItem(const Node& node, const std::string& field, const ItemReader& read) {
  if (node.kind != Node::Kind::kList && node.kind != Node::Kind::kEmpty) {
    return InvalidField(field, "expected a list");
  }
  for (size_t i = 0; i < node.items.size(); ++i) {
    const std::string item = fmt::format("{}[{}]", field, i);
    RETURN_IF_ERROR(Blame(item, read(*node.items[i], item)));
  }
  return absl::OkStatus();
}

using EntryReader = std::function<absl::Status(const std::string& key, const Node& value,
                                               const std::string& field)>;

absl::Status ForEachEntry(const Node& node, const std::string& field, const EntryReader& read) {
  if (node.kind != Node::Kind::kMap && node.kind != Node::Kind::kEmpty) {
    return InvalidField(field.empty() ? "problem" : field, "expected keys with values");
  }
  for (size_t i = 0; i < node.keys.size(); ++i) {
    const std::string entry = Child(field, node.keys[i]->text);
    RETURN_IF_ERROR(Blame(entry, read(node.keys[i]->text, *node.items[i], entry)));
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

// For a key that is right but at the wrong depth, where it goes. Otherwise null.
const char* HomeOf(const std::string& key, const google::protobuf::Descriptor& found_in) {
  const std::pair<const google::protobuf::Descriptor*, const char*> levels[] = {
      {v1::Problem::descriptor(), "at the top level"},
      {v1::SearchOptions::descriptor(), "under search"},
      {v1::PcaOptions::descriptor(), "under search.pca"}};
  if (std::ranges::none_of(levels, [&](const auto& level) { return level.first == &found_in; })) {
    return nullptr;
  }
  for (const auto& [type, home] : levels) {
    if (type->FindFieldByName(key) || type->FindFieldByCamelcaseName(key)) return home;
  }
  return nullptr;
}

absl::Status ReadData(const Node& node, const std::string& field, google::protobuf::Value& data);

absl::Status ReadTable(const Node& node, const std::string& field,
                       google::protobuf::Struct& table) {
  return ForEachEntry(node, field, [&](const auto& key, const Node& value, const auto& entry) {
    return ReadData(value, entry, (*table.mutable_fields())[key]);
  });
}

absl::Status ReadData(const Node& node, const std::string& field, google::protobuf::Value& data) {
  if (node.kind == Node::Kind::kMap) return ReadTable(node, field, *data.mutable_struct_value());
  if (node.kind == Node::Kind::kList) {
    return ForEachItem(node, field, [list = data.mutable_list_value()](auto& item, auto& name) {
      return ReadData(item, name, *list->add_values());
    });
  }
  if (const absl::StatusOr<bool> flag = ReadFlag(node); flag.ok()) {
    data.set_bool_value(*flag);
    return absl::OkStatus();
  }
  ASSIGN_OR_RETURN(const double number, ReadReal(node));
  data.set_number_value(number);
  return absl::OkStatus();
}

absl::Status ReadValue(const Node& node, v1::Value& value) {
  if (!node.quoted && IsWrittenAsInteger(node)) {
    ASSIGN_OR_RETURN(const int64_t integer, ReadInteger(node));
    value.set_integer(integer);
  } else if (const absl::StatusOr<double> real = ReadReal(node); !node.quoted && real.ok()) {
    value.set_real(*real);
  } else {
    ASSIGN_OR_RETURN(*value.mutable_label(), ReadText(node));
  }
  return absl::OkStatus();
}

absl::Status ReadField(const Node& node, const std::string& field,
                       const FieldDescriptor& descriptor, Message& message);

absl::Status ReadRange(const Node& node, const std::string& field, v1::Variable& variable) {
  if (!node.Find("min") || !node.Find("max")) return Invalid("a range needs both min and max");
  const Node* step = node.Find("step");
  const bool whole = IsWrittenAsInteger(*node.Find("min")) &&
                     IsWrittenAsInteger(*node.Find("max")) && (!step || IsWrittenAsInteger(*step));
  Message& range =
      whole ? static_cast<Message&>(*variable.mutable_integers()) : *variable.mutable_reals();
  for (const char* key : {"min", "max", "step"}) {
    if (!node.Find(key)) continue;
    const FieldDescriptor& descriptor = *range.GetDescriptor()->FindFieldByName(key);
    RETURN_IF_ERROR(Blame(Child(field, key), ReadField(*node.Find(key), field, descriptor, range)));
  }
  if (whole || step) return absl::OkStatus();
  if (variable.reals().min() != variable.reals().max()) {
    return Invalid("a range of decimals needs a step, such as step: 0.01");
  }
  variable.mutable_reals()->set_step(1);
  return absl::OkStatus();
}

// The file gives a variable's kind by its keys, where the message has a oneof.
absl::Status ReadVariable(const Node& node, const std::string& field, v1::Variable& variable) {
  RETURN_IF_ERROR(ForEachEntry(node, field, [&](auto& key, const Node& value, auto& entry) {
    if (key == "name" || key == "count") {
      return ReadField(value, entry, *v1::Variable::descriptor()->FindFieldByName(key), variable);
    }
    if (key == "values") {
      return ForEachItem(value, entry, [list = variable.mutable_values()](auto& item, auto&) {
        return ReadValue(item, *list->add_values());
      });
    }
    if (key == "choices") {
      return ForEachItem(value, entry, [list = variable.mutable_choices()](auto& item, auto&) {
        ASSIGN_OR_RETURN(*list->add_labels(), ReadText(item));
        return absl::OkStatus();
      });
    }
    if (key == "type") {
      variable.mutable_boolean();
      if (value.text == "bool" || value.text == "boolean") return absl::OkStatus();
      return Invalid("the only type is bool; give others by min and max, values, or choices");
    }
    if (key == "min" || key == "max" || key == "step") return absl::OkStatus();
    return UnknownKey(key, value,
                      {"name", "min", "max", "step", "values", "choices", "type", "count"});
  }));
  const bool is_range = node.Find("min") || node.Find("max") || node.Find("step");
  const bool kinds[] = {is_range, node.Find("values") != nullptr, node.Find("choices") != nullptr,
                        node.Find("type") != nullptr};
  if (std::ranges::count(kinds, true) != 1) {
    return Invalid("give exactly one of: min and max, values, choices, or type: bool");
  }
  return is_range ? ReadRange(node, field, variable) : absl::OkStatus();
}

// `minimize` stands for GOAL_MINIMIZE.
absl::StatusOr<int> ReadEnum(const Node& node, const google::protobuf::EnumDescriptor& descriptor) {
  ASSIGN_OR_RETURN(std::string word, ReadText(node));
  word = absl::StrReplaceAll(absl::AsciiStrToLower(word), {{"imise", "imize"}});
  if (word == "min" || word == "max") word += "imize";
  if (word == "true" || word == "false") word = word == "true" ? "on" : "off";
  const size_t prefix = descriptor.value(0)->name().rfind('_') + 1;
  std::vector<std::string> known;
  for (int i = 1; i < descriptor.value_count(); ++i) {
    const std::string name = absl::AsciiStrToLower(descriptor.value(i)->name());
    known.push_back(name.substr(prefix));
    if (word == name || word == known.back()) return descriptor.value(i)->number();
  }
  return Invalid("{} is not one of {}{}", Quote(node.text), ListOf(known), Suggest(word, known));
}

// The file's keys are the message's fields, so that the two cannot drift apart.
absl::Status ReadMessage(const Node& node, const std::string& field, Message& message) {
  if (auto* variable = dynamic_cast<v1::Variable*>(&message)) {
    return ReadVariable(node, field, *variable);
  }
  if (auto* table = dynamic_cast<google::protobuf::Struct*>(&message)) {
    return ReadTable(node, field, *table);
  }
  if (auto* benchmark = dynamic_cast<v1::Benchmark*>(&message);
      benchmark != nullptr && node.kind != Node::Kind::kMap) {
    ASSIGN_OR_RETURN(*benchmark->mutable_name(), ReadText(node));
    return absl::OkStatus();
  }
  const google::protobuf::Descriptor& type = *message.GetDescriptor();
  return ForEachEntry(node, field, [&](const std::string& key, const Node& value, auto& entry) {
    std::vector<std::string> known;
    for (int i = 0; i < type.field_count(); ++i) {
      const FieldDescriptor& descriptor = *type.field(i);
      if (key == descriptor.name() || key == descriptor.json_name()) {
        return ReadField(value, entry, descriptor, message);
      }
      known.emplace_back(descriptor.name());
    }
    if (const char* home = HomeOf(key, type)) return Invalid("this key belongs {}", home);
    return UnknownKey(key, value, known);
  });
}

absl::Status ReadField(const Node& node, const std::string& field,
                       const FieldDescriptor& descriptor, Message& message) {
  const google::protobuf::Reflection& reflection = *message.GetReflection();
  if (descriptor.is_map()) {
    return ForEachEntry(node, field, [&](const std::string& key, const Node& value, auto& name) {
      Message& entry = *reflection.AddMessage(&message, &descriptor);
      entry.GetReflection()->SetString(&entry, descriptor.message_type()->map_key(), key);
      return ReadField(value, name, *descriptor.message_type()->map_value(), entry);
    });
  }
  if (descriptor.is_repeated()) {
    return ForEachItem(node, field, [&](const Node& item, const std::string& name) {
      if (descriptor.cpp_type() == FieldDescriptor::CPPTYPE_DOUBLE) {
        ASSIGN_OR_RETURN(const double number, ReadReal(item));
        reflection.AddDouble(&message, &descriptor, number);
        return absl::OkStatus();
      }
      return ReadMessage(item, name, *reflection.AddMessage(&message, &descriptor));
    });
  }
  const auto set = [&](auto setter, const auto& value) {
    if (value.ok()) (reflection.*setter)(&message, &descriptor, *value);
    return value.status();
  };
  using google::protobuf::Reflection;
  switch (descriptor.cpp_type()) {
    case FieldDescriptor::CPPTYPE_MESSAGE:
      return ReadMessage(node, field, *reflection.MutableMessage(&message, &descriptor));
    case FieldDescriptor::CPPTYPE_BOOL:
      return set(&Reflection::SetBool, ReadFlag(node));
    case FieldDescriptor::CPPTYPE_DOUBLE:
      return set(&Reflection::SetDouble, ReadReal(node));
    case FieldDescriptor::CPPTYPE_ENUM:
      return set(&Reflection::SetEnumValue, ReadEnum(node, *descriptor.enum_type()));
    case FieldDescriptor::CPPTYPE_UINT64:
      return set(&Reflection::SetUInt64, ReadUnsigned(node));
    case FieldDescriptor::CPPTYPE_INT64:
      return set(&Reflection::SetInt64, ReadInteger(node));
    case FieldDescriptor::CPPTYPE_INT32:
      if (!std::in_range<int32_t>(ReadInteger(node).value_or(0))) {
        return Invalid("{} is far beyond the limit", node.text);
      }
      return set(&Reflection::SetInt32, ReadInteger(node));
    default:
      ASSIGN_OR_RETURN(std::string text, ReadText(node));
      reflection.SetString(&message, &descriptor, std::move(text));
      return absl::OkStatus();
  }
}

}  // namespace

absl::StatusOr<v1::Problem> ReadProblem(const Node& document) {
  v1::Problem problem;
  RETURN_IF_ERROR(ReadMessage(document, "", problem));
  return problem;
}

}  // namespace physarum::server
