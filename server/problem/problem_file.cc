#include "server/problem/problem_file.h"

#include <algorithm>
#include <utility>

#include "common/status.h"
#include "common/text.h"
#include "server/problem/collections.h"
#include "server/problem/scalars.h"
#include "server/problem/variable_reader.h"

namespace physarum::server {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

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

absl::Status ReadField(const Node& node, const std::string& field,
                       const FieldDescriptor& descriptor, Message& message);

bool HoldsFormula(const FieldDescriptor& descriptor) {
  static const auto* const let = v1::Problem::descriptor()->FindFieldByName("let")->message_type();
  return descriptor.name() == "formula" || descriptor.containing_type() == let;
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
      return set(&Reflection::SetInt32, ReadSmallInteger(node));
    default:
      ASSIGN_OR_RETURN(std::string text,
                       HoldsFormula(descriptor) ? ReadFormula(node) : ReadText(node));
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
