#include "client/cli/output/problem_text.h"

#include <algorithm>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "common/text.h"
#include "physarum/results.h"

namespace physarum::cli {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;
using Parts = std::vector<std::string>;

std::string FlowMap(const Parts& entries) { return "{" + absl::StrJoin(entries, ", ") + "}"; }

template <typename Items, typename Spell>
Parts SpellEach(const Items& items, Spell spell) {
  Parts parts(items.size());
  std::ranges::transform(items, parts.begin(), spell);
  return parts;
}

std::string FlowList(const Parts& items) { return "[" + absl::StrJoin(items, ", ") + "]"; }

// With a decimal point, by which the reader tells a real from an integer.
std::string SpellReal(double number) {
  std::string text = FormatNumber(number);
  if (text.find('.') == std::string::npos) text.insert(std::min(text.find('e'), text.size()), ".0");
  return text;
}

std::string SpellValue(const v1::Value& value) {
  if (value.has_real()) return SpellReal(value.real());
  return value.has_label() ? JsonString(value.label()) : FormatValue(value);
}

// A Protobuf map has no order of its own.
template <typename Map, typename Spell>
Parts SortedEntries(const Map& map, Spell spell) {
  Parts entries = SpellEach(
      map, [&](const auto& entry) { return JsonString(entry.first) + ": " + spell(entry.second); });
  std::ranges::sort(entries);
  return entries;
}

std::string SpellData(const google::protobuf::Value& data) {
  if (data.has_struct_value())
    return FlowMap(SortedEntries(data.struct_value().fields(), SpellData));
  if (data.has_list_value()) return FlowList(SpellEach(data.list_value().values(), SpellData));
  if (data.has_bool_value()) return data.bool_value() ? "true" : "false";
  return FormatNumber(data.number_value());
}

template <typename Range>
std::string SpellRealBounds(const Range& range) {
  return "min: " + SpellReal(range.min()) + ", max: " + SpellReal(range.max());
}

std::string SpellKind(const v1::Variable& variable) {
  switch (variable.kind_case()) {
    case v1::Variable::kIntegers: {
      const v1::IntegerRange& range = variable.integers();
      return "min: " + std::to_string(range.min()) + ", max: " + std::to_string(range.max()) +
             (range.has_step() ? ", step: " + std::to_string(range.step()) : "");
    }
    case v1::Variable::kReals: {
      const v1::RealRange& range = variable.reals();
      if (range.step() == 0) return "type: real, " + SpellRealBounds(range);
      return SpellRealBounds(range) + ", step: " + SpellReal(range.step());
    }
    case v1::Variable::kSeries:
      return "series: E" + std::to_string(variable.series().series()) + ", " +
             SpellRealBounds(variable.series());
    case v1::Variable::kPermutation: {
      const v1::Permutation& items = variable.permutation();
      return "permutation: " + (items.labels().empty()
                                    ? std::to_string(items.size())
                                    : FlowList(SpellEach(items.labels(), JsonString)));
    }
    case v1::Variable::kValues:
      return "values: " + FlowList(SpellEach(variable.values().values(), SpellValue));
    case v1::Variable::kChoices:
      return "choices: " + FlowList(SpellEach(variable.choices().labels(), JsonString));
    case v1::Variable::kBoolean:
    case v1::Variable::KIND_NOT_SET:
      break;
  }
  return "type: bool";
}

// As the reader does, this goes by reflection, so that no new setting is forgotten.
Parts EntriesOf(const Message& message);

std::string SpellMessage(const Message& message) { return FlowMap(EntriesOf(message)); }

std::string SpellField(const Message& message, const FieldDescriptor* field) {
  const google::protobuf::Reflection& reflection = *message.GetReflection();
  if (field->is_repeated() && field->cpp_type() == FieldDescriptor::CPPTYPE_DOUBLE) {
    Parts numbers(reflection.FieldSize(message, field));
    for (int i = 0; i < std::ssize(numbers); ++i) {
      numbers[i] = FormatNumber(reflection.GetRepeatedDouble(message, field, i));
    }
    return FlowList(numbers);
  }
  switch (field->cpp_type()) {
    case FieldDescriptor::CPPTYPE_MESSAGE:
      return SpellMessage(reflection.GetMessage(message, field));
    case FieldDescriptor::CPPTYPE_BOOL:
      return reflection.GetBool(message, field) ? "true" : "false";
    case FieldDescriptor::CPPTYPE_DOUBLE:
      return FormatNumber(reflection.GetDouble(message, field));
    case FieldDescriptor::CPPTYPE_ENUM: {
      const size_t prefix = field->enum_type()->value(0)->name().rfind('_') + 1;
      return absl::AsciiStrToLower(reflection.GetEnum(message, field)->name().substr(prefix));
    }
    case FieldDescriptor::CPPTYPE_UINT64:
      return std::to_string(reflection.GetUInt64(message, field));
    case FieldDescriptor::CPPTYPE_INT64:
      return std::to_string(reflection.GetInt64(message, field));
    case FieldDescriptor::CPPTYPE_INT32:
      return std::to_string(reflection.GetInt32(message, field));
    default:
      return JsonString(reflection.GetString(message, field));
  }
}

std::vector<const FieldDescriptor*> FieldsSetIn(const Message& message) {
  std::vector<const FieldDescriptor*> fields;
  message.GetReflection()->ListFields(message, &fields);
  return fields;
}

Parts EntriesOf(const Message& message) {
  return SpellEach(FieldsSetIn(message), [&](const FieldDescriptor* field) {
    const auto* variable = dynamic_cast<const v1::Variable*>(&message);
    if (variable != nullptr && field->real_containing_oneof() != nullptr)
      return SpellKind(*variable);
    return std::string(field->name()) + ": " + SpellField(message, field);
  });
}

// One item to a line. Empty for a field that is a single value.
Parts BlockOf(const v1::Problem& problem, const FieldDescriptor* field) {
  const google::protobuf::Reflection& reflection = *v1::Problem::GetReflection();
  if (field->name() == "data") return SortedEntries(problem.data().fields(), SpellData);
  if (field->name() == "let") return SortedEntries(problem.let(), JsonString);
  if (field->name() == "search") return EntriesOf(problem.search());
  Parts items;
  for (int i = 0; field->is_repeated() && i < reflection.FieldSize(problem, field); ++i) {
    items.push_back("- " + SpellMessage(reflection.GetRepeatedMessage(problem, field, i)));
  }
  return items;
}

}  // namespace

std::string ProblemText(const v1::Problem& problem) {
  std::string text;
  for (const FieldDescriptor* field : FieldsSetIn(problem)) {
    const Parts block = BlockOf(problem, field);
    text += std::string(field->name()) +
            (block.empty() ? ": " + SpellField(problem, field)
                           : ":\n  " + absl::StrJoin(block, "\n  ")) +
            "\n";
  }
  return text;
}

}  // namespace physarum::cli
