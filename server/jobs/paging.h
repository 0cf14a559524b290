#pragma once

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <string_view>

#include "common/status.h"
#include "common/text.h"
#include "server/record/story.h"

// What the paged calls share.
namespace physarum::server {

inline constexpr int kMostRowsInAPage = 5000;

struct PageRequest {
  int64_t start = 0;
  int size = 0;
};

template <typename Request>
absl::StatusOr<PageRequest> ReadPageRequest(const Request& request, int largest) {
  if (request.page_size() < 0) return Invalid("page_size: cannot be negative");
  PageRequest page{.size =
                       request.page_size() == 0 ? largest : std::min(request.page_size(), largest)};
  const std::string_view token = request.page_token();
  const auto [end, error] = std::from_chars(token.begin(), token.end(), page.start);
  if (!token.empty() && (error != std::errc() || end != token.end() || page.start < 0)) {
    return Invalid("page_token: {} is not from this call", Quote(token));
  }
  return page;
}

// Fills a page from `rows`, which should have one more than `size` if there are more. Returns
// whether some were left over.
template <typename Rows, typename Write>
bool FillPage(const Rows& rows, Write write, int size,
              google::protobuf::RepeatedPtrField<v1::Evaluation>& page,
              size_t enough_bytes = kChunkBytes) {
  size_t bytes = 0;
  for (const auto& row : rows) {
    if (page.size() == size || bytes > enough_bytes) return true;
    bytes += (*page.Add() = write(row)).ByteSizeLong();
  }
  return false;
}

}  // namespace physarum::server
