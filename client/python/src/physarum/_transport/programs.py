"""Finds the two programs, physarum and physarumd."""

from __future__ import annotations

import importlib.metadata
import json
import os
import shutil
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote, urlsplit

from physarum._errors import UnavailableError

_SITE = Path(__file__).absolute().parents[2]
_HOW_TO_INSTALL = (
    "This is the client alone. In its place, pip install the whole package: the "
    "physarum-*-manylinux*.whl that `./dev package wheel` makes, or the repository's git URL "
    "without #subdirectory. Run `./dev build` instead if you have a checkout, and put "
    "build/bin on PATH."
)


def find_physarumd() -> str:
    if named := os.environ.get("PHYSARUMD"):
        if found := shutil.which(named):
            return found
        raise UnavailableError(f"PHYSARUMD is {named!r}, which is not an executable file")
    if found := _find("physarumd"):
        return found
    raise UnavailableError(
        f"cannot find physarumd, the Physarum server. {_HOW_TO_INSTALL} "
        "To use a server that is running, pass server='HOST:PORT'."
    )


def find_physarum() -> str:
    server = shutil.which(os.environ.get("PHYSARUMD", ""))
    if found := (server and shutil.which(Path(server).with_name("physarum"))) or _find("physarum"):
        return os.path.abspath(found)
    raise UnavailableError(f"cannot find the physarum command. {_HOW_TO_INSTALL}")


def _find(name: str) -> str | None:
    """The package's own comes first: it is of the same release, and needs no PATH."""
    for candidate in (*_installed_with_the_package(name), name, *_built_in_the_checkout(name)):
        if found := shutil.which(candidate):
            return os.path.abspath(found)
    return None


def _distributions() -> Iterator[importlib.metadata.Distribution]:
    return iter(importlib.metadata.distributions(name="physarum", path=[str(_SITE)]))


def _installed_with_the_package(name: str) -> Iterator[str]:
    for distribution in _distributions():
        for record in (distribution.read_text("RECORD") or "").splitlines():
            path = record.partition(",")[0]
            if path.endswith(f"bin/{name}"):
                yield str(_SITE / path)
                yield str(_SITE / "bin" / name)  # `pip install --target` records a wrong path.


def _built_in_the_checkout(name: str) -> Iterator[str]:
    for directory in _package_directories():
        if (directory / "hatch_build.py").is_file():
            yield str(directory.parent.parent / "build" / "bin" / name)


def _package_directories() -> Iterator[Path]:
    """Where client/python may be: around this file, or where pip installed it from."""
    yield _SITE.resolve().parent
    for distribution in _distributions():
        url = urlsplit(json.loads(distribution.read_text("direct_url.json") or "{}").get("url", ""))
        if url.scheme == "file":
            path = Path(unquote(url.path))
            yield from (path, path / "client" / "python", path.parent.parent)
