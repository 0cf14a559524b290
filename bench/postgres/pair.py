"""Two servers on one database."""

import contextlib
import socket
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from bench.postgres.cluster import Cluster
from bench.postgres.wire import Wire
from bench.server import Server

PATIENCE_SECONDS = 60


def listens(server: Server) -> bool:
    host, _, port = server.address.rpartition(":")
    with socket.socket() as probe:
        probe.settimeout(1)
        return probe.connect_ex((host, int(port))) == 0


@dataclass
class Pair:
    database: str
    wires: dict[Server, Wire]

    @property
    def address(self) -> str:
        return ",".join(server.address for server in self.wires)

    def leader(self, other_than: Server | None = None) -> Server:
        """Waits until just one listens."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        while time.monotonic() < deadline:
            found = [each for each in self.wires if each is not other_than and listens(each)]
            if len(found) == 1:
                return found[0]
            time.sleep(0.01)
        raise TimeoutError("no one server leads")


@contextlib.contextmanager
def start_pair(cluster: Cluster, physarumd: Path, logs: Path, *flags: str) -> Iterator[Pair]:
    pair = Pair(cluster.new_database(), {})
    with contextlib.ExitStack() as stack:
        for name in "ab":
            wire = stack.enter_context(Wire(cluster))
            url = cluster.url(pair.database, directory=wire.directory)
            server = Server(
                logs / f"{pair.database}-{name}", *flags, program=physarumd, database=url
            )
            pair.wires[stack.enter_context(server)] = wire
        yield pair
