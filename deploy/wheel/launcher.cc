// What the wheel puts on PATH, once under each program's name. It is linked statically, and starts
// the real program on the wheel's own loader and libraries, so the system's glibc does not matter.
// It sets no environment variable, which a user's simulator would inherit.
#include <unistd.h>

#include <cerrno>
#include <climits>
#include <cstdio>
#include <cstdlib>
#include <cstring>

namespace {

[[noreturn]] void Fail(const char* action, const char* path) {
  std::fprintf(stderr, "%s: cannot %s %s: %s\n", PHYSARUM_PROGRAM, action, path,
               std::strerror(errno));
  std::exit(1);
}

// The path of one of the wheel's files, given that of the launcher in PREFIX/bin.
char* Bundled(const char* launcher, const char* name) {
  const int directory_size = static_cast<int>(std::strrchr(launcher, '/') - launcher);
  char* path = nullptr;
  if (asprintf(&path, "%.*s/../libexec/physarum/%s", directory_size, launcher, name) < 0) {
    Fail("find", name);
  }
  if (access(path, R_OK) != 0) Fail("read its own file", path);
  return path;
}

}  // namespace

int main(int argc, char** argv) {
  static char self[PATH_MAX];
  if (readlink("/proc/self/exe", self, sizeof(self) - 1) <= 0) Fail("read", "/proc/self/exe");

  // clang-format off
  const char* const head[] = {
      Bundled(self, "lib/ld.so"),
      "--library-path", Bundled(self, "lib"),
      "--preload", "libprelude.so",
      "--argv0", self,
      Bundled(self, "programs/" PHYSARUM_PROGRAM)};
  // clang-format on
  constexpr size_t kHeadSize = sizeof(head) / sizeof(*head);
  auto** arguments = static_cast<char**>(std::calloc(kHeadSize + argc + 1, sizeof(char*)));
  if (arguments == nullptr) Fail("run", head[0]);
  std::memcpy(arguments, head, sizeof(head));
  for (int i = 1; i < argc; ++i) arguments[kHeadSize + i - 1] = argv[i];
  execv(head[0], arguments);
  Fail("run", head[0]);
}
