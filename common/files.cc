#include "common/files.h"

#include <fcntl.h>

#include <array>
#include <cstring>

#include "common/file_descriptor.h"
#include "common/status.h"

namespace physarum {

absl::StatusOr<std::string> ReadFile(const std::string& path, size_t max_bytes) {
  const FileDescriptor file(path == "-" ? dup(STDIN_FILENO)
                                        : open(path.c_str(), O_RDONLY | O_CLOEXEC));
  std::string bytes;
  std::array<char, 65536> buffer;
  while (bytes.size() <= max_bytes) {
    const ssize_t count = file.is_open() ? read(file.get(), buffer.data(), buffer.size()) : -1;
    if (count < 0) return Invalid("cannot read {}: {}", path, std::strerror(errno));
    if (count == 0) return bytes;
    bytes.append(buffer.data(), count);
  }
  return Invalid("{} is larger than the limit of {} MiB", path, max_bytes >> 20);
}

}  // namespace physarum
