"""A physarumd that lives as long as its client."""

from __future__ import annotations

import os

from physarum._transport.child import Child
from physarum._transport.programs import find_physarumd

_ANNOUNCEMENT = "listening on "


class PrivateServer(Child):
    def __init__(self, data_dir: str | os.PathLike[str] | None) -> None:
        command = [find_physarumd(), "--private"]
        if data_dir is not None:
            command += ["--data-dir", os.path.expanduser(data_dir)]
        super().__init__("private server", command, _ANNOUNCEMENT)
        self.address = self.first_line.removeprefix(_ANNOUNCEMENT)
