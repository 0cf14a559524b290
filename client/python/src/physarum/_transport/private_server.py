"""A physarumd that lives as long as its client."""

from __future__ import annotations

import importlib.metadata
import json
import os
import shutil
import subprocess
import tempfile
import weakref
from collections.abc import Iterator
from pathlib import Path
from typing import IO
from urllib.parse import unquote, urlsplit

from physarum._errors import UnavailableError

_ANNOUNCEMENT = "listening on "
_EXIT_SECONDS = 10
_LOG_BYTES_SHOWN = 2000

# A server exits when its standard input closes, so a forked child must not keep that open.
_lifelines: weakref.WeakSet[IO[bytes]] = weakref.WeakSet()


def _close_lifelines() -> None:
    for lifeline in _lifelines:
        lifeline.close()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_close_lifelines)


def _package_directories() -> Iterator[Path]:
    """Where client/python may be: around this file, or where pip installed it from."""
    yield Path(__file__).resolve().parents[2]
    try:
        origin = importlib.metadata.distribution("physarum").read_text("direct_url.json")
    except importlib.metadata.PackageNotFoundError:
        return
    url = urlsplit(json.loads(origin or "{}").get("url", ""))
    if url.scheme == "file":
        path = Path(unquote(url.path))
        yield from (path, path / "client" / "python", path.parent.parent)


def find_physarumd() -> str:
    if named := os.environ.get("PHYSARUMD"):
        if found := shutil.which(named):
            return found
        raise UnavailableError(f"PHYSARUMD is {named!r}, which is not an executable file")
    if found := shutil.which("physarumd"):
        return found
    for directory in _package_directories():
        built = directory.parent.parent / "build" / "bin" / "physarumd"
        if (directory / "hatch_build.py").is_file() and os.access(built, os.X_OK):
            return str(built)
    raise UnavailableError(
        "cannot find physarumd, the Physarum server. Run `./dev build` in a checkout, then put "
        "build/bin on PATH or set PHYSARUMD to build/bin/physarumd. "
        "Or pass server='HOST:PORT' to use one that is running."
    )


def _stop(process: subprocess.Popen[bytes], log: IO[bytes], owner: int) -> None:
    if os.getpid() != owner:
        return
    with process, log:
        assert process.stdin
        process.stdin.close()
        try:
            process.wait(_EXIT_SECONDS)
        except subprocess.TimeoutExpired:
            process.kill()


class PrivateServer:
    def __init__(self, data_dir: str | os.PathLike[str] | None) -> None:
        command = [find_physarumd(), "--private"]
        if data_dir is not None:
            command += ["--data-dir", os.path.expanduser(data_dir)]
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 (closed with the process)
        # Its own session keeps Ctrl-C from it, so that the front can still be fetched.
        self._process = subprocess.Popen(
            command,
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            start_new_session=True,
        )
        assert self._process.stdin and self._process.stdout
        _lifelines.add(self._process.stdin)
        self.stop = weakref.finalize(self, _stop, self._process, self._log, os.getpid())
        line = self._process.stdout.readline().decode(errors="replace").rstrip("\n")
        if not line.startswith(_ANNOUNCEMENT):
            cause = self._last_words() or line
            self.stop()
            raise UnavailableError(f"cannot start a private server: {cause}")
        self.address = line.removeprefix(_ANNOUNCEMENT)

    def check_alive(self) -> None:
        if (code := self._process.poll()) is not None:
            cause = f"was killed by signal {-code}" if code < 0 else f"exited with status {code}"
            raise UnavailableError(f"the private server {cause}\n{self._last_words()}".strip())

    def _last_words(self) -> str:
        descriptor = self._log.fileno()
        start = max(0, os.fstat(descriptor).st_size - _LOG_BYTES_SHOWN)
        return os.pread(descriptor, _LOG_BYTES_SHOWN, start).decode(errors="replace").strip()
