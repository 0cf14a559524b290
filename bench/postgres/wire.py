"""A server's way to PostgreSQL, which can be cut at the worst moments."""

import contextlib
import shutil
import socket
import tempfile
import threading
from pathlib import Path
from typing import Self

from bench.postgres.cluster import SOCKET, Cluster

_INSERTED = b"INSERT 0 1\0"
_COMMITTED = b"COMMIT\0"


class Wire:
    """Give the server `directory` as its host."""

    def __init__(self, cluster: Cluster) -> None:
        self.directory = Path(tempfile.mkdtemp(prefix="physarum-wire-", dir="/tmp"))
        self.answer_lost = threading.Event()
        self._upstream = str(cluster.directory / SOCKET)
        self._loses_an_answer = False
        self._clients: list[socket.socket] = []
        self._listener = socket.create_server(str(self.directory / SOCKET), family=socket.AF_UNIX)
        threading.Thread(target=self._accept, daemon=True).start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()
        self.cut()
        shutil.rmtree(self.directory)

    def cut(self) -> None:
        while self._clients:
            _hang_up(self._clients.pop())

    def lose_next_answer(self) -> None:
        """Cuts once PostgreSQL has committed new rows, before the server hears of that."""
        self.answer_lost.clear()
        self._loses_an_answer = True

    def _accept(self) -> None:
        with contextlib.suppress(OSError):
            while True:
                client, _ = self._listener.accept()
                self._clients.append(client)
                threading.Thread(target=self._connect, args=[client], daemon=True).start()

    def _connect(self, client: socket.socket) -> None:
        with client, socket.socket(socket.AF_UNIX) as database, contextlib.suppress(OSError):
            database.connect(self._upstream)
            requests = threading.Thread(target=self._carry, args=[client, database], daemon=True)
            requests.start()
            self._carry(database, client)
            requests.join()

    def _carry(self, source: socket.socket, target: socket.socket) -> None:
        with contextlib.suppress(OSError):
            while data := source.recv(1 << 16):
                if self._loses_an_answer and _INSERTED in data and _COMMITTED in data:
                    self._loses_an_answer = False
                    self.answer_lost.set()
                    break
                target.sendall(data)
        _hang_up(source)
        _hang_up(target)


def _hang_up(connection: socket.socket) -> None:
    with contextlib.suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)
