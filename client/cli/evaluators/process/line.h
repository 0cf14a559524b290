#pragma once

#include <sys/socket.h>

#include <cerrno>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/file_descriptor.h"

// Messages between our own processes, over a pair of sockets. Each call that returns an int gives
// an errno value.
namespace physarum::cli {

int MakeLine(FileDescriptor& one_end, FileDescriptor& other_end);

struct Parcel {
  std::string text;
  std::vector<FileDescriptor> descriptors;
};

// The text must not be empty, and there must be one to three descriptors.
int SendParcel(int line, std::string_view text, const std::vector<int>& descriptors);

// Nothing once the other end has closed.
std::optional<Parcel> ReceiveParcel(int line);

template <typename Plain>
void SendPlain(const FileDescriptor& line, const Plain& message) {
  send(line.get(), &message, sizeof(message), MSG_NOSIGNAL);
}

// Returns false if the other end has closed.
template <typename Plain>
bool ReceivePlain(const FileDescriptor& line, Plain& message) {
  return TEMP_FAILURE_RETRY(recv(line.get(), &message, sizeof(message), 0)) == sizeof(message);
}

}  // namespace physarum::cli
