"""Makes a wheel that was built on Debian run on any Linux of the same architecture.

Debian 12's libraries need a newer glibc than many clusters have, and `auditwheel repair` leaves
glibc to the system. So the wheel takes along all that `ldd` lists, with glibc and its loader.
"""

import argparse
import platform
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

HERE = Path(__file__).parent
# The programs use nothing of the system's glibc. This is the oldest that we mean to support.
TAG = f"manylinux_2_28_{platform.machine()}"
# The system's name-service modules may load these, and must not mix its glibc with ours.
GLIBC_PARTS = ["libdl.so.2", "libpthread.so.0", "libresolv.so.2", "librt.so.1", "libutil.so.1"]
COMPILE = ["g++", "-std=c++20", "-Os", "-s", "-Wall", "-Wextra", "-Werror"]


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def libraries_of(programs: Iterable[Path]) -> dict[str, Path]:
    """By the names under which they are loaded."""
    listing = output_of("ldd", *programs)
    if absent := re.findall(r"(\S+) => not found", listing):
        sys.exit(f"cannot bundle what is not installed: {', '.join(absent)}")
    libraries = {name: Path(path) for name, path in re.findall(r"\t(\S+) => (/.+) \(0x", listing)}
    libraries["ld.so"] = Path(re.findall(r"\t(/\S+) \(0x", listing)[0])
    return libraries | {name: libraries["libc.so.6"].with_name(name) for name in GLIBC_PARTS}


def copy_converters(target: Path) -> None:
    """glibc's basic set for iconv, which has UTF-16 and Windows-1252."""
    source = Path("/usr/lib", output_of("g++", "-print-multiarch").strip(), "gconv")
    index = source / "gconv-modules"
    modules = set(re.findall(r"(?m)^module\s+\S+\s+\S+\s+(\S+)", index.read_text()))
    target.mkdir()
    for file in index, *(source / f"{module}.so" for module in modules):
        shutil.copy(file, target)


def packages_of(files: Iterable[Path]) -> set[str]:
    # By name, since dpkg knows a file under only one of /lib and /usr/lib.
    patterns = [f"*/{file.resolve().parent.name}/{file.resolve().name}" for file in files]
    return {line.partition(": ")[0] for line in output_of("dpkg", "-S", *patterns).splitlines()}


def copy_licences(packages: set[str], target: Path) -> None:
    """Each package's notice, the licences that those cite, and where the sources are."""
    fields = "${Package} ${source:Package} ${source:Version}\n"
    sources = set()
    for line in output_of("dpkg-query", "--show", "--showformat", fields, *packages).splitlines():
        package, source, version = line.split()
        sources.add(f"{source}={version}\n")
        notice = Path("/usr/share/doc", package, "copyright").read_text(errors="replace")
        (target / f"{source}.copyright").write_text(notice)
        for licence in Path("/usr/share/common-licenses").iterdir():
            if f"common-licenses/{licence.name}" in notice:
                shutil.copy(licence, target)
    heading = "Debian's libraries, unchanged. `apt-get source NAME=VERSION` fetches each one:\n\n"
    (target / "SOURCES").write_text(heading + "".join(sorted(sources)))


def bundle(tree: Path, compiled_in: list[str]) -> None:
    (data,) = tree.glob("*.data")
    (metadata,) = tree.glob("*.dist-info")
    home = data / "data" / "libexec" / "physarum"
    (home / "programs").mkdir(parents=True)
    for script in list((data / "scripts").iterdir()):
        script.rename(home / "programs" / script.name)
        name = f'-DPHYSARUM_PROGRAM="{script.name}"'
        output_of(*COMPILE, "-static", name, HERE / "launcher.cc", "-o", script)

    libraries = libraries_of((home / "programs").iterdir())
    lib = home / "lib"
    lib.mkdir()
    for name, path in libraries.items():
        shutil.copy(path, lib / name)
    output_of(*COMPILE, "-shared", "-fPIC", HERE / "prelude.cc", "-o", lib / "libprelude.so")
    copy_converters(lib / "gconv")
    copy_licences(packages_of(libraries.values()) | set(compiled_in), metadata / "licenses")

    description = metadata / "WHEEL"
    description.write_text(re.sub(r"(?m)^Tag: .*", f"Tag: py3-none-{TAG}", description.read_text()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("wheel", type=Path, help="as `pip wheel .` made it")
    parser.add_argument("destination", type=Path, help="a directory")
    parser.add_argument("compiled_in", nargs="*", help="Debian packages whose headers were used")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        output_of(sys.executable, "-m", "wheel", "unpack", "--dest", scratch, arguments.wheel)
        (tree,) = Path(scratch).iterdir()
        bundle(tree, arguments.compiled_in)
        output_of(sys.executable, "-m", "wheel", "pack", "--dest-dir", arguments.destination, tree)


if __name__ == "__main__":
    main()
