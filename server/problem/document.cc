#include "server/problem/document.h"

#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <map>
#include <set>
#include <sstream>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "common/encoding.h"
#include "common/status.h"
#include "common/text.h"

namespace physarum::server {
namespace {

constexpr size_t kDeepestNesting = 32;

// yaml-cpp takes some 300 bytes for each of these within brackets, before it reports the first. The
// limit leaves room for a matrix of 1,000 by 1,000.
constexpr std::ptrdiff_t kMostSeparators = 1'200'000;
bool IsSeparator(char letter) {
  return letter == ',' || letter == ':' || letter == '[' || letter == '{';
}

// `source` begins with the scalar, which begins with its tag and its anchor if it has them.
void NoteSigns(std::string_view source, Node& scalar) {
  const auto skip_to = [&](size_t place) { source.remove_prefix(std::min(place, source.size())); };
  for (int i = 0; i < 2 && (source.starts_with('!') || source.starts_with('&')); ++i) {
    std::string& sign = source[0] == '!' ? scalar.tag : scalar.idle_anchor;
    if (!sign.empty()) return;
    sign = source.substr(0, source.find_first_of(" \t\n,]}"));
    skip_to(source.find_first_not_of(" \t", sign.size()));
  }
  if (scalar.quoted || !source.starts_with(scalar.text)) return;
  skip_to(source.find_first_not_of(" \t", scalar.text.size()));
  if (source.starts_with('#') || source.starts_with(',')) scalar.cut_at = source.front();
}

// Builds Nodes from the parser's events. It stops the parser the only way it can: by throwing.
class Builder final : public YAML::EventHandler {
 public:
  explicit Builder(std::string_view text) : text_(text) {}

  Node::Pointer root;

  void OnDocumentStart(const YAML::Mark& /*mark*/) override {}
  void OnDocumentEnd() override {}

  // yaml-cpp drops the spelling of a null, which may be meant as a label.
  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    Node node{.line = mark.line + 1};
    const std::string_view rest = TextAt(mark);
    const std::string_view word = rest.substr(0, rest.find_first_of(" \t\n,:]}"));
    if (word == "null" || word == "Null" || word == "NULL" || word == "~") node.text = word;
    Add({std::make_shared<Node>(std::move(node))}, anchor, mark);
  }

  void OnScalar(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                const std::string& value) override {
    if (ValidUtf8Prefix(value) < value.size()) throw YAML::Exception(mark, "an escape is invalid");
    Node node{Node::Kind::kScalar, mark.line + 1, value, tag != "?"};
    NoteSigns(TextAt(mark), node);
    Add({std::make_shared<Node>(std::move(node)), value.size() + 1}, anchor, mark);
  }

  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    if (!anchors_.contains(anchor))
      throw YAML::Exception(mark, "an alias is inside its own anchor");
    anchors_[anchor].node->idle_anchor.clear();
    Add(anchors_[anchor], YAML::NullAnchor, mark);
  }

  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    Open(Node::Kind::kList, anchor, mark);
  }
  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    Open(Node::Kind::kMap, anchor, mark);
  }
  void OnSequenceEnd() override { Close(); }
  void OnMapEnd() override { Close(); }

 private:
  // With its size and height as they would be if aliases were spelt out.
  struct Subtree {
    std::shared_ptr<Node> node;
    size_t bytes = 1;
    size_t height = 0;
  };

  struct OpenCollection {
    Subtree subtree;
    YAML::anchor_t anchor;
    YAML::Mark mark;
    std::set<std::string> keys;
  };

  std::string_view TextAt(const YAML::Mark& mark) const {
    return text_.substr(std::min<size_t>(mark.pos, text_.size()));
  }

  void CheckNesting(size_t height, const YAML::Mark& mark) const {
    if (open_.size() + height <= kDeepestNesting) return;
    throw YAML::Exception(mark, fmt::format("nested more than {} deep", kDeepestNesting));
  }

  void Open(Node::Kind kind, YAML::anchor_t anchor, const YAML::Mark& mark) {
    CheckNesting(1, mark);
    open_.push_back({{std::make_shared<Node>(Node{kind, mark.line + 1})}, anchor, mark});
  }

  void Close() {
    OpenCollection closed = std::move(open_.back());
    open_.pop_back();
    if (closed.keys.contains("<<")) Merge(closed);
    Add(closed.subtree, closed.anchor, closed.mark);
  }

  // YAML's `<<: *defaults`.
  static void Merge(OpenCollection& collection) {
    Node& map = *collection.subtree.node;
    const auto place =
        std::ranges::find(map.keys, "<<", [](const auto& key) { return key->text; }) -
        map.keys.begin();
    const Node::Pointer defaults = map.items[place];
    if (defaults->kind != Node::Kind::kMap)
      throw YAML::Exception(collection.mark, "<< needs a map");
    map.keys.erase(map.keys.begin() + place);
    map.items.erase(map.items.begin() + place);
    for (size_t i = 0; i < defaults->keys.size(); ++i) {
      if (collection.keys.contains(defaults->keys[i]->text)) continue;
      map.keys.push_back(defaults->keys[i]);
      map.items.push_back(defaults->items[i]);
    }
  }

  void Add(const Subtree& child, YAML::anchor_t anchor, const YAML::Mark& mark) {
    if (anchor != YAML::NullAnchor) anchors_[anchor] = child;
    if (open_.empty()) {
      root = child.node;
      return;
    }
    CheckNesting(child.height, mark);
    Subtree& parent = open_.back().subtree;
    parent.height = std::max(parent.height, child.height + 1);
    parent.bytes += child.bytes;
    if (parent.bytes > 2 * kMostProblemBytes) {
      throw YAML::Exception(mark, "aliases expand the problem past its limit of 8 MiB");
    }
    Node& node = *parent.node;
    if (node.kind == Node::Kind::kList || node.keys.size() > node.items.size()) {
      node.items.push_back(child.node);
    } else if (child.node->kind == Node::Kind::kList || child.node->kind == Node::Kind::kMap) {
      throw YAML::Exception(mark, "a key must be a name");
    } else if (open_.back().keys.insert(child.node->text).second) {
      node.keys.push_back(child.node);
    } else {
      throw YAML::Exception(mark, "duplicate key " + Quote(child.node->text));
    }
  }

  const std::string_view text_;
  std::vector<OpenCollection> open_;
  std::map<YAML::anchor_t, Subtree> anchors_;
};

// JSON escapes an emoji as two surrogates, which yaml-cpp refuses. It takes one \U escape.
std::string JoinSurrogates(std::string_view json) {
  const auto unit_at = [&](size_t place) {
    uint32_t unit = 0;
    if (place + 6 <= json.size() && json.substr(place, 2) == "\\u") {
      std::from_chars(json.data() + place + 2, json.data() + place + 6, unit, 16);
    }
    return unit;
  };
  std::string joined;
  for (size_t i = 0; i < json.size(); ++i) {
    if (json[i] == '\\' && unit_at(i) >> 10 == 0x36 && unit_at(i + 6) >> 10 == 0x37) {
      joined += fmt::format("\\U{:08X}",
                            0x10000 + ((unit_at(i) & 0x3FF) << 10) + (unit_at(i + 6) & 0x3FF));
      i += 11;
      continue;
    }
    joined += json[i];
    if (json[i] == '\\' && i + 1 < json.size()) joined += json[++i];
  }
  return joined;
}

std::string HintFor(std::string_view text, const YAML::Exception& error) {
  const size_t place = std::min<size_t>(error.mark.pos, text.size());
  const size_t line_start = place == 0 ? 0 : text.rfind('\n', place - 1) + 1;
  const std::string_view line = text.substr(line_start, text.find('\n', place) - line_start);
  if (line.starts_with('\t')) return " (YAML is indented with spaces, not tabs)";
  const auto has = [&](std::string_view word) { return line.find(word) != std::string_view::npos; };
  if (line.starts_with("```")) return " (remove the Markdown fence)";
  if (text.starts_with("//") || text.find("\n//") != std::string_view::npos) {
    return " (a comment starts with #, not //)";
  }
  if (text.find("\u00A0") != std::string_view::npos) {
    return " (the file has a no-break space; replace it with a plain one)";
  }
  if (has("formula") || has("when")) return " (put the formula in quotes)";
  if (line.find_first_of("!&*?|<>%@`=(+^") != std::string_view::npos || has(": -")) {
    return " (put formulas, and text with signs in it, in quotes)";
  }
  // A comment within brackets hides the closing one, which is missed only on a later line.
  if (error.msg.ends_with("flow not found")) {
    return " (close every bracket, and put text with a # in quotes)";
  }
  return "";
}

}  // namespace

const Node* Node::Find(std::string_view key) const {
  for (size_t i = 0; i < keys.size(); ++i) {
    if (keys[i]->text == key) return items[i].get();
  }
  return nullptr;
}

int Node::LineOf(std::string_view field) const {
  if (field.starts_with('[') && kind == Kind::kList) {
    size_t index = 0;
    std::from_chars(field.begin() + 1, field.end(), index);
    if (index < items.size()) return items[index]->LineOf(field.substr(field.find(']') + 1));
  }
  if (field.starts_with('.')) field.remove_prefix(1);
  for (size_t i = 0; i < keys.size(); ++i) {
    if (!field.starts_with(keys[i]->text)) continue;
    const std::string_view rest = field.substr(keys[i]->text.size());
    if (rest.empty()) return keys[i]->line;
    if (rest[0] == '.' || rest[0] == '[') return items[i]->LineOf(rest);
  }
  return line;
}

absl::StatusOr<Node::Pointer> ParseDocument(std::string_view bytes) {
  if (bytes.size() > kMostProblemBytes) return Invalid("a problem has at most 4 MiB of text");
  ASSIGN_OR_RETURN(std::string text, DecodeText(bytes));
  if (std::ranges::count_if(text, IsSeparator) > kMostSeparators) {
    return Invalid("a problem has at most 1.2 million values (commas, colons and brackets)");
  }
  text = absl::StrReplaceAll(text, {{"\r\n", "\n"}, {"\r", "\n"}});
  if (text.ends_with('\x1A')) text.pop_back();  // The end-of-file mark of old Windows tools.
  const size_t start = text.find_first_not_of(" \t\n");
  if (start != std::string::npos && text[start] == '{') text = JoinSurrogates(text);
  try {
    std::istringstream stream(text);
    YAML::Parser parser(stream);
    Builder first(text);
    Builder second(text);
    if (!parser.HandleNextDocument(first) || first.root->kind == Node::Kind::kEmpty) {
      return Invalid("the problem is empty");
    }
    if (parser.HandleNextDocument(second) && second.root->kind != Node::Kind::kEmpty) {
      return Invalid("line {}: a file holds one problem, and this is past its end",
                     second.root->line);
    }
    return first.root;
  } catch (const YAML::Exception& error) {
    return Invalid("line {}: {}{}", error.mark.line + 1, Abridge(error.msg, 200),
                   HintFor(text, error));
  }
}

}  // namespace physarum::server
