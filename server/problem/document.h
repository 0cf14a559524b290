#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace physarum::server {

inline constexpr size_t kMostProblemBytes = 4 << 20;

// A part of a YAML or JSON document. Scalars keep their spelling: only the field that one is for
// can tell whether `no` or `1e3` is a label.
struct Node {
  enum class Kind { kEmpty, kScalar, kList, kMap };
  using Pointer = std::shared_ptr<const Node>;

  Kind kind = Kind::kEmpty;
  int line = 1;
  std::string text;
  bool quoted = false;
  // Signs beside a scalar that YAML took for its own, as they were written.
  std::string tag;             // Such as "!coated".
  std::string idle_anchor;     // Such as "&x", if no alias uses it.
  std::string cut_at;          // The "#" or "," that ended text with no quotes.
  std::vector<Pointer> keys;   // Of a map: scalars, none twice.
  std::vector<Pointer> items;  // Of a list, or the values of a map.

  // Null if this is not a map that has the key.
  const Node* Find(std::string_view key) const;

  // The line of a field such as "variables[2].step", or of as much of it as is here.
  int LineOf(std::string_view field) const;
};

// The wrapper around yaml-cpp. It bounds size, nesting and the expansion of aliases.
absl::StatusOr<Node::Pointer> ParseDocument(std::string_view bytes);

}  // namespace physarum::server
