// Runs inside each of the wheel's programs before main, and mends what its own loader upsets.
#include <dlfcn.h>
#include <iconv.h>
#include <sys/prctl.h>

#include <cerrno>
#include <cstdint>
#include <cstdlib>
#include <optional>
#include <string>

namespace {

// The system's converters belong to another glibc, or lie elsewhere. glibc reads the variable once,
// so it is put back before a simulator can inherit it.
void UseBundledConverters() {
  constexpr const char* kVariable = "GCONV_PATH";
  Dl_info library;
  if (dladdr(reinterpret_cast<void*>(&UseBundledConverters), &library) == 0) return;
  const std::string path = library.dli_fname;
  std::optional<std::string> users_own;
  if (const char* value = std::getenv(kVariable)) users_own = value;

  setenv(kVariable, (path.substr(0, path.rfind('/')) + "/gconv").c_str(), /*overwrite=*/1);
  iconv_t converter = iconv_open("UTF-8", "UTF-8");
  if (reinterpret_cast<intptr_t>(converter) != -1) iconv_close(converter);

  if (users_own) {
    setenv(kVariable, users_own->c_str(), /*overwrite=*/1);
  } else {
    unsetenv(kVariable);
  }
}

[[gnu::constructor]] void Prepare() {
  prctl(PR_SET_NAME, program_invocation_short_name);  // Or `ps` would show ld.so.
  UseBundledConverters();
}

}  // namespace
