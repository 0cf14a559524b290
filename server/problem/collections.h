#pragma once

#include <functional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "server/problem/document.h"

// Walks the lists and maps of a problem file. An error blames the item or the entry that gave it.
namespace physarum::server {

std::string ChildField(const std::string& field, const std::string& key);

using ItemReader = std::function<absl::Status(const Node& item, const std::string& field)>;
absl::Status ForEachItem(const Node& node, const std::string& field, const ItemReader& read);

using EntryReader = std::function<absl::Status(const std::string& key, const Node& value,
                                               const std::string& field)>;
absl::Status ForEachEntry(const Node& node, const std::string& field, const EntryReader& read);

absl::Status UnknownKey(const std::string& key, const Node& value,
                        const std::vector<std::string>& known);

}  // namespace physarum::server
