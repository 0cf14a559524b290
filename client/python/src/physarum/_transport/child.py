"""A program of ours that serves for as long as this process wants it."""

from __future__ import annotations

import os
import subprocess
import tempfile
import weakref
from collections.abc import Mapping
from typing import IO

from physarum._errors import UnavailableError

_EXIT_SECONDS = 10
_LOG_BYTES_SHOWN = 2000

# A program exits when its standard input closes, so a forked child must not keep that open.
_lifelines: weakref.WeakSet[IO[bytes]] = weakref.WeakSet()


def _close_lifelines() -> None:
    for lifeline in _lifelines:
        lifeline.close()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_close_lifelines)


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


def _ending(code: int) -> str:
    return f"was killed by signal {-code}" if code < 0 else f"exited with status {code}"


class Child:
    def __init__(
        self,
        what: str,
        command: list[str],
        announcement: str,
        environment: Mapping[str, str] | None = None,
    ) -> None:
        """Waits for its first line, which starts with `announcement`. Errors call it a `what`."""
        self._what = what
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 (closed with the process)
        # Its own session keeps Ctrl-C from it, so that the front can still be fetched.
        try:
            self._process = subprocess.Popen(
                command,
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._log,
                start_new_session=True,
                env=environment,
            )
        except OSError as error:
            self._log.close()
            raise UnavailableError(f"cannot start a {what}: {error}") from None
        assert self._process.stdin and self._process.stdout
        _lifelines.add(self._process.stdin)
        self.stop = weakref.finalize(self, _stop, self._process, self._log, os.getpid())
        line = self._process.stdout.readline().decode(errors="replace").rstrip("\n")
        if not line.startswith(announcement):
            cause = self._last_words() or line
            self.stop()
            cause = cause or f"{command[0]} {_ending(self._process.returncode)}"
            raise UnavailableError(f"cannot start a {what}: {cause}")
        self.first_line = line

    def check_alive(self) -> None:
        if (code := self._process.poll()) is not None:
            raise UnavailableError(
                f"the {self._what} {_ending(code)}\n{self._last_words()}".strip()
            )

    def _last_words(self) -> str:
        descriptor = self._log.fileno()
        start = max(0, os.fstat(descriptor).st_size - _LOG_BYTES_SHOWN)
        return os.pread(descriptor, _LOG_BYTES_SHOWN, start).decode(errors="replace").strip()
