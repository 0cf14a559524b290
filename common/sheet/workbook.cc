#include <algorithm>
#include <filesystem>
#include <map>
#include <utility>

#include "common/sheet/formats.h"
#include "common/sheet/header.h"
#include "common/sheet/worksheet.h"
#include "common/text.h"

namespace physarum {
namespace {

constexpr size_t kMostWorksheets = 100;
constexpr size_t kMostRelations = 10'000;

struct Relation {
  std::string type;  // Such as "worksheet".
  std::string part;
};

using Relations = std::map<std::string, Relation>;  // By id.

// The other parts that a part refers to. Those of "" are the archive's own.
absl::StatusOr<Relations> ReadRelations(ZippedXml& archive, const std::filesystem::path& part) {
  const std::filesystem::path folder = part.parent_path();
  const std::string list = (folder / "_rels" / part.filename()).string() + ".rels";
  Relations relations;
  const auto on_open = [&](const XmlElement& element) {
    const std::string_view type = element.Attribute("Type");
    relations[std::string(element.Attribute("Id"))] = {
        std::string(type.substr(type.rfind('/') + 1)),
        (folder / element.Attribute("Target")).lexically_normal().relative_path().string()};
    return relations.size() > kMostRelations ? Invalid("it has too many parts") : absl::OkStatus();
  };
  if (archive.Has(list)) RETURN_IF_ERROR(archive.Read(list, {on_open}));
  return relations;
}

// "" if there is none.
std::string PartOfType(const Relations& relations, std::string_view type) {
  for (const auto& [id, relation] : relations) {
    if (relation.type == type) return relation.part;
  }
  return "";
}

struct Tab {
  std::string name;
  std::string part;
};

absl::StatusOr<std::vector<Tab>> VisibleTabs(ZippedXml& archive, const std::string& book,
                                             const Relations& relations) {
  std::vector<Tab> tabs;
  const auto on_open = [&](const XmlElement& element) {
    const auto relation = relations.find(std::string(element.Attribute("id")));
    const std::string_view state = element.Attribute("state");
    if (element.name() == "sheet" && (state.empty() || state == "visible") &&
        relation != relations.end() && relation->second.type == "worksheet") {
      tabs.push_back({Quote(element.Attribute("name")), relation->second.part});
    }
    if (tabs.size() <= kMostWorksheets) return absl::OkStatus();
    return Invalid("it has more than {} sheets", kMostWorksheets);
  };
  RETURN_IF_ERROR(archive.Read(book, {on_open}));
  return tabs;
}

struct Page {
  std::vector<Sheet::Row> rows;
  Header header;
};

// The one sheet whose header has the most of the names.
absl::StatusOr<Page> FindPage(std::string_view bytes,
                              const std::vector<std::string>& expected_names) {
  ASSIGN_OR_RETURN(ZippedXml archive, ZippedXml::Open(bytes));
  ASSIGN_OR_RETURN(const Relations roots, ReadRelations(archive, ""));
  const std::string book = PartOfType(roots, "officeDocument");
  if (!book.ends_with("workbook.xml")) return Invalid("it is another kind of archive");
  ASSIGN_OR_RETURN(const Relations relations, ReadRelations(archive, book));
  std::vector<std::string> strings;
  if (const std::string part = PartOfType(relations, "sharedStrings"); !part.empty()) {
    ASSIGN_OR_RETURN(strings, ReadSharedStrings(archive, part));
  }
  ASSIGN_OR_RETURN(const std::vector<Tab> tabs, VisibleTabs(archive, book, relations));
  Page best;
  std::vector<std::string> equally_good;
  size_t fields = 0;
  for (const Tab& tab : tabs) {
    ASSIGN_OR_RETURN(std::vector<Sheet::Row> rows, ReadWorksheet(archive, tab.part, strings));
    if (rows.empty()) continue;
    for (const Sheet::Row& row : rows) fields += row.fields.size();
    RETURN_IF_ERROR(CheckFieldCount(fields));
    const Header header =
        FindHeader(absl::MakeConstSpan(rows).subspan(0, kRowsSampled), expected_names);
    if (header.names_found < best.header.names_found) continue;
    if (header.names_found > best.header.names_found) equally_good.clear();
    equally_good.push_back(tab.name);
    best = {std::move(rows), header};
  }
  if (equally_good.empty()) return Invalid("it is empty");
  if (equally_good.size() == 1) return best;
  return Invalid("any of its sheets {} could be meant, so hide the others", ListOf(equally_good));
}

}  // namespace

absl::StatusOr<Sheet::Contents> ReadWorkbook(std::string_view bytes,
                                             const std::vector<std::string>& expected_names) {
  absl::StatusOr<Page> page = FindPage(bytes, expected_names);
  if (!page.ok()) {
    return Invalid("this cannot be read as an .xlsx workbook: {}; or else save the sheet as CSV",
                   MessageOf(page.status()));
  }
  size_t width = 0;
  for (const Sheet::Row& row : page->rows) width = std::max(width, row.fields.size());
  Sheet::Contents contents{.delimiter = 0, .has_header = page->header.exists};
  const size_t header_number = page->rows[page->header.place].number;
  for (Sheet::Row& row : page->rows) {
    // A remark beside the table is in a column with no name. A lone field may be a comment.
    if (row.fields.size() > 1 || row.number == header_number) row.fields.resize(width);
    RETURN_IF_ERROR(AppendRow(std::move(row), header_number, contents));
  }
  TakeRowOfUnits(contents);
  return contents;
}

}  // namespace physarum
