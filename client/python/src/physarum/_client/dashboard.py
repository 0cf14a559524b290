"""The live dashboard, which the `physarum` command serves."""

from __future__ import annotations

import sys
from typing import Self

from physarum._transport.child import Child
from physarum._transport.connection import Connection
from physarum._transport.credentials import command_environment
from physarum._transport.programs import find_physarum


class Dashboard:
    """Comes from `Job.dashboard`. It serves until it or the job's client is closed."""

    def __init__(
        self, connection: Connection, job_id: str, listen: str | None, open_browser: bool
    ) -> None:
        connection.check_open()
        command = [find_physarum(), "dashboard", job_id, "--server", connection.address]
        command += ["--attached", *(["--listen", listen] if listen else [])]
        command += [] if open_browser else ["--no-open"]
        environment = command_environment(connection.credentials)
        self._child = Child("dashboard", command, "http://", environment)
        connection.children.append(self._child)
        self.url = self._child.first_line
        """The job's page. It holds the secret that lets a browser in."""
        print(f"The dashboard is at {self.url}", file=sys.stderr, flush=True)

    def __repr__(self) -> str:
        return f"<physarum.Dashboard at {self.url}>"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._child.stop()
