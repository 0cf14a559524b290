#include "client/cli/evaluators/process/line.h"

#include <array>
#include <cstring>

namespace physarum::cli {
namespace {

constexpr size_t kMostDescriptorsInAParcel = 3;

struct Envelope {
  Envelope(char* text, size_t size) : part{text, size} {}
  Envelope(const Envelope&) = delete;

  iovec part;
  alignas(
      cmsghdr) std::array<char, CMSG_SPACE(kMostDescriptorsInAParcel * sizeof(int))> enclosure{};
  msghdr message = {.msg_iov = &part,
                    .msg_iovlen = 1,
                    .msg_control = enclosure.data(),
                    .msg_controllen = enclosure.size()};
};

}  // namespace

int MakeLine(FileDescriptor& one_end, FileDescriptor& other_end) {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends.data()) != 0) return errno;
  one_end = FileDescriptor(ends[0]);
  other_end = FileDescriptor(ends[1]);
  return 0;
}

int SendParcel(int line, std::string_view text, const std::vector<int>& descriptors) {
  Envelope envelope(const_cast<char*>(text.data()), text.size());
  const size_t bytes = descriptors.size() * sizeof(int);
  cmsghdr* header = CMSG_FIRSTHDR(&envelope.message);
  header->cmsg_len = CMSG_LEN(bytes);
  header->cmsg_level = SOL_SOCKET;
  header->cmsg_type = SCM_RIGHTS;
  std::memcpy(CMSG_DATA(header), descriptors.data(), bytes);
  envelope.message.msg_controllen = CMSG_SPACE(bytes);
  return TEMP_FAILURE_RETRY(sendmsg(line, &envelope.message, MSG_NOSIGNAL)) < 0 ? errno : 0;
}

std::optional<Parcel> ReceiveParcel(int line) {
  const ssize_t size = TEMP_FAILURE_RETRY(recv(line, nullptr, 0, MSG_PEEK | MSG_TRUNC));
  if (size <= 0) return std::nullopt;
  Parcel parcel{std::string(size, '\0')};
  Envelope envelope(parcel.text.data(), size);
  if (TEMP_FAILURE_RETRY(recvmsg(line, &envelope.message, MSG_CMSG_CLOEXEC)) != size ||
      (envelope.message.msg_flags & MSG_CTRUNC) != 0) {
    return std::nullopt;
  }
  const cmsghdr* header = CMSG_FIRSTHDR(&envelope.message);
  std::vector<int> numbers((header->cmsg_len - CMSG_LEN(0)) / sizeof(int));
  std::memcpy(numbers.data(), CMSG_DATA(header), numbers.size() * sizeof(int));
  for (const int number : numbers) parcel.descriptors.emplace_back(number);
  return parcel;
}

}  // namespace physarum::cli
